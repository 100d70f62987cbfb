using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest;

/// <summary>
/// Facts that a file does not state, and choices within it. A fact given here overrides the file's, with a note.
/// </summary>
public sealed record ReadOptions
{
    /// <summary>The channel, column or dataset that holds Vm. With <c>*</c> it takes every match as a sweep.</summary>
    public string? Channel { get; init; }

    /// <summary>The unit of the stored numbers: V, mV or uV.</summary>
    public string? Unit { get; init; }

    /// <summary>Samples per second.</summary>
    public double? SampleRateHz { get; init; }

    /// <summary>The unit of the file's time column or sampling interval: s, ms or us.</summary>
    public string? TimeUnit { get; init; }

    /// <summary>Multiplies the stored numbers, for a file saved with the wrong gain or as converter counts.</summary>
    public double? Scale { get; init; }

    /// <summary>
    /// The axis of a matrix along which time runs, counted as h5py does: 0 if each sweep is a column, 1 if a row.
    /// </summary>
    public int? TimeAxis { get; init; }

    /// <summary>The channel that recorded the injected current, or <c>none</c> to take no recorded channel for it.</summary>
    public string? CurrentChannel { get; init; }

    /// <summary>
    /// A trigger channel, or a presynaptic cell's Vm whose spikes are the stimuli; or <c>none</c> to ignore the file's own.
    /// </summary>
    public string? StimulusChannel { get; init; }

    /// <summary>Takes the channel as Vm although it looks like a command, a clamped voltage or another scale.</summary>
    public bool AcceptAsVm { get; init; }

    /// <summary>How to cut continuous traces into trials.</summary>
    public TrialOptions Trials { get; init; } = new();

    /// <summary>Lends the arrays of the sweeps. Null makes new ones.</summary>
    internal SweepArrays? Arrays { get; init; }
}
