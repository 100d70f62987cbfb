using System.Text.Json.Nodes;
using RecordingPipeline.Analytics.Events;
using RecordingPipeline.Analytics.Events.Review;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Stages.Events;
using RecordingPipeline.Stages.Events.Review;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The viewer in which events are reviewed, and the record of the review that this result honours.</summary>
internal sealed class ReviewPresenter : Presenter<EventsResult>
{
    private const string Title = "Review the events";

    protected override Section Present(EventsResult result, Analysis analysis, Timeline timeline) => new("review", Title)
    {
        Scalars = { ["review"] = result.Review is { } review ? Scalars(review) : null },
        Blocks = Blocks(result),
        Details = result.Review is { Rows.Count: > 0 } done ? $"The review {Counts(done)}." : null,
        Provenance = [.. (result.Review?.Files ?? []).Select(file => ("Review", $"{file.Name}, {file.Hash}"))],
    };

    private static string Counts(ReviewResult review) =>
        $"rejected {review.CountOf(ReviewAction.Reject)} and added {review.CountOf(ReviewAction.Add)}";

    private static JsonObject Scalars(ReviewResult review) => new()
    {
        ["files"] = review.Files.ToJson(file => new JsonObject { ["name"] = file.Name, ["hash"] = file.Hash }),
        ["rejected"] = review.CountOf(ReviewAction.Reject),
        ["added"] = review.CountOf(ReviewAction.Add),
        ["unmatched"] = review.Unmatched,
    };

    private static IEnumerable<Block> Blocks(EventsResult result)
    {
        if (result.Events is not { } events)
        {
            yield break;
        }

        var rows = result.Review?.Rows ?? [];
        var decided = rows.Index().Where(each => each.Item.Outcome.Event is not null)
            .Select(each => (Psp: each.Item.Outcome.Event!, Decision: each.Index)).ToList();
        IEnumerable<(Psp Psp, int Decision)> untouched =
            events.Psps.Except(decided.Select(each => each.Psp)).Select(psp => (psp, -1));
        yield return new EventViewer(
            result.Traces,
            [.. untouched.Concat(decided).Select(each =>
                new ViewedEvent(each.Psp.Trial, each.Psp.TimeMs, each.Psp.AmplitudeMv, each.Psp.Score, each.Decision))],
            [.. rows.Select(each => new Decision(
                each.Row.Sweep, each.Row.TimeMs, each.Row.Action.Key(),
                each.Row.Sign switch { null => "", > 0 => "EPSP", _ => "IPSP" }))],
            events.Families[0].Sign);
    }
}
