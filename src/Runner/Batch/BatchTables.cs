using Microsoft.Extensions.Logging;
using RecordingPipeline.Reports;
using RecordingPipeline.Runner.Batch.Inputs;
using RecordingPipeline.Runner.Batch.Storage;
using RecordingPipeline.Runner.Configuration;

namespace RecordingPipeline.Runner.Batch;

/// <summary>Brings the tables at the top of the output folder up to date.</summary>
internal static class BatchTables
{
    public static IEnumerable<string> NamesFor(OutputSettings settings) => Wanted(BatchOutput.FileNames, settings);

    /// <summary>The files that a run may write at the top of the output folder.</summary>
    public static IEnumerable<string> NamesFor(PipelineSettings pipeline) => pipeline.Inputs.Any(entry => entry.Labels.Count > 0)
        ? NamesFor(pipeline.Output).Concat(Wanted(BatchOutput.ComparisonFileNames, pipeline.Output))
        : NamesFor(pipeline.Output);

    public static void Update(BatchSession session, BatchResult result, ILogger log)
    {
        OutputSettings settings = session.Pipeline.Output;
        var rows = result.Recordings.Select(state => state.MadeFrom is { } made
            ? $"{state.Job.Folder} {made.Tool} {made.Settings} {made.NamedFiles} {made.Input}"
            : $"{state.Job.Folder} {state.Standing} {state.Failure} {session.Fingerprints.SettingsOf(state.Job).Hash}");
        string names = string.Join(' ', NamesFor(session.Pipeline));
        var madeFrom = new Fingerprint(Fingerprint.ToolVersion, names, "", Fingerprint.Hash(rows));
        if (session.Tables.IsCurrent(madeFrom) && !result.Recordings.Any(state => state.Standing == Standing.Published))
        {
            return;
        }

        session.Tables.Publish(
            madeFrom,
            folder => BatchOutput.Write(folder, [.. result.Recordings.Select(result.RowOf)], settings, result.Directory));
        HashSet<string> current = [.. result.Recordings.Select(state => state.Job.Folder)];
        int orphans = FolderTree.FoldersIn(session.Output.Root)
            .Count(folder => !current.Contains(Path.GetFileName(folder)) && OwnOutput.IsResultFolder(folder));
        if (orphans > 0)
        {
            log.OrphansKept(orphans);
        }
    }

    private static IEnumerable<string> Wanted(IEnumerable<string> names, OutputSettings settings) =>
        names.Where(name => Path.GetExtension(name) switch
        {
            ".csv" => settings.Csv,
            ".html" => settings.Report,
            _ => true,
        });
}
