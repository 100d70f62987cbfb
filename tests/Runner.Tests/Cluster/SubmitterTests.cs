using System.Diagnostics;
using CsCheck;
using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Runner.Batch.Storage;
using RecordingPipeline.Runner.Cluster;
using RecordingPipeline.Runner.Tests.Batch;

namespace RecordingPipeline.Runner.Tests.Cluster;

/// <summary>Against <see cref="MockSlurm"/>.</summary>
public sealed class SubmitterTests : IDisposable
{
    private const string Slurm =
        "slurm: {shards: 4, partition: short, time: 1.5 h, memory: 2 GB, cpus: 3, options: [--account=lab]}";

    private readonly Lab lab = new(5, Lab.Inputs + Lab.Quick + Slurm);
    private readonly MockSlurm slurm = new();

    public void Dispose() => lab.Dispose();

    [Fact]
    public void Unfinished_shards_are_sent_with_the_settings_and_the_merge_follows_any_ending()
    {
        lab.Run(new BatchOptions { Shard = new Shard(2, 4) });

        Submit();

        string[] shared = ["--partition=short", "--time=90", "--mem=2048M", "--account=lab"];
        Assert.Superset(new HashSet<string>([.. shared, "--array=1,3-4", "--cpus-per-task=3"]),
            slurm.Jobs[0].Arguments.ToHashSet());
        Assert.Superset(new HashSet<string>([.. shared, "--dependency=afterany:101"]), slurm.Jobs[1].Arguments.ToHashSet());
    }

    [Fact]
    public void Jobs_use_the_inputs_and_settings_of_the_moment_of_submission()
    {
        Submit();
        lab.Record("data/cell0.h5", seed: 9);
        lab.Configure("broken: [");
        string frozen = Path.Combine(slurm.Jobs[0]["chdir"]!, Submission.FileName);

        Array.ForEach([1, 2, 3, 4], shard => Tool.Run("run", "--submission", frozen, "--shard", $"{shard}/4"));

        Assert.Equal(0, Tool.Run("merge", "--submission", frozen).ExitCode);
        Assert.Equal(Enumerable.Range(1, 5).Select(number => $"data/cell{number}.h5"), lab.Column("source"));
    }

    [Fact]
    public void A_second_submission_waits_for_the_jobs_of_the_first()
    {
        Submit();
        slurm.Jobs.RemoveAt(0);
        slurm.Jobs.Add(new MockJob("7", MockSlurm.Local, ["--job-name=vmpipe", "--chdir=/another/lab"]));

        Assert.Contains("'scancel 102'", Assert.Throws<OutputBusyException>(Submit).Message);

        slurm.Jobs.RemoveAt(0);
        Assert.Contains("as job 103", Submit());
    }

    [Theory]
    [InlineData("--clusters=far")]
    [InlineData("--cluster=far")]
    [InlineData("'--clusters=near,far'")]
    public void Jobs_on_another_cluster_stay_together_and_are_looked_for_there(string option)
    {
        UseOptions(option);
        Submit();
        UseOptions("");

        Assert.Equal(["far", "far"], slurm.Jobs.Select(job => job.Cluster));
        Assert.Contains("'scancel --clusters=far 101 102'", Assert.Throws<OutputBusyException>(Submit).Message);
    }

    [Fact]
    public void Jobs_that_release_0_1_noted_are_looked_for_on_the_cluster_of_the_settings()
    {
        UseOptions("--clusters=far");
        lab.Write("results/.vmpipe/slurm/jobs.json", """{"version":1,"ids":["41"]}""");
        slurm.Jobs.Add(new MockJob("41", "far", ["--job-name=vmpipe"]));

        Assert.Throws<OutputBusyException>(Submit);
    }

    [Theory]
    [InlineData(1, "")]
    [InlineData(2, "")]
    [InlineData(1, "'--clusters=near,far'")]
    public void A_job_that_was_queued_before_sbatch_timed_out_is_taken_up(int call, string options)
    {
        UseOptions(options);
        slurm.TimesOutAt = call;

        Assert.Contains("Submitted the merge as job 102.", Submit());

        Assert.Equal([null, "afterany:101"], slurm.Jobs.Select(job => job["dependency"]));
        Assert.Single(slurm.Jobs.DistinctBy(job => job.Cluster));
    }

    [Fact]
    public void A_job_that_nothing_could_confirm_keeps_its_files_and_is_not_sent_twice()
    {
        (slurm.TimesOutAt, slurm.Broken) = (1, "squeue");
        Assert.Contains("may have taken the job", Assert.Throws<UnconfirmedJobException>(Submit).Message);
        slurm.Broken = null;

        Assert.Contains("'scancel 101'", Assert.Throws<OutputBusyException>(Submit).Message);

        Assert.True(File.Exists(Path.Combine(Assert.Single(slurm.Jobs)["chdir"]!, Submission.FileName)));
    }

