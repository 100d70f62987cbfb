using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Axon;

internal enum AbfMode
{
    VariableLength = 1,
    FixedLength = 2,
    GapFree = 3,
    Oscilloscope = 4,
    Episodic = 5,
}

internal enum AmplifierMode
{
    VoltageClamp = 0,
    CurrentClamp = 1,
    ZeroCurrent = 2,
}

internal enum WaveformSource
{
    None = 0,
    Epochs = 1,
    File = 2,
}

internal enum EpochShape
{
    Off = 0,
    Step = 1,
    Ramp = 2,
    Pulses = 3,
    Triangles = 4,
    Cosine = 5,
    Biphasic = 7,
}

/// <summary>What both versions of the Axon Binary Format say about a recording.</summary>
internal sealed record AbfHeader
{
    public const int BlockBytes = 512;

    public required string Format { get; init; }

    public required AbfMode Mode { get; init; }

    public required double SampleRateHz { get; init; }

    /// <summary>Floats are final values; integers are converter counts.</summary>
    public required bool HoldsFloats { get; init; }

    /// <summary>Samples of all inputs, interleaved.</summary>
    public required AbfSection Data { get; init; }

    /// <summary>The start and length of each sweep.</summary>
    public required AbfSection Synch { get; init; }

    /// <summary>Settings that were changed during the recording.</summary>
    public required AbfSection Changes { get; init; }

    /// <summary>The unit of the synch array's starts. If 0, they count interleaved samples.</summary>
    public required double SynchUnitUs { get; init; }

    /// <summary>Counted over all inputs.</summary>
    public required int SamplesPerEpisode { get; init; }

    /// <summary>Clampex saves the average of the runs when there are several.</summary>
    public required int Runs { get; init; }

    public required bool HasSignalConditioner { get; init; }

    /// <summary>Whether the first two outputs take turns from sweep to sweep.</summary>
    public required bool AlternatesOutputs { get; init; }

    /// <summary>Null if the digital outputs are off.</summary>
    public required AbfDigital? Digital { get; init; }

    public required string ProtocolPath { get; init; }

    /// <summary>In the order of their samples.</summary>
    public required IReadOnlyList<AbfInput> Inputs { get; init; }

    public required IReadOnlyList<AbfOutput> Outputs { get; init; }
}

internal static class AbfPositions
{
    /// <summary>A position that is stored as a number of blocks.</summary>
    public static long Position(this BinaryFields fields, int offset) => fields.UInt32(offset) * AbfHeader.BlockBytes;
}

/// <summary>A run of equal items in the file.</summary>
internal readonly record struct AbfSection(long Offset, long ItemBytes, long Count)
{
    public BinaryFields[] Read(SourceFile file, int mostItems)
    {
        if (Count == 0)
        {
            return [];
        }

        file.RequireBytes(Offset, (double)ItemBytes * Count);
        if (ItemBytes == 0 || Count > mostItems)
        {
            throw file.Damaged($"its header lists {Count} entries of {ItemBytes} bytes, where at most {mostItems} can be");
        }

        (byte[] bytes, int size) = (file.Read(Offset, ItemBytes * Count), (int)ItemBytes);
        return [.. Enumerable.Range(0, (int)Count).Select(index => new BinaryFields(bytes.AsMemory(index * size, size)))];
    }
}

/// <param name="Number">The digitiser's socket.</param>
/// <param name="VoltsPerCount">At the digitiser.</param>
/// <param name="FixedGain">Volts at the digitiser for one unit of the signal, before the two gains that follow.</param>
/// <param name="TelegraphGain">Null if the amplifier did not report its gain.</param>
/// <param name="Mode">Null if the amplifier did not report it.</param>
internal sealed record AbfInput(
    int Number, string Name, string Unit, double VoltsPerCount, double FixedGain, double SignalGain, double? TelegraphGain,
    double Offset, AmplifierMode? Mode)
{
    public Scaling Scaling => new(VoltsPerCount / (FixedGain * SignalGain * (TelegraphGain ?? 1)), Offset);

    /// <summary>Other amplifiers leave the mode at 0, which reads as voltage clamp, whatever they were doing.</summary>
    public static AmplifierMode? ReportedMode(int telegraphEnable, int instrument, int mode)
    {
        const int MultiClamp700 = 24;
        return telegraphEnable == 1 && instrument == MultiClamp700 && mode is >= 0 and <= 2 ? (AmplifierMode)mode : null;
    }
}

/// <summary>An analogue output, and the description of its waveform. Levels are in its own unit.</summary>
internal sealed record AbfOutput(int Number, string Name, string Unit, double Holding)
{
    public WaveformSource Source { get; init; }

    /// <summary>Whether the last epoch's level, and not the holding level, lasts until the next sweep's first epoch.</summary>
    public bool KeepsLastLevel { get; init; }

    public IReadOnlyList<AbfEpoch> Epochs { get; init; } = [];

    public AbfUserList? UserList { get; init; }

    /// <summary>The stimulus file, as it was called on the rig.</summary>
    public string FilePath { get; init; } = "";

    /// <summary>The copy of a stimulus file that Clampex stores, in counts of the converter.</summary>
    public (long Offset, int Sweeps, Scaling Scaling) Stored { get; init; }

    public bool HasWaveform => Source == WaveformSource.Epochs ? Epochs.Count > 0 : Source != WaveformSource.None;
}

/// <summary>A column of the waveform table. Times are in samples of one input, and steps are added from sweep to sweep.</summary>
internal sealed record AbfEpoch(
    int Number, EpochShape Shape, double Level, double LevelStep, int Duration, int DurationStep, int Period, int Width);

/// <summary>Values, one a sweep, that replace one parameter of the protocol.</summary>
internal sealed record AbfUserList(int Parameter, string Values, bool Repeats);

/// <summary>The digital outputs, a bit each. They change with the epochs of one analogue output.</summary>
/// <param name="Alternates">Whether odd and even sweeps follow the first and the second output, each with its own bits.</param>
/// <param name="TrainsAreHigh">Whether a train's pulses are high, and not the time between them.</param>
/// <param name="Epochs">By the epoch's number.</param>
internal sealed record AbfDigital(
    int Output, int Holding, bool KeepsLastLevel, bool TrainsAreHigh, bool Alternates, IReadOnlyDictionary<int, AbfBits> Epochs);

internal readonly record struct AbfBits(int Steady, int Train, int AlternateSteady, int AlternateTrain);
