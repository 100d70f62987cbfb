using System.Globalization;
using Microsoft.Extensions.Logging.Abstractions;
using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Runner.Batch.Storage;

namespace RecordingPipeline.Runner.Cluster;

/// <summary>Turns a plan into Slurm jobs. What is unfinished is told from the results, so Slurm need keep no accounts.</summary>
internal sealed class Submitter
{
    private readonly BatchResult plan;
    private readonly SlurmQueue queue;
    private readonly SbatchOptions user;
    private readonly OutputFolder output;
    private readonly int shards;
    private readonly IReadOnlyList<int> unfinished;
    private QueuedJobs sent = new([]);

    public Submitter(BatchResult plan, SlurmCommand slurm)
    {
        this.plan = plan;
        queue = new SlurmQueue(slurm);
        user = new SbatchOptions(Settings.Options);
        output = new OutputFolder(plan.Directory);
        shards = Math.Min(Settings.Shards, plan.Recordings.Count);
        unfinished = plan.UnfinishedShards(shards);
    }

    public bool HasWork => unfinished.Count > 0;

    private SlurmSettings Settings => plan.Pipeline.Slurm;

    private string Folder => sent.Folder!;

    /// <summary>Ascending numbers as sbatch takes them: 1-3,7.</summary>
    public static string Ranges(IEnumerable<int> numbers) => string.Join(',', numbers.Index()
        .GroupBy(each => each.Item - each.Index, each => each.Item)
        .Select(run => run.Count() == 1 ? $"{run.First()}" : $"{run.First()}-{run.Last()}"));

    /// <summary>It does not call Slurm, and so shows as one array what a cluster's limit may split.</summary>
    public void Describe(TextWriter writer)
    {
        string[] options = [.. SbatchOptions.Optional("clusters", user.Clusters), .. ArrayOptions(unfinished)];
        writer.WriteLine(HasWork
            ? $"Would submit {unfinished.Count} of {shards} shards, then the merge: "
                + $"sbatch {string.Join(' ', options.Select(JobScript.Quote))}"
            : "Would submit nothing.");
    }

    /// <summary>Jobs that wait in the queue hold no lock yet.</summary>
    public void RequireEarlierJobsEnded()
    {
        if (StateFile.Read<QueuedJobs>(output.QueuedJobs) is not { } earlier)
        {
            return;
        }

        // Release 0.1 noted neither the folder nor the cluster.
        List<SlurmJob> live = queue.Live(earlier.Folder is null ? user.Clusters : earlier.Clusters)
            .FindAll(job => earlier.Ids.Contains(job.Id) || job.Folder == earlier.Folder);
        if (live.Count > 0)
        {
            string[] words = [.. SbatchOptions.Optional("clusters", live[0].Cluster), .. live.Select(job => job.Id)];
            throw new OutputBusyException($"Jobs submitted earlier for {output.Root} have not ended. "
                + $"Wait for them, or end them with 'scancel {string.Join(' ', words)}'.");
        }
    }

    public void Submit(string pipelinePath, string pipelineText, TextWriter writer, CancellationToken cancellation)
    {
        int longest = queue.LongestArray(user.Clusters);
        Freeze(pipelinePath, pipelineText, cancellation);
        try
        {
            foreach (IGrouping<int, int> array in unfinished.GroupBy(shard => (shard - 1) / longest * longest))
            {
                string id = SendArray(array, offset: array.Key);
                writer.WriteLine($"Submitted shards {Ranges(array)} of {shards} as job {id}. Logs: {Folder}");
            }
        }
        catch (IOException error) when (error is not UnconfirmedJobException && sent.Ids.Count > 0)
        {
            throw new IOException($"{error.Message} Earlier shards are queued: submit again when they have ended.", error);
        }
        catch (Exception error) when (error is not UnconfirmedJobException && sent.Ids.Count == 0)
        {
            Disk.Real.Delete(output.QueuedJobs);
            FolderTree.Delete(Folder);
            throw;
        }

        writer.WriteLine($"Submitted the merge as job {SendMerge()}.");
    }

