using System.Text.Json.Nodes;
using RecordingPipeline.Runner.Commands.Plumbing;
using RecordingPipeline.Runner.Hosting;
using RecordingPipeline.Runner.Tests.Batch;

namespace RecordingPipeline.Runner.Tests.Hosting;

public sealed class DisplayTests
{
    [Fact]
    public void A_json_log_has_an_object_for_each_event()
    {
        using var lab = new Lab(1);
        lab.Write("data/bad.h5", "not a recording");

        ToolResult result = Tool.Run("run", lab.PipelinePath, "--log-format", "json", "--jobs", "1");

        JsonNode[] events = [.. result.Error.TrimEnd().Split('\n').Select(line => JsonNode.Parse(line)!)];
        Assert.Equal(
            ["batch_started", "recording_failed", "recording_analysed", "batch_finished"],
            events.Select(each => (string?)each["event"]));
        Assert.Equal(("error", "data/bad.h5"), ((string?)events[1]["level"], (string?)events[1]["source"]));
        Assert.Equal(1, (int)events[3]["failed"]!);
    }

    [Fact]
    public void A_plain_log_is_timed_lines_whatever_the_files_are_called()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Names cannot hold control characters.");
        using var lab = new Lab(0);
        lab.Record("data/two\nlines\u001b[2J.h5", 1);

        ToolResult result = Tool.Run("run", lab.PipelinePath);

        Assert.Equal(0, result.ExitCode);
        Assert.All(result.Error.TrimEnd().Split('\n'), line => Assert.Matches(@"^\d{4}-\d\d-\d\dT[\d:]{8}Z \P{C}+$", line));
    }

    [Fact]
    public async Task A_terminal_gets_a_closing_table_in_which_names_stay_text()
    {
        using var lab = new Lab(0);
        lab.Record("data/[red]1.h5", 1);
        lab.Write("data/bad.h5", "not a recording");
        using var screen = new StringWriter();

        var terminal = new Terminal(TextWriter.Null, TextWriter.Synchronized(screen), IsInteractive: true);
        await CommandLine.RunAsync(["run", lab.PipelinePath], terminal, TestContext.Current.CancellationToken);

        Assert.Matches(@"data/\[red\]1\.h5  .*analysed.* The ", screen.ToString());
        Assert.Matches(@"data/bad\.h5  .*failed", screen.ToString());
    }

    [Theory]
    [InlineData(0, "estimating the time left")]
    [InlineData(0.75, "20 s left")]
    [InlineData(0.25, "3 min left")]
    [InlineData(0.005, "3.3 h left")]
    public void The_time_left_follows_from_the_first_minute(double fractionDone, string expected) =>
        Assert.Equal(expected, ProgressBar.TimeLeft(TimeSpan.FromMinutes(1), fractionDone));
}
