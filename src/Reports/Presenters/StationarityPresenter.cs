using System.Text.Json.Nodes;
using RecordingPipeline.Analytics.Comparing;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Comparing;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>A single trace, described by averages over time.</summary>
internal sealed class StationarityPresenter : Presenter<CompareResult>
{
    private static readonly Axis Voltage = new("Vm", "mV");

    protected override Section? Present(CompareResult result, Analysis analysis, Timeline timeline) =>
        result.Stationary is not { } report ? null : new("stationarity", "Along the trace")
        {
            Scalars = { ["stationary"] = Scalars(report) },
            Blocks = [new FigureRow([.. Figures(report, timeline)])],
        };

    private static JsonObject Scalars(StationaryReport report) => new()
    {
        ["stationarity_p_value"] = report.StationarityPValue,
        ["cumulants"] = report.Cumulants.ToJson(cumulant => new JsonObject
        {
            ["order"] = cumulant.Order,
            ["unit"] = ResultTable.Cumulant(cumulant.Order).Unit,
            ["measured"] = cumulant.Measured,
            ["low"] = cumulant.Low,
            ["high"] = cumulant.High,
            ["predicted"] = cumulant.Predicted,
        }),
        ["block_time_s"] = report.BlockTimeMs.Select(ResultTable.Seconds).ToJson(),
        ["block_mean_mV"] = report.BlockMeanMv.ToJson(),
        ["block_sd_mV"] = report.BlockSdMv.ToJson(),
    };

    /// <summary>The mean and SD of a long trace, block by block, beside those of the whole.</summary>
    private static IEnumerable<Figure> Figures(StationaryReport report, Timeline timeline)
    {
        string caption = report.StationarityPValue is { } p && double.IsFinite(p)
            ? $"Test that the statistics stay the same along the trace: {Numbers.PStatement(p)}."
            : "The trace is too short to test whether its statistics stay the same.";
        yield return Of("block-mean", "Mean along the trace", Voltage, report.BlockMeanMv, Whole(1)) with { Caption = caption };
        var deviation = new Axis("SD of Vm", "mV") { IncludesZero = true };
        yield return Of("block-sd", "Standard deviation along the trace", deviation, report.BlockSdMv, Math.Sqrt(Whole(2)));

        double Whole(int order) => report.Cumulants.FirstOrDefault(cumulant => cumulant.Order == order)?.Measured ?? double.NaN;

        Figure Of(string id, string title, Axis y, double[] blocks, double whole)
        {
            var level = Series.Of("Whole trace", Mark.Dashed, Colour.Blue, blocks.Select(_ => whole));
            var points = Series.Of("Each block", Mark.Points, Colour.Measured, blocks);
            return timeline.Figure(id, title, y, report.BlockTimeMs, [level, points]);
        }
    }
}
