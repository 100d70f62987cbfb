using System.Text.Json.Nodes;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Reports;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Runner.Commands.Plumbing;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Runner.Commands.Analyzing;

/// <summary>Prints the gist of a recording's results, from their folder, since they may be an earlier run's.</summary>
internal static class RecordingDigest
{
    public static SummaryRow Print(string folder, Terminal terminal)
    {
        byte[] json = File.ReadAllBytes(Path.Combine(folder, ResultFiles.Summary));
        SummaryRow row = SummaryRow.Parse(json, folder);
        JsonNode summary = JsonNode.Parse(json)!;
        TextWriter output = terminal.Output;

        string content = $"{Words.Count(row.Trials ?? 0, "trial")} of {Words.Amount(row.DurationS ?? 0, "s")}";
        output.WriteLine($"{Wording.Printable(row.Source)}: {content}");
        output.WriteLine($"  Verdict: {summary["comparison"]?["verdict"]}. {summary["comparison"]?["explanation"]}");
        PrintParameters(row.Parameters, output);
        string report = Path.Combine(folder, ResultFiles.RecordingPage);
        output.WriteLine(File.Exists(report) ? $"  Report: {report}" : $"  Results: {folder}");

        // The command ends with its own list of what was assumed.
        IEnumerable<string> warnings = summary["warnings"]!.AsArray().GetValues<string>();
        string[] codes = [.. summary["warning_codes"]?.AsArray().GetValues<string>() ?? []];
        foreach (string warning in warnings.Where((_, index) => codes.ElementAtOrDefault(index) != Assumptions.Code))
        {
            terminal.Error.WriteLine(Wording.Printable($"warning: {row.Source}: {Remedies.ForCommandLine(warning)}"));
        }

        return row;
    }

    public static void PrintParameters(IReadOnlyList<KeyValuePair<string, Parameter>> parameters, TextWriter output)
    {
        int width = parameters.Max(each => each.Key.Length);
        foreach ((string key, Parameter parameter) in parameters)
        {
            string value = double.IsFinite(parameter.Value) ? InUnit(parameter.ValueText(), parameter) : "unknown";
            string origin = parameter.Origin == Origin.Assumed ? "ASSUMED" : parameter.Origin.ToString().ToLowerInvariant();
            string interval = parameter.IntervalText() is { Length: > 0 } ends ? $", 95% interval {InUnit(ends, parameter)}" : "";
            output.WriteLine($"  {key.PadRight(width)}  {value,-10}  {origin}{interval}");
        }
    }

    /// <summary>The report's digits, written as a setting takes them.</summary>
    private static string InUnit(string numbers, Parameter parameter) =>
        $"{numbers.Replace('−', '-').Replace(",", "", StringComparison.Ordinal)} {parameter.Unit}".TrimEnd();
}
