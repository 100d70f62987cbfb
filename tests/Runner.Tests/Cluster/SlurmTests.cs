using System.Text.RegularExpressions;
using RecordingPipeline.Runner.Batch.Storage;
using RecordingPipeline.Runner.Cluster;
using RecordingPipeline.Runner.Tests.Batch;

namespace RecordingPipeline.Runner.Tests.Cluster;

/// <summary>On the cluster that .ci/slurm starts, and never on one that the machine happens to belong to.</summary>
public sealed partial class SlurmTests
{
    [Fact]
    public void A_killed_task_is_named_and_submitted_again_to_give_the_local_results()
    {
        UseTestCluster();
        const string Settings = Lab.Inputs + Lab.Quick + "slurm: {shards: 3, partition: main, time: 5 min, memory: 1 GB}";
        using var lab = new Lab(5, Settings, name: "it's a \"lab\" $HOME `id` 100%j");
        var output = new OutputFolder(lab.Results);

        string array = JobId().Match(Submit(lab)).Groups[1].Value;

        // An input that never rests keeps the task from finishing before it is killed.
        Lab.WaitFor("shard 2 to start", () => Touch() && (HasStarted() || HaveEnded(output)), 100);
        SlurmClient.Run("scancel", ["--signal=KILL", "--batch", $"{array}_2"]);
        Lab.WaitFor("the jobs to end", () => Touch() && HaveEnded(output), pollMs: 200);

        Assert.Contains("Missing shards: 2/3.", File.ReadAllText(Path.Combine(output.Submissions, "0001", "merge.log")));
        Assert.Contains("Submitted shards 2 of 3", Submit(lab));
        Lab.WaitFor("the jobs to end", () => HaveEnded(output), pollMs: 200);
        Tool.Run("run", lab.PipelinePath, "--output", lab.PathOf("local"));
        Assert.Equal(Lab.Snapshot(lab.PathOf("local")), Lab.Snapshot(lab.Results));
        Assert.Contains("nothing was submitted", Submit(lab));

        bool HasStarted() => Directory.GetFiles(output.Locks, "2-of-3+*").Length > 0;

        bool Touch()
        {
            File.SetLastWriteTimeUtc(lab.PathOf("data/cell2.h5"), DateTime.UtcNow);
            return true;
        }
    }

    [Fact]
    public void Throttled_arrays_whose_ids_never_came_back_are_found_and_run_every_shard()
    {
        UseTestCluster();
        using var lab = new Lab(3, Lab.Inputs + Lab.Quick + "slurm: {memory: 1 GB, options: [--array=%1]}", name: "a lab");
        var submitter = new Submitter(lab.Plan(), (program, arguments) => (program, SlurmClient.Run(program, arguments)) switch
        {
            ("sbatch", _) => throw new IOException(MockSlurm.TimeOut),
            ("scontrol", var answer) => answer.Replace("= 1001", "= 3", StringComparison.Ordinal),
            (_, var answer) => answer,
        });
        var output = new OutputFolder(lab.Results);

        submitter.Submit(
            lab.PipelinePath, File.ReadAllText(lab.PipelinePath), TextWriter.Null, TestContext.Current.CancellationToken);
        Assert.Throws<OutputBusyException>(submitter.RequireEarlierJobsEnded);
        Lab.WaitFor("the jobs to end", () => HaveEnded(output), pollMs: 200);

        Assert.Equal(3, StateFile.Read<QueuedJobs>(output.QueuedJobs)!.Ids.Count);
        Assert.Equal(["done", "done", "done"], lab.Column("status"));
    }

    private static void UseTestCluster()
    {
        string? configuration = Environment.GetEnvironmentVariable("VMPIPE_TEST_SLURM");
        Prerequisite.Require(File.Exists(configuration), "the cluster of .ci/slurm, named by VMPIPE_TEST_SLURM");
        Environment.SetEnvironmentVariable("SLURM_CONF", configuration);
    }

    private static string Submit(Lab lab)
    {
        ToolResult result = Tool.Run("submit", lab.PipelinePath);
        Assert.True(result.ExitCode == 0, result.Error);
        return result.Output;
    }

    private static bool HaveEnded(OutputFolder output)
    {
        string ids = string.Join(',', StateFile.Read<QueuedJobs>(output.QueuedJobs)!.Ids);
        return SlurmClient.Run("squeue", ["--noheader", $"--jobs={ids}"]) == "";
    }

    [GeneratedRegex(@"as job (\d+)")]
    private static partial Regex JobId();
}
