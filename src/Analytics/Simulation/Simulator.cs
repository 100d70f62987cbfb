using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Simulation;

/// <summary>Simulates trials of a model. It shares no numerical method with the theory, so each checks the other.</summary>
public static class Simulator
{
    private const double MostSamples = 2e9;

    /// <summary>The membrane potential in mV, as one array of samples for each trial.</summary>
    /// <exception cref="AnalysisException">A value is out of range, or a synapse has no rate.</exception>
    public static float[][] Run(
        NeuronModel model, TimeGrid samples, int trials, SimulationOptions? options = null,
        CancellationToken cancellation = default)
    {
        options ??= new SimulationOptions();
        (StepPlan plan, TrialEvents source) = Prepare(model, samples, options);
        if (Require.Positive(trials, "number of trials") * samples.Count > MostSamples)
        {
            throw new AnalysisException("The trials would hold more than 2 billion samples.", "Ask for fewer or shorter trials.");
        }

        var rig = new RigEffects(options.Rig, samples, options.Seed);
        float[][] traces = new float[trials][];
        Parallel.For(
            0,
            (trials - 1) / MembraneIntegrator.Lanes + 1,
            new ParallelOptions { CancellationToken = cancellation, MaxDegreeOfParallelism = options.MostThreads },
            () => new MembraneIntegrator(model, plan),
            (group, _, integrator) =>
            {
                int first = group * MembraneIntegrator.Lanes;
                Span<float[]> lanes = traces.AsSpan(first, Math.Min(MembraneIntegrator.Lanes, trials - first));
                for (int lane = 0; lane < lanes.Length; lane++)
                {
                    lanes[lane] = TraceMemory.Allocate(samples.Count, trials);
                    for (int synapse = 0; synapse < model.Synapses.Count; synapse++)
                    {
                        source.Draw(synapse, options.FirstTrial + first + lane, integrator.Tracks[synapse].Events[lane]);
                    }
                }

                integrator.Integrate(lanes);
                for (int lane = 0; lane < lanes.Length; lane++)
                {
                    rig.Apply(lanes[lane], options.FirstTrial + first + lane);
                }

                return integrator;
            },
            _ => { });
        return traces;
    }

    /// <summary>
    /// For each trial of <see cref="Run"/> with the same arguments, the times of a synapse's events within the samples.
    /// </summary>
    internal static double[][] EventTimesMs(
        NeuronModel model, TimeGrid samples, int trials, SimulationOptions options, int synapse = 0)
    {
        TrialEvents source = Prepare(model, samples, options).Source;
        List<SynapticEvent> events = [];
        return [.. Enumerable.Range(options.FirstTrial, trials).Select(trial =>
        {
            source.Draw(synapse, trial, events);
            return events.Select(drawn => drawn.TimeMs).Where(time => time >= samples.StartMs && time <= samples.EndMs).ToArray();
        })];
    }

    private static (StepPlan Plan, TrialEvents Source) Prepare(NeuronModel model, TimeGrid samples, SimulationOptions options)
    {
        model.Validate();
        options.Validate();
        Require.Grid(samples);
        var plan = StepPlan.For(model, samples, options.Start);
        return (plan, new TrialEvents(model, plan.Steps.StartMs, samples, options));
    }
}
