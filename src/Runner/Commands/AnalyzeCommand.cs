using System.CommandLine;
using Microsoft.Extensions.Logging;
using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Runner.Commands.Analyzing;
using RecordingPipeline.Runner.Commands.Plumbing;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Runner.Configuration.Assignments;
using RecordingPipeline.Runner.Hosting;

namespace RecordingPipeline.Runner.Commands;

internal sealed class AnalyzeCommand : ToolCommand
{
    private readonly Argument<string[]> files = new("FILE")
    {
        Description = "Recordings, or folders or globs of them.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> output = new("--output")
    {
        Description = "The folder for the results. Default: results.",
        HelpName = "DIR",
    };

    private readonly Option<string[]> assignments = new("--set")
    {
        Description = "Any key of pipeline.yaml, such as unit=V or excitatory.decay=1.5ms. Repeat it for more.",
        HelpName = "KEY=VALUE",
    };

    public AnalyzeCommand()
        : base("analyze", "Analyse recordings without a pipeline file, and say what had to be assumed.")
    {
        Add(files);
        Add(output);
        Add(assignments);
    }

    protected override Task<ExitStatus> RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        PipelineSettings pipeline = WarmUp.While(() => Describe(arguments));
        if (File.Exists(PipelineFile.DefaultName))
        {
            terminal.Error.WriteLine(
                $"note: analyze does not read the {PipelineFile.DefaultName} in this folder; 'vmpipe run' does.");
        }

        var options = new BatchOptions { Recordings = FileGrouping.RecordingsOf(pipeline) };
        BatchResult result = Analyse(pipeline, options, terminal, cancellation);

        var assumptions = new AssumptionNotice();
        foreach (RecordingState state in result.Recordings.Where(state => state is { MadeFrom: not null, Failure: null }))
        {
            string folder = Path.Combine(result.Directory, state.Job.Folder);
            RecordingDigest.Print(folder, pipeline.Inputs[state.Job.Entry].Model, assumptions, terminal);
        }

        if (result.Recordings.Count > 1)
        {
            ClosingReport.WriteCounts(result, shard: null, terminal.Output);
        }

        assumptions.Print(terminal.Error);
        return Task.FromResult(result.ExitStatus);
    }

    // Only trouble is logged, so that a refusal is the one line on the screen.
    private static BatchResult Analyse(
        PipelineSettings pipeline, BatchOptions options, Terminal terminal, CancellationToken cancellation)
    {
        bool isWatched = terminal.IsInteractive && Environment.GetEnvironmentVariable("TERM") != "dumb";
        ProgressBar? bar = isWatched ? new ProgressBar(terminal.Error) : null;
        Action<string> writeLine = bar is null ? terminal.Error.WriteLine : bar.WriteLine;
        LogLevel least = Environment.GetEnvironmentVariable(CommandLine.DebugVariable) is null
            ? LogLevel.Warning
            : LogLevel.Debug;
        using var logs =
            new LoggerFactory([new LineLogger(line => writeLine(Remedies.ForCommandLine(line)), LogStyle.Bare, least)]);
        var runner = new BatchRunner(logs.CreateLogger<BatchRunner>(), bar ?? (IBatchProgress)new NoProgress());
        return runner.Run(pipeline, options, cancellation);
    }

    private PipelineSettings Describe(ParseResult arguments)
    {
        string[] paths = arguments.GetRequiredValue(files);
        if (paths.FirstOrDefault(IsAssignment) is { } stray)
        {
            throw new SettingsException($"'{stray}' is not a file. Each setting needs its own option: --set {stray}");
        }

        if (paths.FirstOrDefault(path => Path.GetExtension(path) is ".yaml" or ".yml") is { } yaml)
        {
            throw new SettingsException($"'{yaml}' holds settings, not a recording. Use: vmpipe run {yaml}");
        }

        PipelineSettings pipeline =
            CommandLinePipeline.Build(paths, arguments.GetValue(assignments) ?? [], Environment.CurrentDirectory);
        return arguments.GetValue(output) switch
        {
            null => pipeline,
            "" => throw new SettingsException("--output: The folder's name is empty."),
            string directory => pipeline with { Output = pipeline.Output with { Directory = directory } },
        };
    }

    // As in "--set unit=V sample_rate=10kHz", which would otherwise be analysed without its second setting.
    private static bool IsAssignment(string word) =>
        word.Split('=', 2) is [string key, _] && KeyPath.IsKnownStep(key.Split('.')[^1]) && !Path.Exists(word);
}
