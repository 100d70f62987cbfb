using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Release;

/// <summary>Stimuli to one synapse type of a model, each released vesicle being one of its events.</summary>
/// <param name="StimuliMs">In order, the same in every trial.</param>
/// <param name="Release">With no sites, there is no connection.</param>
internal sealed record Stimulation(double[] StimuliMs, ReleaseModel Release)
{
    /// <summary>Its position in the model. Its own rate still gives spontaneous events.</summary>
    public int Synapse { get; init; }

    public double LatencyMs { get; init; } = 1.5;

    /// <summary>The SD of a normal delay that the vesicles of one response share.</summary>
    public double JitterMs { get; init; }

    /// <summary>The height of a brief deflection added at each stimulus.</summary>
    public double ArtefactMv { get; init; }
}

/// <summary>Simulated trials, and what was released in them.</summary>
/// <param name="VoltageMv">By trial.</param>
/// <param name="Quanta">By trial and stimulus.</param>
/// <param name="AmplitudesMv">Likewise, the sum of the peaks that each vesicle alone would give.</param>
/// <param name="QuantumMv">The peak of a mean vesicle alone, negative if it hyperpolarises.</param>
internal sealed record EvokedSimulation(float[][] VoltageMv, int[][] Quanta, double[][] AmplitudesMv, double QuantumMv);

/// <summary>Simulates a neuron whose connection releases by a <see cref="ReleaseModel"/>, over its Poisson background.</summary>
internal static class ReleaseSimulator
{
    private const double ArtefactDecayMs = 0.3;

    public static EvokedSimulation Run(
        NeuronModel model, Stimulation stimulation, TimeGrid samples, int trials, SimulationOptions options,
        CancellationToken cancellation = default)
    {
        model.Validate();
        options.Validate();
        Require.Grid(samples);
        Synapse synapse = model.Synapses[stimulation.Synapse];
        double quantumMv = PeakOfOneQuantumMv(model, synapse);
        var plan = StepPlan.For(model, samples, options.Start);
        var background = new TrialEvents(model, plan.Steps.StartMs, samples, options);
        var integrator = new MembraneIntegrator(model, plan);
        var rig = new RigEffects(options.Rig, samples, options.Seed);
        var result = new EvokedSimulation(new float[trials][], new int[trials][], new double[trials][], quantumMv);
        for (int trial = 0; trial < trials; trial++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int type = 0; type < model.Synapses.Count; type++)
            {
                background.Draw(type, options.FirstTrial + trial, integrator.Tracks[type].Events[0]);
            }

            // Purposes below 0 are free, so the background is the same with and without stimuli.
            var random = new RandomStream(options.Seed, options.FirstTrial + trial, (Draws)(-1));
            List<SynapticEvent> events = integrator.Tracks[stimulation.Synapse].Events[0];
            result.Quanta[trial] = stimulation.Release.Draw(stimulation.StimuliMs, random);
            result.AmplitudesMv[trial] = [.. stimulation.StimuliMs.Zip(result.Quanta[trial], (stimulusMs, count) =>
            {
                double timeMs = stimulusMs + Math.Max(stimulation.LatencyMs + stimulation.JitterMs * random.NextNormal(), 0);
                double size = Enumerable.Range(0, count).Sum(_ => synapse.Sizes.Draw(random));
                events.Add(new SynapticEvent(timeMs, size));
                return size * quantumMv;
            })];
            events.Sort((first, second) => first.TimeMs.CompareTo(second.TimeMs));
            result.VoltageMv[trial] = new float[samples.Count];
            integrator.Integrate(result.VoltageMv.AsSpan(trial, 1));
            rig.Apply(result.VoltageMv[trial], options.FirstTrial + trial);
            AddArtefacts(result.VoltageMv[trial], samples, stimulation);
        }

        return result;
    }

    /// <summary>At the level where the starting current holds the cell, with no other input.</summary>
    private static double PeakOfOneQuantumMv(NeuronModel model, Synapse synapse)
    {
        double holdingMv = model.Membrane.RestingPotentialMv + model.CurrentPa.At(0) / model.Membrane.LeakConductanceNs;
        var alone = new NeuronModel(model.Membrane with { RestingPotentialMv = holdingMv }, [synapse]);
        const double StepMs = 0.05;
        var samples = new TimeGrid(0, StepMs, (int)(3 * (model.Membrane.TimeConstantMs + synapse.Kernel.DecayMs) / StepMs));
        var integrator = new MembraneIntegrator(alone, StepPlan.For(alone, samples, InitialState.Rest));
        integrator.Tracks[0].Events[0].Add(new SynapticEvent(StepMs, 1));
        float[][] trace = [new float[samples.Count]];
        integrator.Integrate(trace);
        return trace[0].Select(mv => mv - holdingMv).MaxBy(Math.Abs);
    }

    private static void AddArtefacts(float[] traceMv, TimeGrid samples, Stimulation stimulation)
    {
        foreach (double stimulusMs in stimulation.StimuliMs)
        {
            int first = Math.Max((int)Math.Ceiling((stimulusMs - samples.StartMs) / samples.StepMs - 1e-9), 0);
            for (int sample = first; sample < samples.Count && samples[sample] - stimulusMs < 20 * ArtefactDecayMs; sample++)
            {
                traceMv[sample] += (float)(stimulation.ArtefactMv * Math.Exp((stimulusMs - samples[sample]) / ArtefactDecayMs));
            }
        }
    }
}