    private void Freeze(string pipelinePath, string pipelineText, CancellationToken cancellation)
    {
        // Locked only while writing, since the first task may start before sbatch returns.
        using var session = new BatchSession(plan.Pipeline, null, NullLogger.Instance, cancellation);
        session.Tables.RequireRoomFor(BatchTables.NamesFor(plan.Pipeline));
        string folder = Enumerable.Range(1, int.MaxValue - 1)
            .Select(number => Path.Combine(output.Submissions, number.ToString("D4", CultureInfo.InvariantCulture)))
            .First(path => !Path.Exists(path));
        new Submission(pipelinePath, pipelineText, output.Root, [.. plan.Recordings.Select(state => state.Job)])
            .Write(Path.Combine(folder, Submission.FileName), folder);
        new ShardNote(shards).Write(output.ShardNote, folder);

        // Or the merge would report an old fault in place of a shard that never ran.
        FolderTree.Delete(output.Faults);

        // Before any job is sent, so that the next submission finds one whose id never came back.
        Note(new QueuedJobs([], folder, user.Clusters));
    }

    private string SendArray(IEnumerable<int> numbers, int offset)
    {
        string script = JobScript.ForShard(Path.Combine(Folder, Submission.FileName), shards, Settings.Cpus, offset);
        string[] options = ArrayOptions(numbers.Select(shard => shard - offset));
        return offset == 0
            ? Send(options, script, "shard.sh", "shard-%a.log")
            : Send(options, script, $"shard-{offset}.sh", $"shard-{offset}+%a.log");
    }

    private string SendMerge()
    {
        // After any ending: waiting for success would leave the merge pending for ever once a task is killed.
        string arrays = string.Join(':', sent.Ids);
        string[] options = [.. Resources(cpus: 1), $"--job-name={SlurmQueue.MergeJobName}", $"--dependency=afterany:{arrays}"];
        try
        {
            return Send(options, JobScript.ForMerge(Path.Combine(Folder, Submission.FileName)), "merge.sh", "merge.log");
        }
        catch (IOException error)
        {
            string cause = (error is UnconfirmedJobException ? error.InnerException! : error).Message;
            throw new IOException($"{cause} The shards are queued: run 'vmpipe merge' when they have ended.", error);
        }
    }

    private string Send(string[] options, string script, string scriptName, string log)
    {
        string scriptPath = Path.Combine(Folder, scriptName);
        File.WriteAllText(scriptPath, script);

        // Slurm expands % anywhere in a log's path, unless that has a backslash: then the tasks share one file.
        string escape = Folder.Contains('\\') ? @"\" : "%";
        string logPath = Path.Combine(Folder.Replace(escape, escape + escape, StringComparison.Ordinal), log);
        SlurmJob job = queue.Send([.. options, $"--output={logPath}", "--open-mode=append", scriptPath], sent);

        // The rest go where the first went, since a job can wait only for those of its own cluster.
        Note(sent with { Ids = [.. sent.Ids, job.Id], Clusters = job.Cluster });
        return job.Id;
    }

    private void Note(QueuedJobs jobs) => (sent = jobs).Write(output.QueuedJobs, Folder);

    private string[] ArrayOptions(IEnumerable<int> indices) =>
    [
        .. Resources(Settings.Cpus), $"--job-name={SlurmQueue.ShardJobName}", $"--array={Ranges(indices)}{user.Throttle}",
        .. SbatchOptions.Optional("dependency", ArrayDependency()),
    ];

    // A throttle holds within one array, so throttled arrays take turns. Slurm cannot join "any of" (?) with "all of" (,).
    private string? ArrayDependency() => user.Throttle.Length == 0 || sent.Ids.Count == 0 ? user.Dependency
        : user.Dependency is null || user.Dependency.Contains('?') ? $"afterany:{sent.Ids[^1]}"
        : $"{user.Dependency},afterany:{sent.Ids[^1]}";

    private IEnumerable<string> Resources(int cpus) =>
    [
        $"--cpus-per-task={cpus}",
        .. SbatchOptions.Optional("partition", Settings.Partition),
        .. SbatchOptions.Optional("time", Settings.TimeLimit()),
        .. SbatchOptions.Optional("mem", Settings.Memory is { } size ? $"{ByteSize.Parse(size) / ByteSize.Megabyte}M" : null),
        .. user.Others,
    ];
}
