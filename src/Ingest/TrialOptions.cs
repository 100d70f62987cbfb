namespace RecordingPipeline.Ingest;

/// <summary>Cuts each sweep into trials. Give at most one of the start times, the period and the trigger channel.</summary>
public sealed record TrialOptions
{
    /// <summary>The onset of each trial, from the start of the sweep.</summary>
    public IReadOnlyList<double>? StartsMs { get; init; }

    /// <summary>The time from one onset to the next.</summary>
    public double? PeriodMs { get; init; }

    /// <summary>The first onset, when there is a period.</summary>
    public double FirstMs { get; init; }

    /// <summary>A channel whose pulses mark the onsets.</summary>
    public string? TriggerChannel { get; init; }

    /// <summary>The level that a pulse crosses, in the trigger channel's own unit. By default, half the largest pulse.</summary>
    public double? TriggerLevel { get; init; }

    /// <summary>A trial's length from its onset. By default, the shortest time between onsets.</summary>
    public double? DurationMs { get; init; }

    /// <summary>How much of the trace before each onset belongs to the trial.</summary>
    public double BeforeMs { get; init; }

    /// <summary>Whether a continuous trace is cut by the file's own table of trials, when no onsets are given.</summary>
    public bool FromFile { get; init; } = true;

    internal bool HasOnsets => StartsMs is not null || PeriodMs is not null || TriggerChannel is not null;
}
