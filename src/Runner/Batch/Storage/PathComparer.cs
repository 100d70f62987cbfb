namespace RecordingPipeline.Runner.Batch.Storage;

/// <summary>
/// Tells whether two absolute paths are spellings of one. Whether case counts depends on the disk, not on the system: a Mac can
/// have either kind, and Linux mounts the rig's share. So the disk is asked, but only about paths that differ in case alone.
/// </summary>
/// <param name="exists">Whether a path leads to a file or folder.</param>
/// <param name="list">The paths of a folder's entries, as the disk spells them.</param>
internal sealed class PathComparer(Func<string, bool> exists, Func<string, string[]> list) : IEqualityComparer<string>
{
    private readonly Dictionary<string, HashSet<string>> listings = [];

    /// <summary>It remembers the folders that it lists, so make one for each task.</summary>
    public PathComparer()
        : this(Path.Exists, Directory.GetFileSystemEntries)
    {
    }

    public bool Equals(string? x, string? y)
    {
        if (x == y || x is null || y is null || !x.Equals(y, StringComparison.OrdinalIgnoreCase))
        {
            return x == y;
        }

        // Roots differ in case only on Windows, as drive letters and the names of shares.
        return Path.GetDirectoryName(x) is not { } folder
            || (Equals(folder, Path.GetDirectoryName(y)) && AreOneEntry(folder, Path.GetFileName(x), Path.GetFileName(y)));
    }

    public int GetHashCode(string obj) => StringComparer.OrdinalIgnoreCase.GetHashCode(obj);

    /// <summary>Whether a path is the folder or lies below it.</summary>
    public bool IsWithin(string path, string folder)
    {
        folder = Path.TrimEndingDirectorySeparator(folder);
        return Equals(Path.TrimEndingDirectorySeparator(path), folder)
            || (Path.GetDirectoryName(path) is { } parent && IsWithin(parent, folder));
    }

    // A disk that ignores case answers to both names, and lists one at most. If it will not say, no file may be dropped.
    private bool AreOneEntry(string folder, string first, string second) => first == second
        || (exists(Path.Join(folder, first)) && exists(Path.Join(folder, second))
            && NamesIn(folder) is { } names && !(names.Contains(first) && names.Contains(second)));

    private HashSet<string>? NamesIn(string folder)
    {
        try
        {
            return listings.GetValueOrDefault(folder)
                ?? (listings[folder] = [.. list(folder).Select(path => Path.GetFileName(path))]);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
