using System.Globalization;
using RecordingPipeline.Ingest;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Runner.Commands.Inspecting;

/// <summary>What a person sees: the file, a table of its sweeps, and the reader's notes.</summary>
internal static class InspectionText
{
    private const int ShownSweeps = 40;
    private const int ChannelsPerLine = 4;

    public static void Write(TextWriter output, string path, Inspection inspection)
    {
        if (inspection.Format is null)
        {
            return;
        }

        IEnumerable<string> channels = inspection.Channels.Select(each =>
            string.IsNullOrEmpty(each.Unit) || each.Name.Contains(each.Unit, StringComparison.Ordinal) && each.Unit.Length > 1
                ? each.Name
                : $"{each.Name} ({each.Unit})");
        List<string[]> facts = [["File", path], ["Format", inspection.Format]];
        facts.AddRange(channels.Chunk(ChannelsPerLine).Take(ShownSweeps)
            .Select((line, index) => new[] { index == 0 ? "Channels" : "", string.Join(", ", line) }));
        if (inspection.Channels.Count - (ChannelsPerLine * ShownSweeps) is > 0 and int more)
        {
            facts.Add(["", $"and {more} more, which --json lists"]);
        }

        if (inspection.Recording is not { } recording)
        {
            WriteTable(output, facts, rightAligned: _ => false);
            return;
        }

        double[] seconds = [.. recording.Sweeps.Select(sweep => sweep.VoltageMv.Length / recording.SampleRateHz)];
        facts.Add(["Vm", recording.Channel]);
        facts.Add(["Sample rate", $"{Wording.Number(recording.SampleRateHz)} Hz"]);
        facts.Add(["Sweeps", $"{seconds.Length} of {Range(Wording.Number(seconds.Min()), Wording.Number(seconds.Max()))} s"]);
        if (recording.Sweeps.FirstOrDefault(sweep => sweep.StimulusTimesMs?.Count > 0) is { StimulusTimesMs: { } times } first)
        {
            facts.Add(["Stimuli", $"{times.Count} in sweep {first.Id}, in ms: {Wording.List(times.Select(Wording.Number))}"]);
        }

        WriteTable(output, facts, rightAligned: _ => false);
        output.WriteLine();
        WriteSweeps(output, recording.Sweeps);
        string[] remarks =
            [.. recording.Notes.Select(note => $"note: {note}"), .. recording.Warnings.Select(text => $"warning: {text}")];
        foreach (string line in remarks.Length > 0 ? remarks.Prepend("") : remarks)
        {
            output.WriteLine(Wording.Printable(line));
        }
    }

    private static void WriteSweeps(TextWriter output, IReadOnlyList<Sweep> sweeps)
    {
        string[] titles = ["sweep", "samples", "missing", "mean (mV)", "SD (mV)", "current (pA)", "protocol"];
        IEnumerable<string[]> rows = sweeps.Take(ShownSweeps).Select(SweepSummary.Of).Select(summary => new[]
        {
            summary.Sweep.Id,
            Wording.Number(summary.Sweep.VoltageMv.Length),
            Wording.Number(summary.Missing),
            summary.MeanMv?.ToString("F2", CultureInfo.InvariantCulture) ?? "-",
            summary.SdMv?.ToString("F3", CultureInfo.InvariantCulture) ?? "-",
            summary.CurrentRange is var (low, high) ? Range(Wording.Rounded(low), Wording.Rounded(high)) : "unknown",
            summary.Sweep.Protocol ?? "-",
        });
        WriteTable(output, [titles, .. rows], rightAligned: column => column is > 0 and < 6);
        if (sweeps.Count > ShownSweeps)
        {
            output.WriteLine($"and {sweeps.Count - ShownSweeps} more, which --json lists");
        }
    }

    private static string Range(string low, string high) => low == high ? low : $"{low} to {high}";

    private static void WriteTable(TextWriter output, List<string[]> rows, Func<int, bool> rightAligned)
    {
        int[] widths = [.. Enumerable.Range(0, rows[0].Length).Select(column => rows.Max(row => row[column].Length))];
        foreach (string[] row in rows)
        {
            IEnumerable<string> cells = row.Select((cell, column) =>
                rightAligned(column) ? cell.PadLeft(widths[column]) : cell.PadRight(widths[column]));
            output.WriteLine(Wording.Printable(string.Join("  ", cells).TrimEnd()));
        }
    }
}
