namespace RecordingPipeline.Analytics.Events.Review;

internal enum ReviewAction
{
    Reject,
    Add,
}

/// <summary>What a person decided about one place in a trace.</summary>
/// <param name="Action">Whether an event found there is none, or one was missed.</param>
/// <param name="Trial">Its index among the ensemble's trials, or -1 if it is not among them.</param>
/// <param name="TimeMs">Of the onset, from the start of the sweep.</param>
/// <param name="Sign">1 for an EPSP and -1 for an IPSP. Null rejects either, and adds one of the main family.</param>
internal sealed record ReviewEdit(ReviewAction Action, int Trial, double TimeMs, int? Sign);

internal enum EditFate
{
    Done,
    NotSearched,
    NoEventThere,
    AlreadyFound,
    NoDeflection,
}

/// <summary>What came of an edit, with the event that it rejected or added.</summary>
internal sealed record EditOutcome(EditFate Fate, Psp? Event = null);
