namespace RecordingPipeline.Runner.Batch.Storage;

/// <summary>Operations on the files below a folder. None of them follows a link.</summary>
internal static class FolderTree
{
    /// <summary>The files and links, as sorted relative paths with forward slashes.</summary>
    public static List<string> FilesOf(string folder) =>
    [
        .. new DirectoryInfo(folder).GetFileSystemInfos()
            .SelectMany(entry => IsFolder(entry) ? FilesOf(entry.FullName).Select(name => $"{entry.Name}/{name}") : [entry.Name])
            .Order(StringComparer.Ordinal),
    ];

    public static string[] FoldersIn(string folder) => Directory.Exists(folder) ? Directory.GetDirectories(folder) : [];

    public static bool IsFolder(FileSystemInfo entry) => entry is DirectoryInfo { Exists: true, LinkTarget: null };

    /// <summary>Forces the files to the disk, so that a rename after it cannot outlive them in a power cut.</summary>
    public static void Flush(string folder) => FilesOf(folder).ForEach(name =>
    {
        string path = Path.Combine(folder, name);
        using var handle = Disk.Real.Use(path, () => File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite));
        RandomAccess.FlushToDisk(handle);
    });

    /// <summary>Only for folders that hold nothing of the user's.</summary>
    public static void Delete(string folder)
    {
        if (Directory.Exists(folder))
        {
            Disk.Real.Change(folder, () => Directory.Delete(folder, recursive: true));
        }
    }

    /// <summary>Renames a file or link to the given path or, if that is taken, to name.edited.ext beside it.</summary>
    /// <returns>Where it now is.</returns>
    public static string MoveWithoutOverwriting(string from, string to, Disk disk)
    {
        string stem = Path.Combine(Path.GetDirectoryName(to)!, Path.GetFileNameWithoutExtension(to));
        string extension = Path.GetExtension(to);
        for (int attempt = 1; Path.Exists(to); attempt++)
        {
            to = attempt == 1 ? $"{stem}.edited{extension}" : $"{stem}.edited-{attempt}{extension}";
        }

        disk.Rename(from, to);
        return to;
    }
}
