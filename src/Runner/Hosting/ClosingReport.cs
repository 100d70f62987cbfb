using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Reports;
using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Runner.Commands.Analyzing;
using RecordingPipeline.Runner.Commands.Plumbing;
using Spectre.Console;

namespace RecordingPipeline.Runner.Hosting;

/// <summary>What a batch command prints when it is done.</summary>
internal static class ClosingReport
{
    private const int MostRows = 30;

    public static void Write(BatchResult result, Shard? shard, Terminal terminal)
    {
        if (terminal.IsInteractive && result.Recordings.Count > 0)
        {
            WriteTable(result, terminal.Error);
        }

        WriteCounts(result, shard, terminal.Output);
    }

    public static void WriteCounts(BatchResult result, Shard? shard, TextWriter output)
    {
        string counts = $"{result.Analysed} analysed, {result.UpToDate} up to date, {result.Failed} failed"
            + (result.Postponed > 0 ? $", {result.Postponed} postponed" : "")
            + (result.Pending > 0 ? $", {result.Pending} not analysed yet" : "");
        string table = result.Pipeline.Output.Report ? ResultFiles.BatchPage : ResultFiles.BatchTable;
        output.WriteLine(shard is null
            ? $"{counts}. Results: {Path.Combine(result.Directory, table)}"
            : $"Shard {shard}: {counts}. When all shards have ended, 'vmpipe merge' writes the tables.");
    }

    /// <summary>A line for each recording that is not up to date.</summary>
    public static void WritePlan(BatchResult plan, TextWriter output)
    {
        foreach (RecordingState state in plan.Recordings.Where(state => state.Standing != Standing.UpToDate))
        {
            string why = state.Standing == Standing.Postponed
                ? $"postponed, because {state.Reason}"
                : state.Failure?.Cause ?? state.Reason;
            output.WriteLine(Wording.Printable($"{state.Job.Source}: {why}"));
        }

        int refused = plan.Recordings.Count(state => state is { Standing: Standing.UpToDate, Failure: not null });
        output.WriteLine($"Would analyse {plan.Pending} of {plan.Recordings.Count} recordings; {plan.UpToDate} up to date"
            + (refused > 0 ? $", {refused} refused earlier and unchanged." : "."));
    }

    private static void WriteTable(BatchResult result, TextWriter writer)
    {
        // Of a long batch, trouble and news are what the reader wants.
        HashSet<RecordingState> shown = result.Recordings
            .OrderBy(state => state is { MadeFrom: not null, Failure: null })
            .ThenBy(state => state.Standing == Standing.UpToDate)
            .Take(MostRows).ToHashSet();
        Table table = new Table().Border(TableBorder.Simple)
            .AddColumns("Recording", "Status", "Answer", "Warnings");
        foreach (RecordingState state in result.Recordings.Where(shown.Contains))
        {
            SummaryRow row = result.RowOf(state);
            table.AddRow(
                new Text(Wording.Printable(row.Source)),
                StatusOf(state),
                new Text(row is { Failure: null, Folder: { } folder }
                    ? RecordingDigest.Answer(Path.Combine(result.Directory, folder))
                    : ""),
                new Text($"{row.Warnings}"));
        }

        if (result.Recordings.Count > shown.Count)
        {
            table.Caption($"and {result.Recordings.Count - shown.Count} more");
        }

        AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(writer) }).Write(table);
    }

    private static Text StatusOf(RecordingState state) => state switch
    {
        { Failure: not null } => new Text("failed", new Style(Color.Red)),
        { Standing: Standing.Published } => new Text("analysed", new Style(Color.Green)),
        { Standing: Standing.UpToDate } => new Text("up to date"),
        { Standing: Standing.Postponed } => new Text("postponed", new Style(Color.Yellow)),
        _ => new Text("missing", new Style(Color.Yellow)),
    };
}
