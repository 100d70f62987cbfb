using System.Globalization;
using System.Text.RegularExpressions;
using RecordingPipeline.Runner.Configuration;

namespace RecordingPipeline.Runner.Cluster;

/// <summary>A job of vmpipe's. An id means something only on its own cluster, which is null for the local one.</summary>
internal sealed record SlurmJob(string Id, string? Cluster, string Folder);

/// <summary>sbatch gave no job id, and the job may be queued all the same.</summary>
internal sealed class UnconfirmedJobException(Exception error) : IOException(
    $"{error.Message} Slurm may have taken the job all the same. Submit again in a while: that sends nothing while it is queued.",
    error);

/// <summary>What vmpipe asks of Slurm's commands, and how it reads their answers.</summary>
internal sealed partial class SlurmQueue(SlurmCommand slurm)
{
    public const string ShardJobName = "vmpipe";
    public const string MergeJobName = "vmpipe-merge";

    // The default of slurm.conf.
    private const int UsualMaxArraySize = 1001;

    /// <summary>vmpipe's jobs that have not ended.</summary>
    public List<SlurmJob> Live(string? clusters)
    {
        // By name, because asking for an id that Slurm has forgotten is an error. Headers stay, since they name the cluster.
        string[] where = SbatchOptions.Optional("clusters", clusters);
        string answer = slurm("squeue", [.. where, "--all", $"--name={ShardJobName},{MergeJobName}", "--format=%F %Z"]);
        List<SlurmJob> jobs = [];
        string? cluster = clusters;
        foreach (string[] words in answer.Split('\n', StringSplitOptions.TrimEntries).Select(line => line.Split(' ', 2)))
        {
            if (words is ["CLUSTER:", string name])
            {
                cluster = name;
            }
            else if (IsId(words[0]))
            {
                jobs.Add(new SlurmJob(words[0], cluster, words is [_, string folder] ? folder : ""));
            }
        }

        return [.. jobs.Distinct()];
    }

    /// <summary>The highest index that an array may have, when it counts from 1.</summary>
    public int LongestArray(string? clusters)
    {
        // scontrol takes one cluster at a time, and sbatch may choose any of them.
        string?[] each = clusters?.Split(',') ?? new string?[] { null };
        int longest = each.Select(Configuration).Min(text => Math.Min(
            (Number(MaxArraySize().Match(text)) ?? UsualMaxArraySize) - 1, Number(MaxArrayTasks().Match(text)) ?? int.MaxValue));
        return longest > 0
            ? longest
            : throw new SettingsException(
                "This cluster allows no job arrays. Send 'vmpipe run --shard I/N' as jobs of your own, then 'vmpipe merge'.");

        static int? Number(Match match) =>
            int.TryParse(match.Groups[1].Value, CultureInfo.InvariantCulture, out int number) ? number : null;
    }

    /// <param name="arguments">For sbatch, but for the cluster and the working folder.</param>
    /// <param name="sent">The jobs of this submission so far.</param>
    /// <exception cref="UnconfirmedJobException">It may or may not be queued.</exception>
    /// <exception cref="IOException">Slurm refused it.</exception>
    public SlurmJob Send(string[] arguments, QueuedJobs sent)
    {
        string folder = sent.Folder!;
        string answer;
        try
        {
            string[] where = SbatchOptions.Optional("clusters", sent.Clusters);
            answer = slurm("sbatch", [.. where, "--parsable", $"--chdir={folder}", .. arguments]);
        }
        catch (IOException error)
        {
            return FindUnconfirmed(sent)
                ?? throw (LostAnswer().IsMatch(error.Message) ? new UnconfirmedJobException(error) : error);
        }

        // A site's wrapper may print notices around the line, which is "id" or "id;cluster". Without --clusters the name is of
        // no use, and asking by it needs an accounting database that the site may not have.
        return answer.Split('\n', StringSplitOptions.TrimEntries).Select(line => line.Split(';'))
            .LastOrDefault(parts => IsId(parts[0])) is { } job
            ? new SlurmJob(job[0], sent.Clusters is null ? null : job.ElementAtOrDefault(1) ?? sent.Clusters, folder)
            : FindUnconfirmed(sent)
                ?? throw new UnconfirmedJobException(new IOException($"sbatch gave no job id, but '{answer.Trim()}'."));
    }

    // A busy controller may queue a job and answer too late.
    private SlurmJob? FindUnconfirmed(QueuedJobs sent)
    {
        try
        {
            return Live(sent.Clusters).Find(job => job.Folder == sent.Folder && !sent.Ids.Contains(job.Id));
        }
        catch (IOException)
        {
            return null;
        }
    }

    private string Configuration(string? cluster)
    {
        try
        {
            return slurm("scontrol", [.. SbatchOptions.Optional("clusters", cluster), "show", "config"]);
        }
        catch (Exception error) when (error is IOException or SettingsException)
        {
            // Some sites keep scontrol from users.
            return "";
        }
    }

    private static bool IsId(string text) => text.Length > 0 && text.All(char.IsAsciiDigit);

    [GeneratedRegex(@"\bMaxArraySize\s*=\s*([0-9]+)")]
    private static partial Regex MaxArraySize();

    [GeneratedRegex(@"\bmax_array_tasks=([0-9]+)")]
    private static partial Regex MaxArrayTasks();

    // The errors of slurm_errno.c that can arise after the request has gone out.
    [GeneratedRegex(
        "timed out|time-?out|zero bytes|receive failure|shutdown failure|connection reset|unexpected m|insane message",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex LostAnswer();
}
