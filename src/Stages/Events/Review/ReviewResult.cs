using RecordingPipeline.Analytics.Events.Review;

namespace RecordingPipeline.Stages.Events.Review;

/// <summary>One decision in a file of review.</summary>
/// <param name="Place">The file and line, for a message.</param>
/// <param name="Recording">The path of the recording that it is about. Empty for any.</param>
/// <param name="Sweep">The sweep's id. It may be empty if there is only one.</param>
/// <param name="TimeMs">Of the onset, from the start of the sweep.</param>
/// <param name="Action">What to do there.</param>
/// <param name="Sign">1 for an EPSP, -1 for an IPSP, null if the row does not say.</param>
internal sealed record ReviewRow(string Place, string Recording, string Sweep, double TimeMs, ReviewAction Action, int? Sign);

/// <summary>A file of review, with the hash of its content.</summary>
internal sealed record ReviewSource(string Name, string Hash);

/// <summary>The review of one recording's events: the files named, and what came of each row that is about it.</summary>
internal sealed record ReviewResult(IReadOnlyList<ReviewSource> Files, IReadOnlyList<(ReviewRow Row, EditOutcome Outcome)> Rows)
{
    public int Unmatched => Rows.Count(each => each.Outcome.Fate != EditFate.Done);

    public int CountOf(ReviewAction action) =>
        Rows.Count(each => each.Row.Action == action && each.Outcome.Fate == EditFate.Done);
}
