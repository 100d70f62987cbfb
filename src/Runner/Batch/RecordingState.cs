using RecordingPipeline.Reports;

namespace RecordingPipeline.Runner.Batch;

internal enum Standing
{
    /// <summary>Still to be analysed.</summary>
    Pending,

    /// <summary>An earlier run's result or refusal holds.</summary>
    UpToDate,

    /// <summary>This run published a result or a refusal.</summary>
    Published,

    /// <summary>Nothing could be published, and the next run tries again.</summary>
    Faulted,

    /// <summary>Its file is still being written.</summary>
    Postponed,
}

/// <summary>Where one recording stands.</summary>
internal sealed record RecordingState(RecordingJob Job, Standing Standing)
{
    /// <summary>Why it is pending or postponed.</summary>
    public string Reason { get; init; } = "";

    /// <summary>Null unless its folder is current. The batch table never shows the numbers of an outdated one.</summary>
    public Fingerprint? MadeFrom { get; init; }

    public Failure? Failure { get; init; }

    /// <summary>It failed only because another program has its earlier results open.</summary>
    public bool IsHeldOpen { get; init; }

    /// <summary>The size of its files.</summary>
    public long Bytes { get; init; }
}
