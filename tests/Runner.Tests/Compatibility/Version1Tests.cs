using RecordingPipeline.Ingest;
using RecordingPipeline.Reports;
using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Runner.Tests.Batch;
using RecordingPipeline.Runner.Tests.Commands.Modelling;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Runner.Tests.Compatibility;

/// <summary>What users stored under version 1 of each format still opens, whole. If one fails, mend the code.</summary>
public sealed class Version1Tests
{
    private static readonly FrozenFiles Frozen = new("Version1");

    [Fact]
    public void A_pipeline_keeps_its_meaning() => Frozen.AssertPipelineKeepsItsMeaning();

    [Fact]
    public void A_model_file_keeps_its_meaning()
    {
        using var folder = new ScratchFolder();

        ToolResult result = Tool.Run(
            "predict", Frozen.PathOf("lab/model.yaml"), "--stationary", "--method", "deterministic",
            "--duration", "1ms", "--step", "1ms", "--output", folder.PathOf("mean.csv"));

        // 500 Hz x 4 nS x 2.5 ms is half the leak conductance.
        Assert.Equal(0, result.ExitCode);
        Assert.Equal(-60 / 1.5, CsvColumns.Read(folder.PathOf("mean.csv"))["vm_mean_mV"][0], 1e-4);
    }

    [Theory]
    [InlineData("cell.h5")]
    [InlineData("cell.arrow")]
    public void A_recording_gives_every_sample_and_current(string name)
    {
        Recording recording = RecordingReader.Read(Frozen.PathOf($"lab/{name}"));

        Assert.Equal(2000, recording.SampleRateHz, 1e-6);
        Assert.Equal([-20f, -20f, -20f, -20f], recording.Sweeps.Select(sweep => Assert.Single(sweep.CurrentPa!)));
        Assert.All(recording.Sweeps, sweep => Assert.Equal(300, sweep.VoltageMv.Length));
        Assert.Equal(
            [-12669.6872, -12071.4616, -12648.8099, -12390.9812],
            recording.Sweeps.Select(sweep => Math.Round(sweep.VoltageMv.Sum(mv => (double)mv), 4)));
    }

    [Fact]
    public void Summaries_give_their_rows()
    {
        SummaryRow[] rows = [.. Frozen.ResultFolders().Select(SummaryRow.Read).OrderBy(row => row.Status)];

        Assert.Equal(["cell.h5 done", "cell.arrow failed"], rows.Select(row => $"{row.Source} {row.Status}"));
        Assert.Equal((4, 2000, KeyValuePair.Create("animal", "m12")), (rows[0].Trials, rows[0].SampleRateHz, rows[0].Labels[0]));
        Assert.Contains(KeyValuePair.Create("excitatory.decay", new Parameter(2.5, "ms", Origin.Assumed)), rows[0].Parameters);
        Assert.Contains("absent", rows[1].Failure!.Cause, StringComparison.Ordinal);
    }

    [Fact]
    public void Run_state_loses_nothing_on_being_read() => Frozen.AssertRunStateLosesNothing();

    [Fact]
    public void A_run_takes_an_earlier_results_folder_as_its_own()
    {
        using Lab lab = Frozen.CopyLab();
        string[] before = [.. Lab.Snapshot(lab.PathOf("output")).Keys];

        // A later version, or a new setting's default, is reason to analyse again; nothing else is.
        Assert.All(lab.Pending(), line => Assert.Matches(@": ((settings changed|made by version 0\.1\.0)(, )?)+$", line));
        BatchResult result = lab.Run(new BatchOptions { Force = true });

        // A file that it did not know as its own would have been refused, or set aside under another name.
        Assert.Equal([Standing.Published, Standing.Published], result.Recordings.Select(state => state.Standing));
        Assert.Empty(before.Except(Lab.Snapshot(lab.PathOf("output")).Keys));
        Assert.DoesNotContain(lab.Log, line => line.StartsWith("warning", StringComparison.Ordinal));
    }
}
