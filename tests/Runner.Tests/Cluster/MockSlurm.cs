using System.Globalization;

namespace RecordingPipeline.Runner.Tests.Cluster;

internal sealed record MockJob(string Id, string Cluster, IReadOnlyList<string> Arguments)
{
    /// <summary>As in sbatch, the last mention of an option counts.</summary>
    public string? this[string option] => MockSlurm.ValueOf(option, Arguments);

    public int[] Indices =>
    [
        .. (this["array"]?.Split('%')[0].Split(',') ?? [])
            .Select(range => range.Split('-').Select(end => int.Parse(end, CultureInfo.InvariantCulture)).ToArray())
            .SelectMany(ends => Enumerable.Range(ends[0], ends[^1] - ends[0] + 1)),
    ];
}

/// <summary>sbatch, squeue and scontrol as their manuals describe them. Jobs wait until a test removes them.</summary>
internal sealed class MockSlurm
{
    public const string Local = "local";
    public const string TimeOut = "sbatch failed: Batch job submission failed: Socket timed out on send/recv operation.";

    private int sent;

    public List<MockJob> Jobs { get; } = [];

    public int MaxArraySize { get; set; } = 1001;

    public int MaxArrayTasks { get; set; } = 1000;

    /// <summary>The call of sbatch, from 1, that queues its job and then times out.</summary>
    public int TimesOutAt { get; set; }

    public int MostJobs { get; set; } = int.MaxValue;

    /// <summary>A command that fails whatever it is asked.</summary>
    public string? Broken { get; set; }

    public static string? ValueOf(string option, IEnumerable<string> arguments) =>
        arguments.LastOrDefault(word => word.StartsWith($"--{option}=", StringComparison.Ordinal))?.Split('=', 2)[1];

    public string Run(string program, IReadOnlyList<string> arguments)
    {
        string[]? clusters = ValueOf("clusters", arguments)?.Split(',');
        return program switch
        {
            _ when program == Broken => throw new IOException($"{program} failed: Unable to contact slurm controller."),
            "sbatch" => Queue(arguments, clusters),
            "squeue" when clusters is null => List(Local, arguments),
            "squeue" => string.Join('\n', clusters.Select(cluster => $"CLUSTER: {cluster}\n{List(cluster, arguments)}")),
            "scontrol" when clusters is not [_, _, ..] =>
                $"MaxArraySize            = {MaxArraySize}\nSchedulerParameters     = defer,max_array_tasks={MaxArrayTasks}\n",
            _ => throw new IOException($"{program} failed: Invalid request."),
        };
    }

    private string Queue(IReadOnlyList<string> arguments, string[]? clusters)
    {
        // Of several clusters, the one that can start a job first differs from call to call.
        var job = new MockJob($"{101 + sent}", clusters?[(sent + 1) % clusters.Length] ?? Local, arguments);
        string? refusal = job.Indices.Any(index => index >= MaxArraySize) || job.Indices.Length > MaxArrayTasks
            ? "Invalid job array specification"
            : Jobs.Count >= MostJobs ? "Job violates accounting/QOS policy"
            : null;
        Jobs.Add(refusal is null ? job : throw new IOException($"sbatch failed: Batch job submission failed: {refusal}."));
        return ++sent == TimesOutAt
            ? throw new IOException(TimeOut)
            : $"Welcome to the cluster\n{job.Id}{(clusters is null ? "" : $";{job.Cluster}")}\n";
    }

    private string List(string cluster, IReadOnlyList<string> arguments)
    {
        string[] names = ValueOf("name", arguments)!.Split(',');
        var rows = Jobs.Where(job => job.Cluster == cluster && names.Contains(job["job-name"]))
            .Select(job => (job.Id, Folder: job["chdir"])).Prepend((Id: "ARRAY_JOB_ID", Folder: "WORK_DIR"));
        return string.Concat(rows.Select(row => ValueOf("format", arguments)!
            .Replace("%F", row.Id, StringComparison.Ordinal).Replace("%Z", row.Folder, StringComparison.Ordinal) + "\n"));
    }
}
