using System.Text.Json.Nodes;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The width over which the conductance was smoothed, and the search that chose it.</summary>
internal sealed class SmoothingPresenter : Presenter<InputResult>
{
    public const string Title = "How the input was estimated";

    protected override Section Present(InputResult result, Analysis analysis, Timeline timeline) => new("smoothing", Title)
    {
        Scalars = { ["smoothing"] = result.Recovery.Smoothed is [var first, ..] ? Scalars(first) : null },
        Blocks = [new FigureRow(new InputFigures(result, analysis, timeline).CrossValidation())],
    };

    private static JsonObject Scalars(SmoothedConductance smoothed) => new()
    {
        ["cross_validation"] = smoothed.Search?.LeftOut.Key(),
        ["bandwidth_ms"] = smoothed.BandwidthMs,
        ["tried_bandwidths_ms"] = (smoothed.Search?.BandwidthsMs ?? []).ToJson(),
        ["errors_nS2"] = (smoothed.Search?.ErrorsNs2 ?? []).ToJson(),
    };
}
