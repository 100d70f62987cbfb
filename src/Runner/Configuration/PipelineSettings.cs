using RecordingPipeline.Reports;
using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Runner.Cluster;
using RecordingPipeline.Runner.Configuration.Binding;
using RecordingPipeline.Runner.Scheduling;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Configuration;

/// <summary>All of pipeline.yaml.</summary>
internal sealed record PipelineSettings : ICheckedSettings
{
    [Setting("version", "The version of this file's format.", Minimum = 1, Maximum = SettingsDocument.Version)]
    public int Version { get; init; } = SettingsDocument.Version;

    [Setting("inputs", "The recordings to analyse.")]
    public required IReadOnlyList<InputEntry> Inputs { get; init; }

    [Setting("model", "The cell and its synapses. What is left out is assumed, and reported as such.")]
    public ModelSettings Model { get; init; } = new();

    [Setting("stages", "The steps of the analysis, in order. By default the kind of each recording chooses them.")]
    public IReadOnlyList<Stage>? Stages { get; init; }

    [Setting("seed", "Of all resampling and simulation. The same input, settings and seed give the same results.", Minimum = 0)]
    public int Seed { get; init; } = 1;

    [Setting("result_step", "The time between rows of the results. Default: every sample, unless the sweeps are very long.",
        Dimension.Time, Positive = true)]
    public double? ResultStepMs { get; init; }

    [Setting("output", "Where results go, and in which forms.")]
    public OutputSettings Output { get; init; } = new();

    [Setting("resources", "How much of the machine a batch may take.")]
    public ResourceSettings Resources { get; init; } = new();

    [Setting("schedule", "When `serve` runs the batch.")]
    public ScheduleSettings? Schedule { get; init; }

    [Setting("watch", "Makes `serve` run the batch whenever the inputs change.")]
    public WatchSettings? Watch { get; init; }

    [Setting("slurm", "What `submit` asks of the cluster.")]
    public SlurmSettings Slurm { get; init; } = new();

    /// <summary>Settings from the command line for stages that a recording's kind may choose.</summary>
    public IReadOnlyList<Stage> StageSettings { get; init; } = [];

    /// <summary>The absolute folder that relative paths start from.</summary>
    public string BaseDirectory { get; init; } = Environment.CurrentDirectory;

    /// <summary>Absolute.</summary>
    public string OutputDirectory => Path.GetFullPath(WrittenPath.Localise(Output.Directory, BaseDirectory), BaseDirectory);

    public AnalysisRequest RequestFor(InputEntry input, IReadOnlyList<string> paths) =>
        new(paths, input.Input, input.Model, input.Stages ?? Stages, Seed, ResultStepMs)
        {
            StageSettings = StageSettings,
            AreSynapsesListed = input.AreSynapsesListed,
        };

    public IEnumerable<(string Key, string Problem)> Check()
    {
        if (Inputs.Count == 0)
        {
            yield return ("inputs", "There are no inputs. List at least one file, folder or glob.");
        }

        foreach (var problem in Plan.Check(Stages))
        {
            yield return problem;
        }
    }
}
