using System.Runtime.InteropServices;
using RecordingPipeline.Runner.Commands.Plumbing;

namespace RecordingPipeline.Runner.Cluster;

/// <summary>The scripts that Slurm runs. Options go to sbatch as arguments, since #SBATCH lines cannot quote all text.</summary>
internal static class JobScript
{
    /// <summary>A task's shard is its index in the array plus the offset.</summary>
    public static string ForShard(string submission, int shards, int cpus, int offset) =>
        Calling($"run --submission {Quote(submission)} --jobs {cpus} --shard \"$((SLURM_ARRAY_TASK_ID + {offset}))/{shards}\"");

    public static string ForMerge(string submission) => Calling($"merge --submission {Quote(submission)}");

    /// <summary>One word to a POSIX shell, whatever it holds.</summary>
    public static string Quote(string text) =>
        text.Length > 0 && text.All(letter => char.IsAsciiLetterOrDigit(letter) || "-_=/.,:".Contains(letter))
            ? text
            : $"'{text.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    private static string Calling(string arguments) =>
        $"#!/bin/sh\nexec {string.Join(' ', ThisTool().Select(Quote))} {arguments}\n";

    // By full path, so that the jobs run this very version whatever their PATH is.
    private static string[] ThisTool() => Path.GetFileName(Environment.ProcessPath) == CommandLine.ToolName
        ? [Environment.ProcessPath!]
        : [Path.GetFullPath("../../../dotnet", RuntimeEnvironment.GetRuntimeDirectory()), typeof(JobScript).Assembly.Location];
}
