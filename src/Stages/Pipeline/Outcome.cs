using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Pipeline;

/// <summary>All that a stage did. <see cref="StageLog"/> makes one.</summary>
internal abstract record Outcome
{
    /// <summary>Null if the stage was skipped.</summary>
    public abstract object? Result { get; }

    /// <summary>Why there is no result, as a sentence.</summary>
    public string? SkipReason { get; init; }

    public IReadOnlyList<Diagnostic> Diagnostics { get; init; } = [];

    /// <summary>What was done to the traces, as sentences fit for a methods section.</summary>
    public IReadOnlyList<string> CleaningSteps { get; init; } = [];

    public ModelRevision? Revision { get; init; }

    /// <summary>The traces that later stages see, on the same time axis. Only cleaning may reuse the arrays.</summary>
    public Ensemble? Traces { get; init; }

    /// <summary>The recording's verdict, unless a later stage gives one too.</summary>
    public Comparison? Comparison { get; init; }
}

internal sealed record Outcome<TResult>(TResult? Value) : Outcome
    where TResult : class
{
    public override object? Result => Value;
}
