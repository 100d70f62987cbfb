namespace RecordingPipeline.Ingest;

/// <summary>The membrane potential held by a file, in mV and otherwise as stored.</summary>
/// <param name="Source">The path that was read.</param>
/// <param name="Format">The format, detected from the content.</param>
/// <param name="Channel">The channel, column or dataset taken as Vm.</param>
/// <param name="SampleRateHz">Samples per second, the same for every sweep.</param>
/// <param name="Sweeps">In recording order. They may differ in length, current and protocol.</param>
public sealed record Recording(string Source, string Format, string Channel, double SampleRateHz, IReadOnlyList<Sweep> Sweeps)
{
    /// <summary>What the reader left out, chose or overrode, a sentence each.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Reasons to distrust the recording that are not enough to refuse it, a sentence each.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>For each warning that is about certain sweeps only, their ids.</summary>
    internal Dictionary<string, IReadOnlyList<string>> SweepsOfWarning { get; init; } = [];
}
