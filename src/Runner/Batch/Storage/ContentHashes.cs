using System.Collections.Concurrent;
using System.Globalization;
using System.IO.Hashing;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Runner.Batch.Storage;

/// <summary>
/// XXH128 of files, remembered by path and <see cref="FileStamp"/> so that an unchanged file is never read again.
/// Each lock scope appends to a journal of its own, since appends from two machines can garble a file on a share.
/// </summary>
internal sealed class ContentHashes
{
    private const int HashLength = 32;

    private readonly string folder;
    private readonly string? journal;
    private readonly Dictionary<string, string> stored = [];
    private readonly ConcurrentDictionary<string, Lazy<string>> used = new();
    private readonly Lock appending = new();
    private int storedLines;
    private bool hasAppended;

    /// <param name="output">The output folder.</param>
    /// <param name="scope">Of the lock that is held; null to write nothing.</param>
    public ContentHashes(OutputFolder output, string? scope)
    {
        folder = output.Hashes;
        journal = scope is null ? null : Path.Combine(folder, scope);
        foreach (string path in Directory.Exists(folder) ? Directory.GetFiles(folder) : [])
        {
            Load(path);
        }
    }

    /// <summary>Whether the hash can be had without reading the file.</summary>
    public bool Knows(string path) => FileStamp.Of(path) is { } stamp && stored.ContainsKey(KeyOf(path, stamp));

    /// <exception cref="FileNotFoundException">No ordinary file is there.</exception>
    public string Of(string path, CancellationToken cancellation)
    {
        FileStamp stamp = FileStamp.Of(path) ?? throw new FileNotFoundException($"There is no file {path}.", path);
        string key = KeyOf(path, stamp);
        return used.GetOrAdd(key, _ => new(() => stored.GetValueOrDefault(key) ?? Read(path, stamp, cancellation))).Value;
    }

    /// <summary>Forgets what this run did not ask for, once that is most of it. Never for a shard.</summary>
    public void Compact()
    {
        if (journal is null || storedLines <= 2 * used.Count)
        {
            return;
        }

        string[] lines = [.. Directory.GetFiles(folder).SelectMany(File.ReadAllLines).Where(IsUsed).Distinct()];
        Array.ForEach(Directory.GetFiles(folder), Disk.Real.Delete);
        File.WriteAllLines(journal, lines);

        bool IsUsed(string line) => line.Length > HashLength && used.ContainsKey(line[(HashLength + 1)..]);
    }

    // The closing mark keeps a line that a crash cut short from naming another file.
    private static string KeyOf(string path, FileStamp stamp) => string.Create(
        CultureInfo.InvariantCulture, $"{stamp.Length} {stamp.ModifiedTicks} {stamp.ChangedTicks} {Uri.EscapeDataString(path)};");

    private void Load(string path)
    {
        using var reader = new StreamReader(SharedFile.OpenRead(path));
        for (; reader.ReadLine() is { } line; storedLines++)
        {
            if (line.Length > HashLength)
            {
                stored[line[(HashLength + 1)..]] = line[..HashLength];
            }
        }
    }

    private string Read(string path, FileStamp stamp, CancellationToken cancellation)
    {
        // FAT and some shares keep time in steps of up to 2 s, within which a further write would leave the stamp as it is.
        bool stampCanHideWrite = stamp.ModifiedTicks % TimeSpan.TicksPerSecond == 0 && stamp.Age.Duration().TotalSeconds < 2;
        var digest = new XxHash128();
        using (Stream stream = SharedFile.OpenRead(path))
        {
            stream.ReadInBlocks(block => digest.Append(block), cancellation);
        }

        string hash = Convert.ToHexStringLower(digest.GetCurrentHash());
        if (journal is not null && !stampCanHideWrite && FileStamp.Of(path) == stamp)
        {
            Append($"{hash} {KeyOf(path, stamp)}");
        }

        return hash;
    }

    private void Append(string line)
    {
        lock (appending)
        {
            Directory.CreateDirectory(folder);

            // A crash may have left the last line unfinished.
            Disk.Real.Change(journal!, () => File.AppendAllText(journal!, hasAppended ? $"{line}\n" : $"\n{line}\n"));
            hasAppended = true;
        }
    }
}
