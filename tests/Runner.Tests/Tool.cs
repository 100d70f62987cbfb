using System.Diagnostics;
using System.Globalization;
using RecordingPipeline.Runner.Commands.Plumbing;

namespace RecordingPipeline.Runner.Tests;

internal sealed record ToolResult(int ExitCode, string Output, string Error);

/// <summary>Runs vmpipe as a user would.</summary>
internal static class Tool
{
    /// <summary>The built tool, to be run by <see cref="Dotnet"/>.</summary>
    public static string Assembly { get; } = Path.Combine(AppContext.BaseDirectory, "vmpipe.dll");

    public static string Dotnet { get; } = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

    /// <summary>In this process, which is quick. The working directory is shared between tests, so pass absolute paths.</summary>
    public static ToolResult Run(params string[] words)
    {
        using var output = new StringWriter(CultureInfo.InvariantCulture) { NewLine = "\n" };
        using var error = new StringWriter(CultureInfo.InvariantCulture) { NewLine = "\n" };
        var terminal = new Terminal(TextWriter.Synchronized(output), TextWriter.Synchronized(error));
        CancellationToken cancellation = TestContext.Current.CancellationToken;
        int exitCode = Task.Run(() => CommandLine.RunAsync(words, terminal, cancellation), cancellation).GetAwaiter().GetResult();
        return new ToolResult(exitCode, output.ToString(), error.ToString());
    }

    /// <summary>As a process of its own, to its end.</summary>
    public static ToolResult Execute(string workingDirectory, params string[] words) => Execute(Command(workingDirectory, words));

    public static ToolResult Execute(ProcessStartInfo command)
    {
        using Process process = Process.Start(command)!;
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> error = process.StandardError.ReadToEndAsync();
        if (!process.WaitForExit(TimeSpan.FromMinutes(5)))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail($"vmpipe {string.Join(' ', command.ArgumentList.Skip(1))} did not end.");
        }

        return new ToolResult(process.ExitCode, output.GetAwaiter().GetResult(), error.GetAwaiter().GetResult());
    }

    /// <summary>As a process of its own. The caller reads both of its streams, and ends it.</summary>
    public static Process Start(string workingDirectory, params string[] words) =>
        Process.Start(Command(workingDirectory, words))!;

    public static ProcessStartInfo Command(string workingDirectory, params string[] words) =>
        new(Dotnet, [Assembly, .. words])
        {
            WorkingDirectory = workingDirectory,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
}
