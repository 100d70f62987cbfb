namespace RecordingPipeline.Ingest.Files;

/// <summary>The most that is read. An hour at 50 kHz is 180 million samples.</summary>
internal static class SizeLimits
{
    public const int SamplesPerSweep = 1_000_000_000;

    public const long SamplesPerRecording = 2_000_000_000;

    public const int Sweeps = 1_000_000;

    /// <summary>How many times its own length a file may unpack to. Deflate cannot exceed 1,032.</summary>
    public const int Expansion = 1100;

    /// <summary>How deeply folders, structs, cells and schemas may lie within one another.</summary>
    public const int Nesting = 32;

    /// <summary>Takes doubles, so that products of header fields cannot overflow on the way here.</summary>
    public static void Check(string path, double sweeps, double longestSweep, double samples)
    {
        if (sweeps <= Sweeps && longestSweep <= SamplesPerSweep && samples <= SamplesPerRecording)
        {
            return;
        }

        throw new RecordingException(
            path,
            $"The recording would hold {Wording.Number(samples)} samples in {Wording.Number(sweeps)} sweeps; the limits are "
            + "1 billion samples in a sweep, 2 billion in all and 1 million sweeps.",
            "Split it into smaller files, or restore the file if it is damaged.");
    }
}
