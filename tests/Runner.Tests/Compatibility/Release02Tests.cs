using System.Text.Json.Nodes;
using RecordingPipeline.Ingest;
using RecordingPipeline.Reports;
using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Runner.Tests.Batch;
using RecordingPipeline.Runner.Tests.Commands.Modelling;

namespace RecordingPipeline.Runner.Tests.Compatibility;

/// <summary>What users stored with release 0.2 still opens, whole. A later analysis may well give other numbers.</summary>
public sealed class Release02Tests
{
    private static readonly FrozenFiles Frozen = new("Release02");

    [Fact]
    public void A_pipeline_keeps_its_meaning() => Frozen.AssertPipelineKeepsItsMeaning();

    [Fact]
    public void Run_state_loses_nothing_on_being_read() => Frozen.AssertRunStateLosesNothing();

    [Fact]
    public void A_model_file_keeps_its_meaning()
    {
        using var folder = new ScratchFolder();

        ToolResult result = Tool.Run(
            "predict", Frozen.PathOf("settings/model.yaml"), "--stationary", "--method", "deterministic",
            "--duration", "1ms", "--step", "1ms", "--output", folder.PathOf("mean.csv"));

        // With the shared and the synchronous events, each of the three types has a mean of 3 nS, beside a leak of 10 nS.
        Assert.True(result.ExitCode == 0, result.Error);
        Assert.Equal(((10 * -60) + (3 * -80)) / 19.0, CsvColumns.Read(folder.PathOf("mean.csv"))["vm_mean_mV"][0], 1e-4);
    }

    [Theory]
    [InlineData("pair.h5")]
    [InlineData("pair.arrow")]
    public void A_recording_gives_its_sweeps_and_stimuli(string name)
    {
        Recording recording = RecordingReader.Read(Frozen.PathOf($"lab/{name}"));

        Assert.Equal(2000, recording.SampleRateHz, 1e-6);
        Assert.Equal(Enumerable.Repeat(400, 8), recording.Sweeps.Select(sweep => sweep.VoltageMv.Length));
        Assert.All(recording.Sweeps, sweep => Assert.Equal([50.0, 100.0], sweep.StimulusTimesMs!));
    }

    [Fact]
    public void Summaries_give_every_parameter_that_they_hold()
    {
        SummaryRow[] rows = [.. Frozen.ResultFolders().Select(SummaryRow.Read)];

        Assert.Equal(
            ["minis.h5 done", "minis.h5 done", "pair.arrow done", "pair.h5 failed"],
            rows.Select(row => $"{row.Source} {row.Status}").Order(StringComparer.Ordinal));
        Assert.All(Frozen.ResultFolders().Zip(rows).Where(each => each.Second.Failure is null), each =>
        {
            JsonNode stored = JsonNode.Parse(File.ReadAllBytes(Path.Combine(each.First, "summary.json")))!;
            Assert.Equal(
                stored["parameters"]!.AsObject().Select(pair => (pair.Key, (double?)pair.Value!["value"] ?? double.NaN)),
                each.Second.Parameters.Select(pair => (pair.Key, pair.Value.Value)));
        });
    }

    [Fact]
    public void The_tables_of_a_batch_can_be_made_from_its_results()
    {
        using var folder = new ScratchFolder();
        SummaryRow[] rows = [.. Frozen.ResultFolders().Select(SummaryRow.Read)];

        BatchOutput.Write(folder.Root, rows, new OutputSettings { Csv = true }, Frozen.PathOf("lab/output"));

        Assert.Equal(1 + rows.Length, File.ReadAllLines(folder.PathOf("summary.csv")).Length);
        Assert.All(Directory.GetFiles(Frozen.PathOf("lab/output"), "*.arrow"),
            table => Assert.True(File.Exists(folder.PathOf(Path.GetFileName(table))), table));
    }

    [Fact]
    public void A_run_takes_the_results_folder_as_its_own()
    {
        using Lab lab = Frozen.CopyLab();

        Assert.All(lab.Pending(), line => Assert.Matches(@": ((settings changed|made by version 0\.2\.0)(, )?)+$", line));
        BatchResult result = lab.Run(new BatchOptions { Force = true });

        // A file that it did not know as its own would have been refused, or set aside under another name.
        var published = result.Recordings.Where(state => state.Standing == Standing.Published).Select(state => state.Job.Folder);
        Assert.Equal(Frozen.ResultFolders().Select(Path.GetFileName), published.Order(StringComparer.Ordinal));
        Assert.Empty(Directory.GetFiles(lab.PathOf("output"), "*.edited*", SearchOption.AllDirectories));
    }
}
