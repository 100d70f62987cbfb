using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Tests.States;

/// <summary>A rate that switches between two levels after random stays, and a cell's response to it, sampled at 1 kHz.</summary>
internal sealed class SlowOscillation
{
    public const double StepMs = 1;

    public static readonly NeuronModel Neuron =
        new(new Membrane(20, -70, 10), [new Synapse("excitatory", 0, Kernel.Exponential(3), 1) { AmplitudeCv = 0.5 }]);

    private readonly int seed;

    public SlowOscillation(int seed, int durationMs, double upMs = 500, double downMs = 800)
    {
        this.seed = seed;
        var random = new Random(seed);
        List<bool> isUp = [];
        for (bool up = false; isUp.Count < durationMs; up = !up)
        {
            isUp.AddRange(Enumerable.Repeat(up, (int)((up ? upMs : downMs) * (0.4 + 1.2 * random.NextDouble()))));
        }

        IsUp = [.. isUp.Take(durationMs)];
    }

    /// <summary>For each millisecond.</summary>
    public bool[] IsUp { get; }

    public static float[] Respond(Waveform rateHz, int durationMs, SimulationOptions options, double quantalNs = 1) =>
        Simulator.Run(
            Neuron with { Synapses = [Neuron.Synapses[0] with { RateHz = rateHz, QuantalConductanceNs = quantalNs }] },
            new TimeGrid(0, StepMs, durationMs), 1,
            options with { Start = InitialState.Stationary, Rig = new Rig { NoiseMv = 0.05 } })[0];

    public Trial Record(double upHz = 800, double downHz = 20)
    {
        var rateHz = Waveform.Sampled(new TimeGrid(0, StepMs, IsUp.Length), Array.ConvertAll(IsUp, up => up ? upHz : downHz));
        return new Trial("0", Respond(rateHz, IsUp.Length, new SimulationOptions { Seed = seed }));
    }
}
