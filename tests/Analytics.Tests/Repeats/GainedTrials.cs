using MathNet.Numerics.Distributions;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Tests.Repeats;

/// <summary>Repeats of a transient on a steady rate, each with a known gain and offset.</summary>
internal sealed record GainedTrials(Ensemble Traces, double[] Gains, double[] OffsetsMv)
{
    public const double BaseHz = 60, TopHz = 900, OnsetMs = 200, RiseMs = 40;

    public static readonly TimeGrid Samples = new(0, 1, 600);

    public static readonly Synapse Synapse = new("excitatory", 0, Kernel.Exponential(3), 1) { AmplitudeCv = 0.5 };

    public static NeuronModel At(double gain, double topHz = TopHz) => new(
        new Membrane(20, -65, 10), [Synapse with { RateHz = Waveform.Transient(gain * BaseHz, gain * topHz, OnsetMs, RiseMs) }]);

    public static GainedTrials Simulate(int count, double gainCv, double offsetSdMv, int seed, double topHz = TopHz)
    {
        var random = new Random(seed);
        double[] gains = [.. Enumerable.Range(0, count)
            .Select(_ => gainCv == 0 ? 1 : Gamma.Sample(random, 1 / gainCv / gainCv, 1 / gainCv / gainCv))];
        double[] offsetsMv = Array.ConvertAll(gains, _ => Normal.Sample(random, 0, offsetSdMv));
        var options = new SimulationOptions { Seed = seed, Start = InitialState.Stationary, Rig = new Rig { NoiseMv = 0.03 } };
        Trial Record(double gain, int index) => new($"{index}", Array.ConvertAll(
            Simulator.Run(At(gain, topHz), Samples, 1, options with { FirstTrial = index })[0],
            mv => mv + (float)offsetsMv[index]));
        return new GainedTrials(new Ensemble(Samples, [new Condition([0], [.. gains.Select(Record)])]), gains, offsetsMv);
    }
}
