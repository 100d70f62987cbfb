using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The conductance and rate over time. A rate that the user gave is drawn even if none was estimated.</summary>
internal sealed class InputPresenter : Presenter
{
    public override Section SectionOf(Analysis analysis, Timeline timeline)
    {
        InputResult? result = analysis.Find<InputResult>();
        var section = new Section("synaptic-input", "Synaptic input") { Blocks = Blocks(result, analysis, timeline) };

        // Single events, states and steps each have a better answer than the mean over time.
        bool isTold = analysis.Kind is RecordingKind.States or RecordingKind.Steps
            || (analysis.Kind != RecordingKind.Repeats && EventWording.AreSufficient(analysis));
        return result is null ? section : section with
        {
            TimeCourse = [.. result.Inputs.SelectMany(Columns)],
            Methods = InputWording.Methods(result),
            Headline = isTold ? null : InputWording.Headline(analysis, result),
            Details = isTold ? null : InputWording.Details(analysis, result),
        };
    }

    /// <summary>The columns of a synapse type whose input over time is not known.</summary>
    public static IEnumerable<Column> EmptyColumns(string synapse, int rows) =>
        from quantity in ((string Stem, string Unit)[])[("conductance", "nS"), ("rate", "Hz")]
        from end in (string[])["", "_low", "_high"]
        select new ComputedColumn($"{synapse}_{quantity.Stem}{end}_{quantity.Unit}", quantity.Unit, rows, _ => double.NaN);

    private static IEnumerable<Block> Blocks(InputResult? result, Analysis analysis, Timeline timeline)
    {
        // The first is the one that the headline speaks of.
        var figures = new InputFigures(result, analysis, timeline);
        yield return analysis.Kind == RecordingKind.Repeats
            ? new FigureRow(figures.Conductance(), figures.Rate())
            : new FigureRow(figures.Rate(), figures.Conductance());
    }

    private static IEnumerable<Column> Columns(SynapticInput input) =>
    [
        .. Estimate(input.Name + "_conductance", "nS", input.ConductanceNs ?? input.RawConductanceNs, input.ConductanceBand),
        .. input.RateHz is { } rate ? Estimate(input.Name + "_rate", "Hz", rate, input.RateBand) : [],
    ];

    private static IEnumerable<Column> Estimate(string stem, string unit, double[] values, Band? band)
    {
        yield return new NumberColumn($"{stem}_{unit}", unit, values);
        if (band is not null)
        {
            yield return new NumberColumn($"{stem}_low_{unit}", unit, band.Low);
            yield return new NumberColumn($"{stem}_high_{unit}", unit, band.High);
        }
    }
}
