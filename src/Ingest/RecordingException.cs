namespace RecordingPipeline.Ingest;

/// <summary>A file that cannot be read as asked. The message names the file, the cause and the remedy.</summary>
public sealed class RecordingException : Exception
{
    internal RecordingException(string file, string cause, string remedy, Exception? inner = null)
        : base($"{file}: {cause} {remedy}", inner)
    {
        File = file;
        Cause = cause;
        Remedy = remedy;
    }

    /// <summary>The path that was being read.</summary>
    public string File { get; }

    /// <summary>What was found, as a sentence.</summary>
    public string Cause { get; }

    /// <summary>What to supply or do, as a sentence.</summary>
    public string Remedy { get; }

    /// <summary>The settings that the file cannot be read without, each with the value that the data suggest, if any.</summary>
    internal IReadOnlyList<(string Key, string? Suggestion)> MissingSettings { get; init; } = [];

    /// <summary>For a file that holds several recordings, as series or sheets, the channel that names each.</summary>
    internal IReadOnlyList<string> Parts { get; init; } = [];
}
