using System.Text.Json.Nodes;
using RecordingPipeline.Analytics.Passive;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Stages.Passive;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The mean response to injected current with the fit over it, and the terms of the soma's impedance.</summary>
internal sealed class MembranePresenter : Presenter<MembraneResult>
{
    private const int MostPoints = 2000;
    private const double BeforeOnsetMs = 2;
    private const double AfterOnsetMs = 8;

    /// <summary>Less cannot be seen on the trace.</summary>
    private const double NotableSag = 0.03;

    protected override Section? Present(MembraneResult result, Analysis analysis, Timeline timeline) =>
        result.Measured is not { } measured ? null : new("membrane", "The membrane")
        {
            Scalars = { ["impedance"] = Scalars(measured.Fit) },
            Blocks = Blocks(measured, result.Source),
            Headline = analysis.Kind == RecordingKind.Steps ? Finding(measured) : null,
            Details = analysis.Kind == RecordingKind.Steps ? Details(measured.Fit) : null,
            Methods =
                "The mean response to injected current was fitted with an instantaneous jump (the bridge error) and a sum of "
                + $"{Words.Count(measured.Fit.Impedance.Terms.Count, "exponential")} by generalised least squares, "
                + "with the noise spectrum taken from the residuals.",
        };

    private static string Finding(PassiveMeasurement measured) =>
        $"The input resistance is {WithInterval(measured.Fit.InputResistanceMOhm, "MΩ")}"
        + (measured.HasTimeConstant ? $" and the time constant {WithInterval(measured.Fit.TimeConstantMs, "ms")}." : ".");

    private static string Details(ImpedanceFit fit) => Phrases.Paragraph(
        fit.Impedance.Sag > NotableSag ? $"The response sags by {Numbers.Rounded(100 * fit.Impedance.Sag, 2)}%." : null,
        Math.Abs(fit.BridgeErrorMOhm.Value) > fit.BridgeErrorMOhm.Margin
            ? $"The bridge was off by {WithInterval(fit.BridgeErrorMOhm, "MΩ")}, which is left out."
            : null);

    private static string WithInterval(Measured measured, string unit) => Numbers.WithUnit(Numbers.Rounded(measured.Value), unit)
        + $" ({Numbers.Interval(measured.Value - measured.Margin, measured.Value + measured.Margin)})";

    private static JsonObject Scalars(ImpedanceFit fit) => new()
    {
        ["input_resistance_MOhm"] = fit.InputResistanceMOhm.Value,
        ["sag"] = fit.Impedance.Sag,
        ["terms"] = fit.Impedance.Terms.ToJson(term => new JsonObject
        {
            ["resistance_MOhm"] = term.ResistanceMOhm,
            ["resistance_error_MOhm"] = term.ResistanceErrorMOhm,
            ["time_constant_ms"] = term.TimeConstantMs,
            ["time_constant_error_ms"] = term.TimeConstantErrorMs,
        }),
    };

    private static IEnumerable<Block> Blocks(PassiveMeasurement measured, string source)
    {
        var (timesMs, dataMv, fittedMv, amplitudePa) = measured.Curves();
        Figure Draw(string id, string title, Range bins, Mark mark, double offsetMv) => new(
            id,
            title,
            new Axis(measured.IsFromSteps ? "Time from the step" : "Time", "ms"),
            new Axis("Change of Vm", "mV"),
            timesMs[bins],
            [
                Series.Of("Mean response", mark, Colour.Measured, dataMv[bins].Select(value => value - offsetMv)),
                Series.Of("Fit", Mark.Line, Colour.Predicted, fittedMv[bins]),
            ]);

        string scaled = measured.IsFromSteps ? $", scaled to a step of {Words.Pa(amplitudePa)}" : "";
        Figure whole = Draw("membrane", "Response to current", .., Mark.Line, 0).Thinned(MostPoints) with
        {
            Caption =
                $"The mean of {Words.Count(measured.Used.Count, "response")} in {source}{scaled}, without its level and trend.",
        };
        Range onset = timesMs.Count(time => time < -BeforeOnsetMs)..timesMs.Count(time => time < AfterOnsetMs);
        double beforeMv = dataMv.Where((_, bin) => timesMs[bin] is >= -BeforeOnsetMs and < 0).DefaultIfEmpty().Average();
        yield return new FigureRow(
            whole,
            !measured.IsFromSteps ? null : Draw("membrane-onset", "Its start", onset, Mark.Points, beforeMv) with
            {
                Caption = "A jump is an error of the bridge, and a fast bend after it is charge spreading into dendrites.",
            });

        Impedance impedance = measured.Fit.Impedance;
        Cell[] Row(ImpedanceTerm term) =>
        [
            term == impedance.Main ? "Membrane"
                : term.TimeConstantMs < impedance.Main.TimeConstantMs ? "Charge spreading"
                : term.ResistanceMOhm < 0 ? "Sag"
                : "Slow creep",
            $"{Numbers.Rounded(term.ResistanceMOhm)} ± {Numbers.Rounded(term.ResistanceErrorMOhm, 2)}",
            $"{Numbers.Rounded(term.TimeConstantMs)} ± {Numbers.Rounded(term.TimeConstantErrorMs, 2)}",
        ];
        yield return new TextTable(
            "Terms of the fit, with standard errors", ["Term", "#Resistance (MΩ)", "#Time constant (ms)"],
                [.. impedance.Terms.Select(Row)]);
        if (impedance.Sag > 0)
        {
            yield return new Remark(
                "The membrane's term and the sag trade off against each other, so each alone is uncertain. The input resistance "
                + "and the time constant that are reported come from their sum, and are much better known.");
        }
    }
}
