using System.IO.Hashing;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Reports;

namespace RecordingPipeline.Runner.Batch.Storage;

/// <summary>What a set of published files was made from, and which files they are. Any other file is the user's.</summary>
/// <param name="MadeFrom">Null while the files are being replaced one by one.</param>
/// <param name="Failure">Why the recording was refused, if it was.</param>
/// <param name="Files">A name may stand twice while its file is being replaced.</param>
internal sealed record Receipt(Fingerprint? MadeFrom, Failure? Failure, IReadOnlyList<OwnedFile> Files) : StateFile
{
    /// <summary>Whether every file is there with its length. It reads none of them, to keep an idle rerun quick.</summary>
    public bool IsWhole(string folder) => Files.All(file => FileStamp.Of(Path.Combine(folder, file.Name))?.Length == file.Length);

    public bool Lists(string name) => Files.Any(file => file.Name == name);

    /// <summary>Whether the file is listed and still as it was written.</summary>
    public bool Owns(string folder, string name)
    {
        var file = new FileInfo(Path.Combine(folder, name));
        return Lists(name) && file is { Exists: true, LinkTarget: null } && Files.Contains(OwnedFile.Of(folder, name));
    }
}

/// <summary>A file that vmpipe wrote, by its path within the folder.</summary>
internal sealed record OwnedFile(string Name, long Length, string Checksum)
{
    public static OwnedFile Of(string folder, string name)
    {
        string path = Path.Combine(folder, name);
        using var stream = Disk.Real.Use(path, () => SharedFile.OpenRead(path));
        var checksum = new XxHash3();
        stream.ReadInBlocks(block => checksum.Append(block), CancellationToken.None);
        return new OwnedFile(name, stream.Length, Convert.ToHexStringLower(checksum.GetCurrentHash()));
    }

    public static List<OwnedFile> AllIn(string folder) => [.. FolderTree.FilesOf(folder).Select(name => Of(folder, name))];
}
