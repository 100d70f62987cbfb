using RecordingPipeline.Analytics.Events;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Events.Review;

namespace RecordingPipeline.Stages.Events;

/// <summary>The events of one sign, and the synapse type that they are put down to.</summary>
internal sealed record EventType(string Name, EventFamily Family)
{
    /// <summary>
    /// One event's conductance integrated over time, over the leak conductance, in ms. Null if it is not known.
    /// </summary>
    public LogEstimate? AreaMs { get; init; }
}

/// <summary>The single events of a recording.</summary>
/// <param name="Traces">What was searched: for a family of steps, all its sweeps.</param>
/// <param name="Events">Null if no stretch was long and quiet enough to search.</param>
/// <param name="Types">One for each family of the events, in their order.</param>
internal sealed record EventsResult(Ensemble Traces, EventAnalysis? Events, IReadOnlyList<EventType> Types)
{
    /// <summary>Null unless the user named one.</summary>
    public ReviewResult? Review { get; init; }

    /// <summary>Whether the events gave the model its synapse, so that the fluctuations need not.</summary>
    public bool GaveModel { get; init; }

    /// <summary>Whether the cell fires for so much of the time that its mean and fluctuations are not the input's.</summary>
    public bool IsFiring { get; init; }

    /// <summary>Whether only the quiet parts of the recording were searched, so that their rate is not the recording's.</summary>
    public bool AreFromQuietTimes { get; init; }
}
