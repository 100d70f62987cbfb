using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Comparing;
using RecordingPipeline.Stages.Cumulants;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Fitting;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Accuracy;

/// <summary>A simulated recording with known truth, and what the pipeline is told. By default, the paper's neuron.</summary>
internal sealed record Experiment
{
    public static readonly Membrane Cell = new(20, -60, 10);

    public static readonly Synapse Excitatory =
        new("excitatory", 0, Kernel.Alpha(2.5), 4) { RateHz = Waveform.Sinusoid(500, 300, 4) };

    public static readonly Rig Noisy = new() { NoiseMv = 0.2 };
    public static readonly Rig Untidy = Noisy with { BaselineSpreadMv = 1, HumMv = 0.3, DriftMvPerS = 0.05 };

    /// <summary>The method of the paper as a written list, whatever a kind of recording may get by default.</summary>
    public static IReadOnlyList<Stage> PaperStages { get; } =
    [
        new CleanStage(), new CumulantsStage(), new InvertStage(), new SmoothStage(), new DeconvolveStage(), new FitStage(),
        new CompareStage(),
    ];

    public IReadOnlyList<Synapse> Synapses { get; init; } = [Excitatory];

    /// <summary>Per current.</summary>
    public int Trials { get; init; } = 20;

    public double DurationMs { get; init; } = 1000;

    public double SampleRateHz { get; init; } = 10_000;

    public IReadOnlyList<double> CurrentsPa { get; init; } = [0];

    public SimulationOptions Simulation { get; init; } = new() { Start = InitialState.Stationary, Rig = Noisy };

    /// <summary>Changes what the pipeline is told, which is otherwise the truth without the rates.</summary>
    public Func<ModelSettings, ModelSettings> Tell { get; init; } = settings => settings;

    public IReadOnlyList<Stage> Stages { get; init; } = PaperStages;

    public NeuronModel Truth => new(Cell, Synapses);

    public TimeGrid Samples => new(0, 1000 / SampleRateHz, (int)Math.Round(DurationMs * SampleRateHz / 1000));

    public Experiment With(Stage stage) => this with { Stages = [.. Stages.Select(own => own.Name == stage.Name ? stage : own)] };

    public Experiment Through(string stage) =>
        this with { Stages = [.. Stages.Reverse().SkipWhile(own => own.Name != stage).Reverse()] };

    public Experiment WithRate(Waveform rateHz) => this with { Synapses = [Synapses[0] with { RateHz = rateHz }] };

    public Experiment WithRig(Rig rig) => this with { Simulation = Simulation with { Rig = rig } };

    public Experiment Telling(Func<SynapseSettings, SynapseSettings> change) =>
        this with { Tell = settings => Tell(settings) with { Synapses = [.. Tell(settings).Synapses.Select(change)] } };

    public Experiment TellingOfCell(Func<MembraneSettings, MembraneSettings> change) =>
        this with { Tell = settings => Tell(settings) with { Membrane = change(Tell(settings).Membrane) } };

    public Recording Record(int seed)
    {
        Sweep[] sweeps = [.. CurrentsPa.SelectMany((currentPa, c) => Sweeps(currentPa, firstTrial: c * Trials, seed))];
        return new Recording("simulated", "simulated", "vm", SampleRateHz, sweeps);
    }

    public Analysis Analyse(int seed) => Analyse(Record(seed));

    public Analysis Analyse(Recording recording)
    {
        var told = new ModelSettings
        {
            Membrane = new MembraneSettings
            {
                TimeConstantMs = Cell.TimeConstantMs,
                RestingPotentialMv = Cell.RestingPotentialMv,
                LeakConductanceNs = Cell.LeakConductanceNs,
            },
            Synapses = [.. Synapses.Select(Describe)],
        };
        var request = new AnalysisRequest([], new InputSettings(), Tell(told), Stages, 0, null);
        return RecordingAnalyzer.Run(recording, request, CancellationToken.None);
    }

    /// <summary>One value from each of the seeds 1 to runs.</summary>
    public T[] Repeat<T>(int runs, Func<Analysis, int, T> measure) =>
        [.. Enumerable.Range(1, runs).AsParallel().AsOrdered().Select(seed => measure(Analyse(seed), seed))];

    private static SynapseSettings Describe(Synapse synapse) => new()
    {
        Name = synapse.Name,
        ReversalPotentialMv = synapse.ReversalPotentialMv,
        QuantalConductanceNs = synapse.QuantalConductanceNs,
        AmplitudeCv = synapse.AmplitudeCv,
        Kernel = new KernelSettings
        {
            Shape = synapse.Kernel.Shape,
            DecayMs = synapse.Kernel.DecayMs,
            RiseMs = synapse.Kernel.Shape == KernelShape.Biexponential ? synapse.Kernel.RiseMs : null,
        },
    };

    private IEnumerable<Sweep> Sweeps(double currentPa, int firstTrial, int seed)
    {
        NeuronModel model = Truth with { CurrentPa = Waveform.Constant(currentPa) };
        return Simulator.Run(model, Samples, Trials, Simulation with { Seed = seed, FirstTrial = firstTrial })
            .Select((voltageMv, trial) => new Sweep($"{firstTrial + trial}", voltageMv) { CurrentPa = [(float)currentPa] });
    }
}
