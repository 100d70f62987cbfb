using System.Globalization;
using Microsoft.Extensions.Logging.Abstractions;
using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Runner.Batch.Storage;

namespace RecordingPipeline.Runner.Cluster;

/// <summary>Turns a plan into Slurm jobs. What is unfinished is told from the results, so Slurm need keep no accounts.</summary>
internal sealed class Submitter
{
    private const string ShardJobName = "vmpipe";
    private const string MergeJobName = "vmpipe-merge";

    private readonly BatchResult plan;
    private readonly SlurmCommand slurm;
    private readonly OutputFolder output;
    private readonly int shards;
    private readonly IReadOnlyList<int> unfinished;

    public Submitter(BatchResult plan, SlurmCommand slurm)
    {
        this.plan = plan;
        this.slurm = slurm;
        output = new OutputFolder(plan.Directory);
        shards = Math.Min(Settings.Shards, plan.Recordings.Count);
        unfinished = plan.UnfinishedShards(shards);
    }

    public bool HasWork => unfinished.Count > 0;

    private SlurmSettings Settings => plan.Pipeline.Slurm;

    /// <summary>Ascending numbers as sbatch takes them: 1-3,7.</summary>
    public static string Ranges(IReadOnlyList<int> numbers) => string.Join(',', numbers.Index()
        .GroupBy(each => each.Item - each.Index, each => each.Item)
        .Select(run => run.Count() == 1 ? $"{run.First()}" : $"{run.First()}-{run.Last()}"));

    public void Describe(TextWriter writer) => writer.WriteLine(HasWork
        ? $"Would submit {unfinished.Count} of {shards} shards, then the merge: "
            + $"sbatch {string.Join(' ', ArrayOptions().Select(JobScript.Quote))}"
        : "Would submit nothing.");

    /// <summary>Jobs that wait in the queue hold no lock yet.</summary>
    public void RequireEarlierJobsEnded()
    {
        if (StateFile.Read<QueuedJobs>(output.QueuedJobs) is not { } earlier)
        {
            return;
        }

        // By name, because asking for an id that Slurm has forgotten is an error.
        string queue = slurm("squeue", ["--noheader", "--all", $"--name={ShardJobName},{MergeJobName}", "--format=%F"]);
        string[] live = [.. earlier.Ids.Intersect(queue.Split('\n', StringSplitOptions.TrimEntries))];
        if (live.Length > 0)
        {
            throw new OutputBusyException($"Jobs submitted earlier for {output.Root} have not ended. "
                + $"Wait for them, or end them with 'scancel {string.Join(' ', live)}'.");
        }
    }

    public void Submit(string pipelinePath, string pipelineText, TextWriter writer, CancellationToken cancellation)
    {
        string folder = Freeze(pipelinePath, pipelineText, cancellation);
        string array;
        try
        {
            array = Send(ArrayOptions(), folder, "shard.sh", "shard-%a.log");
        }
        catch
        {
            FolderTree.Delete(folder);
            throw;
        }

        new QueuedJobs([array]).Write(output.QueuedJobs, folder);
        writer.WriteLine($"Submitted shards {Ranges(unfinished)} of {shards} as job {array}. Logs: {folder}");

        // After any ending: waiting for success would leave the merge pending for ever once a task is killed.
        string[] options = [.. Resources(cpus: 1), $"--job-name={MergeJobName}", $"--dependency=afterany:{array}"];
        try
        {
            string merge = Send(options, folder, "merge.sh", "merge.log");
            new QueuedJobs([array, merge]).Write(output.QueuedJobs, folder);
            writer.WriteLine($"Submitted the merge as job {merge}.");
        }
        catch (IOException error)
        {
            throw new IOException($"{error.Message} The shards are queued: run 'vmpipe merge' when they have ended.", error);
        }
    }

    private string Freeze(string pipelinePath, string pipelineText, CancellationToken cancellation)
    {
        // Locked only while writing, since the first task may start before sbatch returns.
        using var session = new BatchSession(plan.Pipeline, null, NullLogger.Instance, cancellation);
        session.Tables.RequireRoomFor(BatchTables.NamesFor(plan.Pipeline));
        string folder = Enumerable.Range(1, int.MaxValue - 1)
            .Select(number => Path.Combine(output.Submissions, number.ToString("D4", CultureInfo.InvariantCulture)))
            .First(path => !Path.Exists(path));
        string file = Path.Combine(folder, Submission.FileName);
        new Submission(pipelinePath, pipelineText, output.Root, [.. plan.Recordings.Select(state => state.Job)])
            .Write(file, folder);
        new ShardNote(shards).Write(output.ShardNote, folder);
        File.WriteAllText(Path.Combine(folder, "shard.sh"), JobScript.ForShard(file, shards, Settings.Cpus));
        File.WriteAllText(Path.Combine(folder, "merge.sh"), JobScript.ForMerge(file));

        // Or the merge would report an old fault in place of a shard that never ran.
        FolderTree.Delete(output.Faults);
        return folder;
    }

    private string Send(string[] options, string folder, string script, string log)
    {
        // Slurm expands % anywhere in a log's path, unless that has a backslash: then the tasks share one file.
        string escape = folder.Contains('\\') ? @"\" : "%";
        string logPath = Path.Combine(folder.Replace(escape, escape + escape, StringComparison.Ordinal), log);
        string[] places = [$"--chdir={folder}", $"--output={logPath}", "--open-mode=append"];
        string answer = slurm("sbatch", [.. options, "--parsable", .. places, Path.Combine(folder, script)]);

        // A site's wrapper may print notices around the line, which is "id" or "id;cluster".
        return answer.Split('\n', StringSplitOptions.TrimEntries).Select(line => line.Split(';')[0])
            .LastOrDefault(id => id.Length > 0 && id.All(char.IsAsciiDigit))
            ?? throw new IOException($"sbatch gave no job id, but '{answer.Trim()}'.");
    }

    private string[] ArrayOptions() =>
        [.. Resources(Settings.Cpus), $"--job-name={ShardJobName}", $"--array={Ranges(unfinished)}"];

    private IEnumerable<string> Resources(int cpus) => new[]
    {
        $"--cpus-per-task={cpus}",
        Settings.Partition is null ? null : $"--partition={Settings.Partition}",
        Settings.Time is null ? null : $"--time={Settings.TimeLimit()}",
        Settings.Memory is null ? null : $"--mem={ByteSize.Parse(Settings.Memory) / ByteSize.Megabyte}M",
    }.OfType<string>().Concat(Settings.Options);
}