    [Fact]
    public void A_refused_submission_leaves_nothing_behind()
    {
        slurm.MostJobs = 0;

        Assert.Contains("QOS policy", Assert.Throws<IOException>(Submit).Message);

        Assert.Empty(Directory.GetFileSystemEntries(new OutputFolder(lab.Results).Submissions));
    }

    [Theory]
    [InlineData("--array=%2, --dependency=afterok:9")]
    [InlineData("--arr=0-99%2, --depend=afterok:9")]
    public void The_users_throttle_and_dependency_are_for_the_shards_alone(string options)
    {
        UseOptions(options);

        Submit();

        Assert.Equal(
            [["--array=1-5%2", "--dependency=afterok:9"], ["--dependency=afterany:101"]],
            slurm.Jobs.Select(job => job.Arguments.Where(word => word[..5] is "--arr" or "--dep").ToArray()));
    }

    [Theory]
    [InlineData(3, 1000, 3)]
    [InlineData(1001, 3, 2)]
    [InlineData(5, 1000, 2)]
    [InlineData(6, 1000, 1)]
    public void Shards_beyond_the_clusters_limit_go_in_further_arrays(int maxArraySize, int maxArrayTasks, int arrays)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs a POSIX shell.");
        UseOptions("");
        (slurm.MaxArraySize, slurm.MaxArrayTasks) = (maxArraySize, maxArrayTasks);
        lab.Run(new BatchOptions { Shard = new Shard(3, 5) });

        Submit();

        List<MockJob> sent = slurm.Jobs[..^1];
        Assert.Equal(["1/5", "2/5", "4/5", "5/5"], sent.SelectMany(ShardsRunBy));
        Assert.Equal(arrays, sent.DistinctBy(job => job["output"]).Count());
        Assert.Equal($"afterany:{string.Join(':', sent.Select(job => job.Id))}", slurm.Jobs[^1]["dependency"]);
    }

    [Fact]
    public void Throttled_arrays_take_turns()
    {
        UseOptions("--array=%2, --dependency=afterok:9");
        slurm.MaxArraySize = 4;

        Submit();

        Assert.Equal(["afterok:9", "afterok:9,afterany:101", "afterany:101:102"], slurm.Jobs.Select(job => job["dependency"]));
    }

    [Fact]
    public void Arrays_that_were_sent_before_one_was_refused_are_waited_for()
    {
        (slurm.MaxArraySize, slurm.MostJobs) = (3, 1);

        Assert.Contains("submit again when they have ended", Assert.Throws<IOException>(Submit).Message);

        Assert.Throws<OutputBusyException>(Submit);
    }

    [Fact]
    public void A_site_that_hides_its_limits_is_taken_to_have_the_usual_ones()
    {
        slurm.Broken = "scontrol";

        Assert.Equal(1000, new SlurmQueue(slurm.Run).LongestArray(null));
    }

    [Fact]
    public void Any_text_is_one_word_to_the_shell()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs a POSIX shell.");
        Gen.String[Gen.Char["a '\"$`\\\n*?;&|<>(){}~#%!=é"], 0, 12].Array[40].Sample(
            words =>
            {
                string script = $"printf '%s@' {string.Join(' ', words.Select(JobScript.Quote))}";
                using Process shell = Process.Start(
                    new ProcessStartInfo("sh", ["-c", script]) { RedirectStandardOutput = true, WorkingDirectory = lab.Root })!;
                Assert.Equal(string.Concat(words.Select(word => word + "@")), shell.StandardOutput.ReadToEnd());
            },
            seed: "0N0XIzNsQ0O2",
            iter: 1);
    }

    private string Submit()
    {
        using var writer = new StringWriter();
        var submitter = new Submitter(lab.Plan(), slurm.Run);
        submitter.RequireEarlierJobsEnded();
        submitter.Submit(lab.PipelinePath, File.ReadAllText(lab.PipelinePath), writer, TestContext.Current.CancellationToken);
        return writer.ToString();
    }

    private void UseOptions(string options) => lab.Configure(Lab.Inputs + Lab.Quick + $"slurm: {{options: [{options}]}}");

    // What the shell makes of the script's last word, for each task of an array.
    private static string[] ShardsRunBy(MockJob job)
    {
        string word = File.ReadAllText(job.Arguments[^1]).Split("--shard ")[1];
        string script = $"for SLURM_ARRAY_TASK_ID in {string.Join(' ', job.Indices)}; do echo {word} done";
        using Process shell = Process.Start(new ProcessStartInfo("sh", ["-c", script]) { RedirectStandardOutput = true })!;
        return shell.StandardOutput.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries);
    }
}
