using System.Collections.Concurrent;
using System.Diagnostics;

namespace RecordingPipeline.Runner.Tests.Batch;

/// <summary>A vmpipe process whose log can be followed, and which does not outlive the test.</summary>
internal sealed class RunningTool : IDisposable
{
    private readonly Process process;
    private readonly ConcurrentQueue<string> lines = new();
    private readonly Thread reader;

    public RunningTool(string workingDirectory, params string[] words)
        : this(Tool.Start(workingDirectory, words))
    {
    }

    public RunningTool(Process started)
    {
        process = started;
        reader = new Thread(() =>
        {
            while (process.StandardError.ReadLine() is { } line)
            {
                lines.Enqueue(line);
            }
        });
        reader.Start();
    }

    public string Log => string.Join('\n', lines);

    public void WaitForLog(string text, int times = 1)
    {
        Lab.WaitFor($"'{text}' in the log", () => Count() >= times || !reader.IsAlive, pollMs: 1);
        Assert.True(Count() >= times, $"The process ended without logging '{text}':\n{Log}");

        int Count() => lines.Count(line => line.Contains(text, StringComparison.Ordinal));
    }

    /// <returns>The exit status.</returns>
    public int Stop(string signal)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs POSIX signals.");
        using (Process sender = Process.Start("sh", ["-c", $"kill -{signal} {process.Id}"]))
        {
            sender.WaitForExit();
        }

        Lab.WaitFor("the process to end", () => process.HasExited && !reader.IsAlive);
        return process.ExitCode;
    }

    public void Kill()
    {
        process.Kill();
        process.WaitForExit();
        reader.Join();
    }

    public void Dispose()
    {
        Kill();
        process.Dispose();
    }
}
