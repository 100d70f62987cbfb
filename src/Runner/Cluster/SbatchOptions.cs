namespace RecordingPipeline.Runner.Cluster;

/// <summary>The user's sbatch options, sorted into those to combine with ours and those that pass as they are.</summary>
internal sealed class SbatchOptions
{
    public SbatchOptions(IEnumerable<string> options)
    {
        List<string> others = [];
        foreach (string option in options)
        {
            string[] parts = option.Split('=', 2);
            string? value = parts is [_, { Length: > 0 } given] ? given : null;
            if (Means(parts[0], "--array", "--ar"))
            {
                // The indices are ours to choose, since they are the unfinished shards.
                Throttle = value?.IndexOf('%') is >= 0 and int mark ? value[mark..] : "";
            }
            else if (Means(parts[0], "--dependency", "--dep"))
            {
                Dependency = value;
            }
            else if (Means(parts[0], "--clusters", "--cluster"))
            {
                Clusters = value;
            }
            else
            {
                others.Add(option);
            }
        }

        Others = others;
    }

    /// <summary>The most tasks at once, as "%10", or empty.</summary>
    public string Throttle { get; } = "";

    public string? Dependency { get; }

    public string? Clusters { get; }

    public IReadOnlyList<string> Others { get; }

    /// <summary>The option, or nothing if it has no value.</summary>
    public static string[] Optional(string name, string? value) => value is null ? [] : [$"--{name}={value}"];

    // sbatch takes any start of a name that no other option shares.
    private static bool Means(string written, string name, string shortest) =>
        written.Length >= shortest.Length && name.StartsWith(written, StringComparison.Ordinal);
}
