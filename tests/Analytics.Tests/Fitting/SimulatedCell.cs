using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Fitting.Spectra;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Tests.Fitting;

/// <summary>Repeats of a cell with known input, recorded and fitted without any stage.</summary>
internal sealed record SimulatedCell
{
    public static Synapse Excitatory { get; } =
        new("excitatory", 0, Kernel.Alpha(2.5), QuantalConductanceNs: 4) { RateHz = Waveform.Constant(500) };

    public NeuronModel Truth { get; init; } = new(new Membrane(20, -60, 10), [Excitatory]);

    public TimeGrid Samples { get; init; } = new(0, 0.2, 2500);

    /// <summary>At each current.</summary>
    public int Trials { get; init; } = 10;

    public float[] CurrentsPa { get; init; } = [0];

    public SimulationOptions Options { get; init; } = new() { Start = InitialState.Stationary, Rig = new() { NoiseMv = 0.05 } };

    public SimulatedCell With(params Synapse[] synapses) => this with { Truth = Truth with { Synapses = synapses } };

    public Ensemble Record(int seed) => new(Samples, [.. CurrentsPa.Select((currentPa, c) =>
    {
        NeuronModel held = Truth with { CurrentPa = Waveform.Constant(currentPa) };
        float[][] trials = Simulator.Run(held, Samples, Trials, Options with { Seed = seed, FirstTrial = c * Trials });
        return new Condition([currentPa], [.. trials.Select((trial, i) => new Trial($"{c}-{i}", trial))]);
    })]);

    /// <summary>Fits one synapse type at a steady rate, starting from another model and holding what is not free.</summary>
    public static NeuronFit Fit(Ensemble recorded, NeuronModel start, params FreeParameter[] free)
    {
        var data = new FluctuationData(CoarseTraces.Of(recorded, highestHz: 800)!, VarianceInflation: 1, Separate: null);
        return NeuronFit.Run(data, start, [.. free.Select(parameter => new Target(parameter))], near: null, default)!;
    }

    /// <summary>One fit for each of the seeds from 1 up, started from the truth.</summary>
    public NeuronFit[] Fits(int count, params FreeParameter[] free) =>
        [.. Enumerable.Range(1, count).Select(seed => Fit(Record(seed), Truth, free))];
}
