using System.Globalization;
using RecordingPipeline.Analytics.Events;
using RecordingPipeline.Analytics.Events.Review;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Events.Review;

/// <summary>Applies the files that the setting review names to a recording's events, and says what came of them.</summary>
internal static class Reviewing
{
    private const int MostRowsNamed = 3;

    /// <returns>The events as they were, and no review, if no file is named.</returns>
    public static (EventAnalysis Events, ReviewResult? Review) Apply(
        EventAnalysis events, Ensemble traces, AnalysisRequest request, StageLog log)
    {
        if (request.Input.Review.Count == 0)
        {
            return (events, null);
        }

        var files = request.Input.Review.Select(ReviewFile.Read).ToList();
        ILookup<bool, ReviewRow> byOwner = files.SelectMany(file => file.Rows).ToLookup(row => IsAbout(row, request.Paths));
        ReviewRow[] rows = [.. byOwner[true].DistinctBy(row => (row.Sweep, row.TimeMs, row.Action, row.Sign))];
        List<string> ids = [.. traces.Trials.Select(trial => trial.Id)];
        int TrialOf(ReviewRow row) => row.Sweep.Length == 0 && ids.Count == 1 ? 0 : ids.IndexOf(row.Sweep);
        var (reviewed, outcomes) = EventReview.Apply(
            events, traces, [.. rows.Select(row => new ReviewEdit(row.Action, TrialOf(row), row.TimeMs, row.Sign))]);
        var result = new ReviewResult([.. files.Select(file => file.Source)], [.. rows.Zip(outcomes)]);
        if (rows.Length == 0)
        {
            SayOfOthers([.. byOwner[false]], request.Paths, log);
            return (events, result);
        }

        log.Step($"The events were reviewed by eye: {result.CountOf(ReviewAction.Reject)} rejected and "
            + $"{result.CountOf(ReviewAction.Add)} added.");
        WarnOfUnmatched(result, ids, TrialOf, log);
        if (!EventAnalysis.AreResolved(reviewed.Families[0]))
        {
            log.Note("review_not_in_rate", "These events are too few or too dense to count, so the review changes their table "
                + "and the detected rate alone. To keep an artefact out of the other results, mask it.");
        }

        return (reviewed, result);
    }

    /// <summary>Warns of a review that was named for a recording in which no events were looked for.</summary>
    public static Analysis Checked(Analysis analysis, AnalysisRequest request) =>
        request.Input.Review.Count == 0 || analysis.Find<EventsResult>()?.Events is not null ? analysis : analysis with
        {
            Diagnostics =
            [
                .. analysis.Diagnostics,
                new("review_unused", Severity.Warning, "The review was not used, since no single events were looked for here."),
            ],
        };

    /// <summary>A row names a recording by the end of its path, so that the folder can be moved.</summary>
    private static bool IsAbout(ReviewRow row, IReadOnlyList<string> paths)
    {
        string[] named = Steps(row.Recording);
        return named.Length == 0 || paths.Any(path => Steps(path).AsSpan().EndsWith(named));
    }

    private static string[] Steps(string path) => [.. path.Split('/', '\\').Where(step => step is not ("" or "." or ".."))];

    private static void SayOfOthers(ReviewRow[] others, IReadOnlyList<string> paths, StageLog log)
    {
        string[] names = [.. others.Select(row => row.Recording).Distinct()];
        string text = names.Length == 0 ? "The review has no rows."
            : $"No row of the review is about this recording: its rows name {Words.List(names, MostRowsNamed + 1)}.";

        // One list of reviews may serve a whole folder. A namesake elsewhere is more likely this recording before a move.
        if (names.Any(name => paths.Any(path => Path.GetFileName(path) == Steps(name)[^1])))
        {
            log.Warn("review_unmatched", text + " If that is this file, correct the column recording.");
        }
        else
        {
            log.Note("review_unmatched", text);
        }
    }

    private static void WarnOfUnmatched(ReviewResult result, List<string> ids, Func<ReviewRow, int> trialOf, StageLog log)
    {
        string Why(ReviewRow row, EditFate fate)
        {
            string time = (row.TimeMs / 1000).ToString("0.#####", CultureInfo.InvariantCulture) + " s";
            return fate switch
            {
                EditFate.NoEventThere => $"no event was found at {time}",
                EditFate.AlreadyFound => $"there already is an event at {time}",
                EditFate.NoDeflection => $"Vm does not move that way at {time}",
                _ when trialOf(row) >= 0 => $"{time} is masked, or outside the time that was searched",
                _ => row.Sweep.Length == 0 ? $"it names none of the {ids.Count} sweeps" : $"sweep {row.Sweep} was not analysed",
            };
        }

        if (result.Unmatched > 0)
        {
            IEnumerable<string> named = result.Rows.Where(each => each.Outcome.Fate != EditFate.Done).Take(MostRowsNamed)
                .Select(each => $"{each.Row.Place} ({Why(each.Row, each.Outcome.Fate)})");
            log.Warn("review_unmatched", $"{Words.Count(result.Unmatched, "row")} of the review matched nothing"
                + $"{(result.Unmatched > MostRowsNamed ? ", such as" : ":")} {Words.List(named)}. If the settings have changed "
                + "since the review, look at the events again.");
        }
    }
}
