using System.IO.Compression;

namespace RecordingPipeline.Ingest.Files;

/// <summary>The entries of a zip archive, which .npz files and Excel workbooks are.</summary>
internal static class ZipContainer
{
    /// <summary>
    /// Empty if the file is no archive. No entry unpacks to more than it declares, and those sizes are checked.
    /// </summary>
    public static IReadOnlyCollection<ZipArchiveEntry> EntriesOf(SourceFile file)
    {
        if (!file.Head.StartsWith("PK\u0003\u0004"u8))
        {
            return [];
        }

        IReadOnlyCollection<ZipArchiveEntry> entries = file.Container(source => new ZipArchive(new SourceStream(source))).Entries;
        return entries.Sum(entry => (double)(ulong)entry.Length) <= (double)file.Length * SizeLimits.Expansion
            ? entries
            : throw file.Damaged($"it declares more than a file of {file.Length} bytes can hold");
    }
}
