using System.Text.Json.Nodes;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Reports;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Runner.Commands.Plumbing;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Commands.Analyzing;

/// <summary>Prints the gist of a recording's results, from their folder, since they may be an earlier run's.</summary>
internal static class RecordingDigest
{
    public static void Print(string folder, ModelSettings model, AssumptionNotice assumptions, Terminal terminal)
    {
        byte[] json = File.ReadAllBytes(Path.Combine(folder, ResultFiles.Summary));
        SummaryRow row = SummaryRow.Parse(json, folder);
        JsonNode summary = JsonNode.Parse(json)!;
        string[] Texts(string key) => [.. summary[key]?.AsArray().GetValues<string>() ?? []];

        var kind = Enum.Parse<RecordingKind>((string)summary["kind"]!, ignoreCase: true);
        var comparison = new Comparison(row.Verdict!.Value, row.PValue, (string)summary["comparison"]!["explanation"]!, "");
        string report = Path.Combine(folder, ResultFiles.RecordingPage);

        // The trials of a family of steps are only those of its time course, and would pass for all that was measured.
        string extent = kind == RecordingKind.Steps
            ? ""
            : $" ({Words.Count(row.Trials ?? 0, "trial")} of {Words.Amount(row.DurationS ?? 0, "s")})";
        string?[] lines =
        [
            (string?)summary["findings"],
            Findings.Recognition(kind, (string)summary["kind_reason"]!) + extent,
            $"Verdict: {summary["comparison"]!["verdict"]}. {Findings.Grounds(comparison)}",
        ];
        terminal.Output.WriteLine(Plain($"{row.Source}: {AnswerIn(summary)}"));
        foreach (string line in lines.OfType<string>())
        {
            terminal.Output.WriteLine(Plain($"  {line}"));
        }

        terminal.Output.WriteLine(File.Exists(report) ? $"  Report: {report}" : $"  Results: {folder}");
        foreach (string warning in Texts("warnings"))
        {
            terminal.Error.WriteLine(Wording.Printable($"warning: {row.Source}: {Remedies.ForCommandLine(warning)}"));
        }

        if (Texts("warning_codes").Concat(Texts("note_codes")).Contains(Assumptions.Code))
        {
            assumptions.Add(row.Parameters, model);
        }
    }

    /// <summary>The answer's sentence, for a line of the terminal.</summary>
    public static string Answer(string folder) =>
        Plain(AnswerIn(JsonNode.Parse(File.ReadAllBytes(Path.Combine(folder, ResultFiles.Summary)))!));

    /// <summary>With the spaces and signs that a search or a script expects.</summary>
    public static string Plain(string text) => Wording.Printable(text.Replace('\u00a0', ' ').Replace('−', '-'));

    private static string AnswerIn(JsonNode summary) => (string?)summary["headline"] ?? Findings.NoAnswer;
}
