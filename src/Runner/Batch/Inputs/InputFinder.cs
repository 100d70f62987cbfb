using RecordingPipeline.Ingest;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Runner.Batch.Storage;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Batch.Inputs;

/// <param name="Recordings">Sorted by source, with numbers in their natural order.</param>
/// <param name="Unmatched">The paths under <c>inputs</c> that exist but hold no recording.</param>
/// <param name="NamedFiles">The files that settings name.</param>
internal sealed record FoundInputs(
    IReadOnlyList<RecordingJob> Recordings, IReadOnlyList<string> Unmatched, IReadOnlySet<string> NamedFiles);

/// <summary>Turns the entries under <c>inputs</c> into recordings.</summary>
internal sealed class InputFinder
{
    private readonly PipelineSettings pipeline;
    private readonly OutputFolder output;
    private readonly PathComparer paths;
    private readonly HashSet<string> namedFiles;

    private InputFinder(PipelineSettings pipeline, PathComparer paths)
    {
        this.pipeline = pipeline;
        this.paths = paths;
        output = new OutputFolder(pipeline.OutputDirectory);
        namedFiles = pipeline.Inputs.SelectMany(entry => ResultSettings.NamedFilesOf(pipeline, entry)).ToHashSet(paths);
    }

    public static FoundInputs Find(PipelineSettings pipeline, PathComparer? paths = null) =>
        new InputFinder(pipeline, paths ?? new PathComparer()).Find();

    private FoundInputs Find()
    {
        // Entries with the very same path each analyse it, as two channels of a paired recording need.
        List<Claim> claims = [.. Enumerable.Range(0, pipeline.Inputs.Count).GroupBy(FullPathOf, paths).Select(ClaimOf)];

        // Otherwise a file belongs to one entry: one that names it outright, or else the last that matches it.
        Dictionary<string, Claim> owners = new(paths);
        foreach (Claim claim in claims.OrderBy(claim => claim.Expansion.NamesOneFile))
        {
            claim.Files.ForEach(file => owners[file] = claim);
        }

        var recordings = claims
            .SelectMany(claim => RecordingsOf(claim, claim.Files.FindAll(file => owners[file] == claim)))
            .OrderBy(job => job.Source, NaturalOrder.Instance).ThenBy(job => job.Source, StringComparer.Ordinal)
            .ThenBy(job => job.Entry);
        var unmatched = claims.Where(claim => claim.Files.Count == 0 && claim.Expansion.Unreachable.Count == 0)
            .Select(claim => pipeline.Inputs[claim.Entries[0]].Path);
        return new FoundInputs([.. recordings], [.. unmatched], namedFiles);
    }

    private string FullPathOf(int entry) =>
        Path.TrimEndingDirectorySeparator(Path.GetFullPath(pipeline.Inputs[entry].Path, pipeline.BaseDirectory));

    private Claim ClaimOf(IGrouping<string, int> entries)
    {
        var expansion = new PathExpansion(entries.Key, paths);
        var files = expansion.Files
            .Where(file => expansion.NamesOneFile || !namedFiles.Contains(file.Key))
            .Where(file => file.Value || IsRecording(entries.First(), file.Key))
            .Select(file => file.Key);
        int[] distinct = [.. entries.Count() == 1 ? entries : entries.DistinctBy(SettingsOf)];
        return new Claim(distinct, entries.Key, expansion, [.. files]);
    }

    private string SettingsOf(int entry) => SettingsJson.Of(pipeline.Inputs[entry] with { Path = "" }).ToJsonString();

    // A file that has results is not opened again just to see what it is.
    private bool IsRecording(int entry, string file) =>
        OwnOutput.IsResultFolder(output.ResultFolder(JobFor(entry, 0, file, []).Folder))
        || (FileStamp.Of(file) is not null && RecordingReader.LooksLikeRecording(file));

    private IEnumerable<RecordingJob> RecordingsOf(Claim claim, List<string> files) => claim.Entries.SelectMany((entry, repeat) =>
    {
        if (!pipeline.Inputs[entry].Group)
        {
            return files.Select(file => JobFor(entry, repeat, file, [file]))
                .Concat(claim.Expansion.Unreachable.Select(path => JobFor(entry, repeat, path, [])));
        }

        // Some of a group's files must not pass for all of them.
        string[] members = [.. files.Order(StringComparer.Ordinal).Order(NaturalOrder.Instance)];
        return claim.Expansion.Unreachable.Count > 0 ? [JobFor(entry, repeat, claim.FullPath, [])]
            : members.Length > 0 ? [JobFor(entry, repeat, claim.FullPath, members)]
            : [];
    });

    private RecordingJob JobFor(int entry, int repeat, string path, string[] files)
    {
        string relative = Path.GetRelativePath(pipeline.BaseDirectory, path);
        bool isElsewhere = Path.IsPathRooted(pipeline.Inputs[entry].Path)
            && relative.Split(Path.DirectorySeparatorChar)[0] == "..";
        string source = (isElsewhere ? path : relative).Replace(Path.DirectorySeparatorChar, '/');
        return new RecordingJob(entry, source, FolderName.Of(source, repeat), files);
    }

    private sealed class Claim(int[] entries, string fullPath, PathExpansion expansion, List<string> files)
    {
        public int[] Entries => entries;

        public string FullPath => fullPath;

        public PathExpansion Expansion => expansion;

        public List<string> Files => files;
    }
}
