namespace RecordingPipeline.Reports;

/// <summary>The names of the files that other code must find again.</summary>
internal static class ResultFiles
{
    /// <summary>Raised only when a name or meaning changes. Adding a column or key does not raise it.</summary>
    public const int FormatVersion = 1;

    public const string Summary = "summary.json";
    public const string RecordingPage = "report.html";
    public const string FigureFolder = "figures";
    public const string BatchTable = "summary.arrow";
    public const string BatchPage = "index.html";

    /// <summary>Relative to the recording's folder, as a path and as a link.</summary>
    public static string Figure(string id) => $"{FigureFolder}/{id}.svg";

    /// <summary>
    /// Opens a file to write it from its start. A new one is not truncated, as .NET would do, because ext4 takes that as a sign
    /// to write the file to the disk when it is closed.
    /// </summary>
    public static FileStream Create(string path, int bufferBytes = 0) =>
        new(path, Path.Exists(path) ? FileMode.Create : FileMode.CreateNew, FileAccess.Write, FileShare.Read, bufferBytes);

    public static void Write(string path, ReadOnlySpan<byte> bytes)
    {
        using FileStream file = Create(path);
        file.Write(bytes);
    }
}
