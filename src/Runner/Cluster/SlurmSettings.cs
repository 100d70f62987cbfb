using System.Globalization;
using System.Text.RegularExpressions;
using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Cluster;

/// <summary>What <c>submit</c> asks of Slurm. What is left out is the cluster's default.</summary>
internal sealed partial record SlurmSettings : ICheckedSettings
{
    [Setting("shards", "Tasks in the job array, among which the recordings are dealt.", Minimum = 1, Maximum = 100_000)]
    public int Shards { get; init; } = 8;

    [Setting("partition", "The partition to run in.")]
    public string? Partition { get; init; }

    [Setting("time", "Time limit of each task, such as 30 min or 2 h, or in Slurm's form, 02:00:00.")]
    public string? Time { get; init; }

    [Setting("memory", "Memory of each task, such as 4 GB. It is also the task's memory budget.")]
    public string? Memory { get; init; }

    [Setting("cpus", "Processors of each task, and so the recordings it analyses at once.", Minimum = 1)]
    public int Cpus { get; init; } = 1;

    [Setting("options", "Further sbatch options, such as [--account=lab]. --array=%N and --dependency are for the shards alone.")]
    public IReadOnlyList<string> Options { get; init; } = [];

    /// <summary>The time limit as sbatch takes it; null if there is none or it cannot be read.</summary>
    public string? TimeLimit()
    {
        if (Time is null || SlurmTime().IsMatch(Time))
        {
            return Time;
        }

        Match match = TimeWithUnit().Match(Time);
        if (!match.Success)
        {
            return null;
        }

        double minutesPerUnit = match.Groups[2].Value[0] switch { 's' => 1.0 / 60, 'm' => 1, 'h' => 60, _ => 24 * 60 };
        double minutes = Math.Ceiling(double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) * minutesPerUnit);
        return minutes > 0 ? minutes.ToString("F0", CultureInfo.InvariantCulture) : null;
    }

    public IEnumerable<(string Key, string Problem)> Check()
    {
        if (Time is not null && TimeLimit() is null)
        {
            yield return ("time", $"'{Time}' is not a time limit. Write it as 30 min, 2 h, 02:00:00 or 1-12:00:00.");
        }

        foreach (var problem in ByteSize.Check("memory", Memory))
        {
            yield return problem;
        }

        foreach (string option in Options.Where(option => !option.StartsWith("--", StringComparison.Ordinal) || option == "--"))
        {
            yield return ("options", $"'{option}' is not a long sbatch option. Write each as one item, such as --account=lab.");
        }
    }

    [GeneratedRegex(@"^([0-9]+-[0-9]+(:[0-9]+){0,2}|[0-9]+(:[0-9]+){1,2})\z")]
    private static partial Regex SlurmTime();

    [GeneratedRegex(@"^([0-9]+(?:\.[0-9]+)?) *(s|m|min|minutes?|h|hours?|d|days?)\z")]
    private static partial Regex TimeWithUnit();
}
