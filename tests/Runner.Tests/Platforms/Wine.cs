using System.Diagnostics;

namespace RecordingPipeline.Runner.Tests.Platforms;

/// <summary>Runs the Windows download in the Wine prefix that .ci/wine makes, and never in the user's own.</summary>
internal sealed class Wine
{
    private readonly string folder = Environment.GetEnvironmentVariable("VMPIPE_TEST_WINE") ?? "";

    public Wine() => Prerequisite.Require(
        folder.Length > 0 && File.Exists(Program), "Wine and the Windows build from .ci/wine, named by VMPIPE_TEST_WINE");

    /// <summary>The unpacked archive.</summary>
    public string Download => Path.Combine(folder, "vmpipe");

    public string Program => Path.Combine(Download, "vmpipe.exe");

    /// <summary>Wine shows the whole file system as drive Z.</summary>
    public static string WindowsPath(string path) => "Z:" + path.Replace('/', '\\');

    public Process Start(string workingDirectory, params string[] command) => Process.Start(new ProcessStartInfo("wine", command)
    {
        WorkingDirectory = workingDirectory,
        RedirectStandardOutput = true,
        RedirectStandardError = true,
        Environment =
        {
            ["WINEPREFIX"] = Path.Combine(folder, "prefix"),
            ["WINEDEBUG"] = "-all",

            // Wine reads file names in the encoding of the locale.
            ["LC_ALL"] = "C.UTF-8",

            // Under Wine 8 the runtime otherwise dies in a finalizer.
            ["DOTNET_EnableWriteXorExecute"] = "0",
        },
    })!;

    public ToolResult Run(string workingDirectory, params string[] command)
    {
        using Process process = Start(workingDirectory, command);
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> error = process.StandardError.ReadToEndAsync();
        if (!process.WaitForExit(TimeSpan.FromMinutes(10)))
        {
            process.Kill();
            Assert.Fail($"{string.Join(' ', command)} did not end.");
        }

        return new ToolResult(process.ExitCode, output.GetAwaiter().GetResult(), error.GetAwaiter().GetResult());
    }

    /// <returns>The closing line, of a run that must succeed.</returns>
    public string Vmpipe(string workingDirectory, params string[] words)
    {
        ToolResult result = Run(workingDirectory, [Program, .. words]);
        Assert.True(result.ExitCode == 0, $"Status {result.ExitCode}: {result.Error}");
        return result.Output;
    }
}
