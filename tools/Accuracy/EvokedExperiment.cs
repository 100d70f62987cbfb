using RecordingPipeline.Analytics.Evoked;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Release;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Accuracy;

/// <summary>
/// A simulated paired recording: eight stimuli at 20 Hz and one after a pause, over noise and spontaneous events.
/// </summary>
internal sealed record EvokedExperiment(ReleaseModel Release)
{
    public double[] StimuliMs { get; init; } = [100, 150, 200, 250, 300, 350, 400, 450, 1000];

    public int Trials { get; init; } = 30;

    public Synapse Synapse { get; init; } =
        new("excitatory", 0, Kernel.Biexponential(0.4, 2.5), 0.9) { AmplitudeCv = 0.3, RateHz = Waveform.Constant(1) };

    public double ArtefactMv { get; init; }

    /// <summary>By default, until 200 ms after the last stimulus.</summary>
    public double? DurationMs { get; init; }

    private TimeGrid Samples => new(0, 0.1, (int)(10 * (DurationMs ?? StimuliMs[^1] + 200)));

    public EvokedExperiment Inhibitory() => this with
    {
        Synapse = Synapse with { ReversalPotentialMv = -80, Kernel = Kernel.Biexponential(0.7, 8), QuantalConductanceNs = 1.5 },
    };

    public EvokedSimulation Simulate(int seed) => ReleaseSimulator.Run(
        new NeuronModel(new Membrane(20, -65, 10), [Synapse]),
        new Stimulation(StimuliMs, Release) { JitterMs = 0.2, ArtefactMv = ArtefactMv }, Samples, Trials,
        new SimulationOptions { Seed = seed, Rig = new Rig { NoiseMv = 0.1, BaselineSpreadMv = 0.5 } });

    public (EvokedSimulation Truth, Connection Connection) Run(int seed)
    {
        EvokedSimulation truth = Simulate(seed);
        var trials = new StimulatedTrials(Samples, truth.VoltageMv, [.. truth.VoltageMv.Select(_ => StimuliMs)]);
        return (truth, new Connection(trials, ResponseMeter.Measure(trials)));
    }
}
