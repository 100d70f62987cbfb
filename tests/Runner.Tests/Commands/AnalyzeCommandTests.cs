using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace RecordingPipeline.Runner.Tests.Commands;

public sealed partial class AnalyzeCommandTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void It_names_the_report_and_exactly_what_was_assumed()
    {
        ToolResult result = Analyze(Write("cell.csv", TraceFiles.Complete()), "--set", "time_constant=25ms");

        Assert.Equal(0, result.ExitCode);
        Assert.True(File.Exists(Regex.Match(result.Output, "Report: (.*)").Groups[1].Value), result.Output);
        Assert.Contains("--set membrane.leak_conductance=10nS", result.Error);
        Assert.DoesNotContain("--set membrane.time_constant", result.Error);
        Assert.Equal("25 ms", (string?)Summary()["settings"]!["model"]!["membrane"]!["time_constant"]);
    }

    [Fact]
    public void It_leads_with_the_answer_and_says_it_once()
    {
        ToolResult result = Analyze(Checkout.PathOf("sample-data/control/cell1.h5"));

        string[] lines = result.Output.TrimEnd().Split('\n');
        Assert.Matches(
            @"cell1\.h5: [\d.]+ EPSPs a second \([\d.]+ to [\d.]+\), [\d.]+ mV on average, timed as independent events\.$",
            lines[0]);
        Assert.Single(lines, line => line.Contains("on average", StringComparison.Ordinal));
        Assert.Contains("Analysed as spontaneous activity. There is one sweep", result.Output);
        Assert.InRange(lines.Length, 3, 6);
        Assert.DoesNotContain("warning", result.Error);
        Assert.Contains("assumed_parameters", Summary()["note_codes"]!.AsArray().GetValues<string>());
    }

    [Fact]
    public void The_options_that_it_offers_leave_nothing_assumed()
    {
        string file = Write("cell.csv", TraceFiles.Complete());
        string notice = Analyze(file).Error.Split("These were assumed")[1];

        ToolResult result = Analyze([file, .. OptionsIn(notice)]);

        Assert.Equal(0, result.ExitCode);
        Assert.DoesNotContain("assumed", result.Output + result.Error, StringComparison.OrdinalIgnoreCase);
    }

    [Fact]
    public void A_refusal_is_one_line_whose_options_can_be_pasted()
    {
        string file = Write("cell.csv", TraceFiles.Bare());

        ToolResult refused = Analyze(file);

        Assert.Equal((1, ""), (refused.ExitCode, refused.Output));
        Assert.DoesNotContain("pipeline.yaml", Assert.Single(refused.Error.TrimEnd().Split('\n')));
        Assert.Equal(["--set", "unit=V", "--set", "sample_rate=10kHz"], OptionsIn(refused.Error));
        Assert.Equal(0, Analyze([file, .. OptionsIn(refused.Error), "--set", "exclude_sweeps=v0"]).ExitCode);
        Assert.Equal(3, (int?)Summary()["recording"]!["trials"]);
    }

    [Fact]
    public void One_bad_file_does_not_stop_the_others()
    {
        ToolResult result = Analyze(folder.PathOf("absent.abf"), Write("cell.csv", TraceFiles.Complete()));

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("absent.abf: There is no such file", result.Error);
        Assert.Matches(@"cell\.csv: (.*\n)+.*\(4 trials", result.Output);
    }

    [Fact]
    public void Grouped_files_are_the_trials_of_one_recording()
    {
        ToolResult result = Analyze(
            Write("a.csv", TraceFiles.Complete()), Write("b.csv", TraceFiles.Complete()), "--set", "group=true");

        Assert.Equal(0, result.ExitCode);
        Assert.Equal(8, (int?)Summary()["recording"]!["trials"]);
    }

    [Fact]
    public void A_group_with_an_absent_file_is_not_analysed_without_it()
    {
        ToolResult result = Analyze(Write("a.csv", TraceFiles.Complete()), folder.PathOf("b.csv"), "--set", "group=true");

        Assert.Equal((1, ""), (result.ExitCode, result.Output));
        Assert.Contains("b.csv: There is no such file", result.Error);
    }

    [Fact]
    public void A_wrong_setting_is_refused_before_any_work()
    {
        Assert.Equal(2, Analyze(Write("cell.csv", TraceFiles.Complete()), "--set", "decay=2mV").ExitCode);
        Assert.False(Directory.Exists(folder.PathOf("out")));
    }

    private static string[] OptionsIn(string text) => [.. SetOption().Matches(text).SelectMany(match => match.Value.Split(' '))];

    // A batch waits to see whether a fresh file is still being written.
    private string Write(string name, string text)
    {
        string path = folder.Write(name, text);
        File.SetLastWriteTimeUtc(path, DateTime.UtcNow.AddHours(-1));
        return path;
    }

    private ToolResult Analyze(params string[] words) => Tool.Run(["analyze", .. words, "--output", folder.PathOf("out")]);

    private JsonNode Summary() =>
        JsonNode.Parse(File.ReadAllText(Directory.GetDirectories(folder.PathOf("out"))
            .Select(result => Path.Combine(result, "summary.json")).Single(File.Exists)))!;

    [GeneratedRegex(@"--set [a-z_.]+=[^\s)]+")]
    private static partial Regex SetOption();
}
