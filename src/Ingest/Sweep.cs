namespace RecordingPipeline.Ingest;

/// <summary>One stretch of membrane potential.</summary>
/// <param name="Id">The file's own name or number for the sweep, which need not be its position.</param>
/// <param name="VoltageMv">NaN where a sample is missing.</param>
public sealed record Sweep(string Id, float[] VoltageMv)
{
    /// <summary>Injected current, bias included: one value if constant, else one per sample. Null is unknown, not zero.</summary>
    public float[]? CurrentPa { get; init; }

    /// <summary>Whether the current is a measurement, so that repeats of one command differ by noise.</summary>
    public bool IsCurrentRecorded { get; init; }

    /// <summary>The protocol's name, where the file gives one.</summary>
    public string? Protocol { get; init; }

    /// <summary>Whether the file shows that a current was commanded but does not let it be reconstructed.</summary>
    public bool HasUnreadableCommand { get; init; }

    /// <summary>
    /// The onsets of brief stimuli, such as shocks, flashes or presynaptic spikes, in rising order from the start of the sweep.
    /// Null is unknown; empty means that this sweep had none.
    /// </summary>
    public IReadOnlyList<double>? StimulusTimesMs { get; init; }
}
