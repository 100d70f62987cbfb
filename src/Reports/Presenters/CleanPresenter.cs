using System.Text.Json.Nodes;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The checks of quality, and the spikes.</summary>
internal sealed class CleanPresenter : Presenter<CleanResult>
{
    protected override Section Present(CleanResult result, Analysis analysis, Timeline timeline) => new("quality", "Quality")
    {
        Scalars = { ["quality"] = result.Quality.ToJson(Scalars) },
        Tables =
        [
            new ResultTable("spikes")
                .AddTrials(result.Traces, [.. result.Spikes.Select(spike => spike.TrialId)])
                .Add("time_s", "s", result.Spikes.Select(spike => ResultTable.Seconds(spike.TimeMs)).ToArray()),
        ],
        Blocks = [new TextTable(null, ["Check", "#Value", "#Limit", "Result", "Note"], [.. result.Quality.Select(Row)])],
        Caution = result.Quality.Count(check => check.Status == QualityStatus.Failed) switch
        {
            0 => null,
            1 => "1 quality check is over its limit.",
            int failed => $"{Words.Count(failed, "quality check")} are over their limits.",
        },
    };

    private static JsonObject Scalars(QualityCheck check) => new()
    {
        ["name"] = check.Name,
        ["description"] = check.Description,
        ["status"] = check.Status.Key(),
        ["value"] = check.Value,
        ["limit"] = check.Limit,
        ["unit"] = check.Unit,
        ["note"] = check.Note,
    };

    private static Cell[] Row(QualityCheck check)
    {
        string result = check.Status switch
        {
            QualityStatus.NotMeasured => "not measured",
            QualityStatus.Failed => "over the limit",
            _ => check.Limit is null ? "" : "passed",
        };
        string value = check.Value % 1 == 0 ? Numbers.Stated(check.Value) : Numbers.Rounded(check.Value);
        return
        [
            Phrases.Capitalised(check.Description),
            Numbers.WithUnit(value, check.Unit),
            Numbers.WithUnit(Numbers.Stated(check.Limit, 3), check.Unit),
            new(result) { Tag = check.Status.Key() },
            new(check.Note) { IsRemark = true },
        ];
    }
}
