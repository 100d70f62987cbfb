using System.IO.Enumeration;
using System.Text.RegularExpressions;
using RecordingPipeline.Runner.Batch.Storage;

namespace RecordingPipeline.Runner.Batch.Inputs;

/// <summary>The files that one path under <c>inputs</c> stands for, be it a file, a folder or a glob.</summary>
internal sealed class PathExpansion
{
    private static readonly string[] TemporaryEndings =
        ["~", ".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".download", ".swp", ".bak", ".lock"];

    private static readonly string[] SystemFolders =
        ["__MACOSX", "$RECYCLE.BIN", "#recycle", "@eaDir", "lost+found", "System Volume Information"];

    private static readonly EnumerationOptions Everything = new() { AttributesToSkip = 0, IgnoreInaccessible = false };

    private readonly Dictionary<string, bool> files = [];
    private readonly Dictionary<string, Regex> patterns = [];
    private readonly PathComparer paths;
    private readonly HashSet<string> linksEntered;

    /// <param name="path">Absolute.</param>
    /// <param name="paths">Knows the spellings of one path.</param>
    public PathExpansion(string path, PathComparer paths)
    {
        this.paths = paths;
        linksEntered = new HashSet<string>(paths);

        // What exists is taken as it is, so that a folder may be called "cells [2024]".
        var parts = new Stack<string>();
        string start = Path.TrimEndingDirectorySeparator(path);
        for (; !Path.Exists(start) && Path.GetDirectoryName(start) is { } parent; start = parent)
        {
            parts.Push(Path.GetFileName(start));
        }

        if (parts.Count == 0 && !Directory.Exists(start))
        {
            NamesOneFile = true;
            if (!OwnOutput.Contains(start, paths))
            {
                files[start] = true;
            }
        }
        else if (parts.Count > 0 && !NamePattern.IsPattern(parts.Peek()))
        {
            Unreachable.Add(path);
        }
        else
        {
            Walk(start, parts.Count == 0 ? ["**"] : [.. parts]);
        }
    }

    public bool NamesOneFile { get; }

    /// <summary>Each file, and whether the path asked for its kind. If not, it must look like a recording.</summary>
    public IReadOnlyDictionary<string, bool> Files => files;

    /// <summary>The path itself if it is absent, or the folders that could not be listed.</summary>
    public HashSet<string> Unreachable { get; } = [];

    private void Walk(string folder, string[] parts)
    {
        List<Entry> entries = List(folder);
        if (!entries.Exists(entry => entry.Name == OutputFolder.ResultReceiptName))
        {
            bool hasTables = entries.Exists(entry => entry.Name == OutputFolder.TablesReceiptName);
            Receipt? tables = hasTables ? OwnOutput.TablesIn(folder) : null;
            entries.RemoveAll(entry => IsHiddenOrTemporary(entry.Name) || tables?.Lists(OwnOutput.Unedited(entry.Name)) == true);
            Match(folder, entries, parts);
        }
    }

    private void Match(string folder, List<Entry> entries, string[] parts)
    {
        string part = parts[0];
        if (part == "**")
        {
            Match(folder, entries.FindAll(entry => parts.Length > 1 || !entry.IsFolder), parts.Length > 1 ? parts[1..] : ["*"]);
            entries.FindAll(entry => entry.IsFolder).ForEach(entry => Enter(folder, entry, parts));
            return;
        }

        Regex pattern = patterns.GetValueOrDefault(part) ?? (patterns[part] = NamePattern.Compile(part));
        foreach (Entry entry in entries.Where(entry => entry.Name == part || pattern.IsMatch(entry.Name)))
        {
            string path = Path.Join(folder, entry.Name);
            if (entry.IsFolder)
            {
                Enter(folder, entry, parts.Length > 1 ? parts[1..] : ["**"]);
            }
            else if (parts.Length == 1 && !(entry.IsLink && OwnOutput.Contains(path, paths)))
            {
                files[path] = NamePattern.NamesExtension(part);
            }
        }
    }

    private void Enter(string folder, Entry entry, string[] parts)
    {
        string path = Path.Join(folder, entry.Name);
        if (!entry.IsLink)
        {
            Walk(path, parts);
            return;
        }

        // A link to a folder above itself, or to one that is being walked, would list the same files without end.
        string target = Path.TrimEndingDirectorySeparator(Links.Follow(path));
        if (!paths.IsWithin(Links.Follow(folder), target) && !paths.IsWithin(folder, target) && linksEntered.Add(target))
        {
            Walk(path, parts);
            linksEntered.Remove(target);
        }
    }

    private List<Entry> List(string folder)
    {
        try
        {
            return [.. new FileSystemEnumerable<Entry>(folder, Describe, Everything)];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Unreachable.Add(folder);
            return [];
        }

        static Entry Describe(ref FileSystemEntry entry) =>
            new(entry.FileName.ToString(), entry.IsDirectory, entry.Attributes.HasFlag(FileAttributes.ReparsePoint));
    }

    private static bool IsHiddenOrTemporary(string name) =>
        name[0] is '.' or '~' || SystemFolders.Contains(name)
        || Array.Exists(TemporaryEndings, ending => name.EndsWith(ending, StringComparison.OrdinalIgnoreCase));

    private sealed record Entry(string Name, bool IsFolder, bool IsLink);
}
