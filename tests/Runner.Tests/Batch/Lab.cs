using System.Collections.Concurrent;
using System.Diagnostics;
using System.Security.Cryptography;
using Microsoft.Extensions.Logging;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Ingest;
using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Runner.Hosting;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Tests.Batch;

/// <summary>A folder with a pipeline file and a few small simulated recordings, data/cell1.h5 and so on.</summary>
internal sealed class Lab : IDisposable
{
    /// <summary>For tests of the batch's mechanics, to which the analysis makes no difference.</summary>
    public const string Quick = "stages: [cumulants]\noutput: {report: false, csv: true}\n";

    public const string Inputs = "inputs: [data/*.h5]\n";

    private static readonly NeuronModel Model = ModelResolver.Resolve(PipelineFile.Parse(
        "inputs: [none]\nmodel: {synapses: [{rate: {shape: sinusoid, baseline: 500 Hz, amplitude: 300 Hz, frequency: 10 Hz}}]}",
        "model.yaml").Model).Model;

    private readonly ScratchFolder scratch = new();
    private readonly ConcurrentQueue<string> lines = new();
    private readonly LoggerFactory loggers;

    public Lab(int recordings, string settings = Inputs + Quick, string name = "lab")
    {
        Root = Directory.CreateDirectory(scratch.PathOf(name)).FullName;
        loggers = new LoggerFactory([new LineLogger(lines.Enqueue, LogStyle.Bare, LogLevel.Information)]);
        Configure(settings);
        Directory.CreateDirectory(PathOf("data"));
        for (int number = 1; number <= recordings; number++)
        {
            Record($"data/cell{number}.h5", seed: number);
        }
    }

    public string Root { get; private set; }

    public string PipelinePath => PathOf("pipeline.yaml");

    public string Results => PathOf("results");

    public PipelineSettings Pipeline => PipelineFile.Load(PipelinePath);

    public ILogger<BatchRunner> Logger => loggers.CreateLogger<BatchRunner>();

    public IReadOnlyCollection<string> Log => lines;

    /// <summary>The hash of each file below a folder, apart from vmpipe's working state.</summary>
    public static SortedDictionary<string, string> Snapshot(string folder) => new(
        Directory.EnumerateFiles(folder, "*", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(folder, path).Replace('\\', '/'))
            .Where(name => !name.StartsWith(".vmpipe/", StringComparison.Ordinal))
            .ToDictionary(name => name, name => HashOf(Path.Combine(folder, name))),
        StringComparer.Ordinal);

    /// <summary>The limit only keeps a broken test from hanging.</summary>
    public static void WaitFor(string what, Func<bool> hasHappened, int pollMs = 20)
    {
        for (var watch = Stopwatch.StartNew(); !hasHappened(); Thread.Sleep(pollMs))
        {
            Assert.True(watch.Elapsed < TimeSpan.FromMinutes(3), $"Gave up waiting for {what}.");
        }
    }

    public string PathOf(string relativePath) => Path.GetFullPath(relativePath, Root);

    public string FolderOf(string stem) => Assert.Single(Directory.GetDirectories(Results, $"{stem}-*"));

    public void Configure(string settings) => File.WriteAllText(PipelinePath, settings);

    public string Record(string relativePath, int seed)
    {
        float[][] trials = Simulator.Run(Model, new TimeGrid(0, 0.2, 1000), 6, new SimulationOptions { Seed = seed });
        string path = PathOf(relativePath);
        Sweep[] sweeps = [.. trials.Select((vm, index) => new Sweep($"{index}", vm))];
        RecordingWriter.Write(path, new Recording(path, "", "vm", 5000, sweeps));
        return Backdate(path);
    }

    public string Write(string relativePath, string text)
    {
        string path = PathOf(relativePath);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllText(path, text);
        return Backdate(path);
    }

    public void MoveTo(string name) => Directory.Move(Root, Root = scratch.PathOf(name));

    public BatchRunner Runner(Analyzer? analyzer = null) =>
        new(Logger, new NoProgress()) { Analyzer = analyzer ?? RecordingAnalyzer.Run };

    public BatchResult Run(BatchOptions? options = null, Analyzer? analyzer = null) =>
        Runner(analyzer).Run(Pipeline, options ?? new BatchOptions(), TestContext.Current.CancellationToken);

    public BatchResult Plan() => Runner().Plan(Pipeline, new BatchOptions(), TestContext.Current.CancellationToken);

    /// <summary>What a run would analyse, as "source: reason".</summary>
    public string[] Pending() =>
    [
        .. Plan().Recordings.Where(state => state.Standing == Standing.Pending)
            .Select(state => $"{state.Job.Source}: {state.Reason}"),
    ];

    /// <summary>One column of summary.csv, for tables whose cells up to that column hold no comma.</summary>
    public string[] Column(string name)
    {
        string[][] rows = [.. File.ReadAllLines(Path.Combine(Results, "summary.csv")).Select(line => line.Split(','))];
        int column = Array.IndexOf(rows[0], name);
        return [.. rows.Skip(1).Select(row => row[column])];
    }

    public void Dispose()
    {
        loggers.Dispose();
        scratch.Dispose();
    }

    private static string HashOf(string path) => Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(path)));

    // A run holds back the results of a file that was written a moment ago.
    private static string Backdate(string path)
    {
        File.SetLastWriteTimeUtc(path, new DateTime(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc));
        return path;
    }
}
