using System.ComponentModel;
using System.Diagnostics;
using RecordingPipeline.Runner.Configuration;

namespace RecordingPipeline.Runner.Cluster;

/// <summary>Runs one of Slurm's commands, and returns what it printed.</summary>
internal delegate string SlurmCommand(string program, IReadOnlyList<string> arguments);

internal static class SlurmClient
{
    /// <exception cref="IOException">The command failed.</exception>
    public static string Run(string program, IReadOnlyList<string> arguments)
    {
        try
        {
            var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
            foreach (string variable in start.Environment.Keys.Where(WouldMislead).ToList())
            {
                start.Environment.Remove(variable);
            }

            using Process process = Process.Start(start)!;
            Task<string> complaint = process.StandardError.ReadToEndAsync();
            string answer = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return process.ExitCode == 0
                ? answer
                : throw new IOException($"{program} failed: {complaint.Result.Trim().ReplaceLineEndings("; ").TrimEnd('.')}.");
        }
        catch (Win32Exception)
        {
            throw new SettingsException(
                $"Slurm's {program} is not on PATH. Submit from the cluster's login node, or use 'vmpipe run' here.");
        }
    }

    // A user's filters for squeue would hide our jobs, and a default array would multiply the merge.
    private static bool WouldMislead(string variable) =>
        variable.StartsWith("SQUEUE_", StringComparison.Ordinal) || variable == "SBATCH_ARRAY_INX";
}
