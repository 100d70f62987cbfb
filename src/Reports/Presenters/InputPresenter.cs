using System.Text.Json.Nodes;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The conductance and rate over time. A rate that the user gave is drawn even if none was estimated.</summary>
internal sealed class InputPresenter : Presenter
{
    public const string Title = "Synaptic input";

    public override Section SectionOf(Analysis analysis, Timeline timeline)
    {
        InputResult? result = analysis.Find<InputResult>();
        var section = new Section("synaptic-input", Title) { Blocks = Blocks(new InputFigures(result, analysis, timeline)) };
        return result is null ? section : section with
        {
            Scalars = new() { ["smoothing"] = result.Recovery.Smoothed is [var first, ..] ? Scalars(first) : null },
            TimeCourse = [.. result.Inputs.SelectMany(Columns)],
            Methods = InputWording.Methods(result),
            Headline = Phrases.Paragraph(
                result.Inputs.Select(input => InputWording.Finding(analysis, input)).Prepend(InputWording.Balance(analysis))),
        };
    }

    /// <summary>The columns of a synapse type whose input over time is not known.</summary>
    public static IEnumerable<Column> EmptyColumns(string synapse, int rows) =>
        from quantity in ((string Stem, string Unit)[])[("conductance", "nS"), ("rate", "Hz")]
        from end in (string[])["", "_low", "_high"]
        select new ComputedColumn($"{synapse}_{quantity.Stem}{end}_{quantity.Unit}", quantity.Unit, rows, _ => double.NaN);

    private static IEnumerable<Block> Blocks(InputFigures figures)
    {
        yield return new FigureRow(figures.Conductance(), figures.Rate());
        yield return new FigureRow(figures.CrossValidation());
    }

    private static JsonObject Scalars(SmoothedConductance smoothed) => new()
    {
        ["cross_validation"] = smoothed.Search?.LeftOut.Key(),
        ["bandwidth_ms"] = smoothed.BandwidthMs,
        ["tried_bandwidths_ms"] = (smoothed.Search?.BandwidthsMs ?? []).ToJson(),
        ["errors_nS2"] = (smoothed.Search?.ErrorsNs2 ?? []).ToJson(),
    };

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
