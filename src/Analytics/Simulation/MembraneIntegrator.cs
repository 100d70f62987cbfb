using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using RecordingPipeline.Analytics.Model;
using Trials = System.Runtime.Intrinsics.Vector512<double>;

namespace RecordingPipeline.Analytics.Simulation;

/// <summary>
/// Solves the membrane equation for given events, with a trial in each lane of a vector. Each step is exact for the step's mean
/// conductance, which makes the scheme second order and stable at any conductance. One instance serves one thread.
/// </summary>
internal sealed class MembraneIntegrator(NeuronModel model, StepPlan plan)
{
    public const int Lanes = 8;

    /// <summary>Few enough for a block's arrays to stay in the first-level cache.</summary>
    public const int BlockSteps = 64;

    private const double SeriesLimit = 0.1;

    private readonly double capacitancePf = model.Membrane.TimeConstantMs * model.Membrane.LeakConductanceNs;
    private readonly double steadyPa = model.CurrentPa.At(0);
    private readonly Trials[] areasMs = new Trials[BlockSteps];
    private readonly Vector256<float>[] potentialsMv = new Vector256<float>[BlockSteps];

    // Over a step the depolarisation v obeys dv/du = push - leak v, with u from 0 to 1.
    private readonly Trials[] leak = new Trials[BlockSteps];
    private readonly Trials[] push = new Trials[BlockSteps];

    public ConductanceTrack[] Tracks { get; } =
        [.. model.Synapses.Select(synapse => new ConductanceTrack(synapse.Kernel, plan.Steps))];

    /// <summary>Zeroes what has died away, before it becomes subnormal and slows every later step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Trials Flush(Trials values) =>
        Vector512.AndNot(values, Vector512.LessThan(Vector512.Abs(values), Vector512.Create(1e-30)));

    /// <summary>Fills a trace for each of the first lanes from the events in <see cref="Tracks"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Integrate(ReadOnlySpan<float[]> tracesMv)
    {
        Array.ForEach(Tracks, track => track.Restart());
        Trials depolarisationMv = Trials.Zero;
        int written = plan.Settling == 0 ? 1 : 0;
        foreach (float[] trace in tracesMv)
        {
            trace[0] = (float)model.Membrane.RestingPotentialMv;
        }

        for (int first = 0; first < plan.Steps.Count; first += BlockSteps)
        {
            int count = Math.Min(BlockSteps, plan.Steps.Count - first);
            Gather(first, count);
            depolarisationMv = Flush(Advance(depolarisationMv, count));
            int due = plan.Settling + written * plan.PerSample - 1 - first;
            written += due < count ? Sample(tracesMv, written, due, count) : 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(int first, int count)
    {
        double stepMs = plan.Steps.StepMs, perPa = stepMs / capacitancePf;
        double[]? currentPa = plan.MeanCurrentPa;
        Span<Trials> areas = areasMs.AsSpan(0, count), leaks = leak.AsSpan(0, count), pushes = push.AsSpan(0, count);
        Trials passive = Vector512.Create(stepMs / model.Membrane.TimeConstantMs);
        Trials steady = Vector512.Create(perPa * steadyPa);
        for (int index = 0; index < Tracks.Length; index++)
        {
            Synapse synapse = model.Synapses[index];
            Tracks[index].Fill(first, areas);
            Trials opening = Vector512.Create(synapse.QuantalConductanceNs / capacitancePf);
            Trials pulling = opening * (synapse.ReversalPotentialMv - model.Membrane.RestingPotentialMv);
            for (int step = 0; step < areas.Length; step++)
            {
                // The first synapse starts from the membrane alone, which saves a pass over the block.
                Trials pushed = index > 0 ? pushes[step]
                    : currentPa is null ? steady
                    : Vector512.Create(perPa * currentPa[first + step]);
                leaks[step] = Vector512.MultiplyAddEstimate(areas[step], opening, index > 0 ? leaks[step] : passive);
                pushes[step] = Vector512.MultiplyAddEstimate(areas[step], pulling, pushed);
            }
        }
    }

    /// <summary>v becomes v exp(-leak) + push (1 - exp(-leak))/leak in each step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Trials Advance(Trials depolarisationMv, int count)
    {
        Trials restMv = Vector512.Create(model.Membrane.RestingPotentialMv), limit = Vector512.Create(SeriesLimit);
        Span<Trials> leaks = leak.AsSpan(0, count), pushes = push.AsSpan(0, count);
        Span<Vector256<float>> potentials = potentialsMv.AsSpan(0, count);
        for (int step = 0; step < leaks.Length; step++)
        {
            Trials x = leaks[step];
            Trials mean = Vector512.MultiplyAddEstimate(x, Vector512.Create(-1.0 / 720), Vector512.Create(1.0 / 120));
            mean = Vector512.MultiplyAddEstimate(x, mean, Vector512.Create(-1.0 / 24));
            mean = Vector512.MultiplyAddEstimate(x, mean, Vector512.Create(1.0 / 6));
            mean = Vector512.MultiplyAddEstimate(x, mean, Vector512.Create(-1.0 / 2));
            mean = Vector512.MultiplyAddEstimate(x, mean, Trials.One);
            if (Vector512.GreaterThanAny(x, limit))
            {
                mean = Vector512.ConditionalSelect(Vector512.GreaterThan(x, limit), (Trials.One - Vector512.Exp(-x)) / x, mean);
            }

            depolarisationMv = Vector512.MultiplyAddEstimate(depolarisationMv, Trials.One - x * mean, pushes[step] * mean);
            Trials potentialMv = restMv + depolarisationMv;
            potentials[step] = Vector512.Narrow(potentialMv, potentialMv).GetLower();
        }

        return depolarisationMv;
    }

    /// <summary>Copies out the block's samples, of which the first ends the step that is due, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Sample(ReadOnlySpan<float[]> tracesMv, int written, int due, int count)
    {
        ReadOnlySpan<Vector256<float>> potentials = potentialsMv.AsSpan(due, count - due);
        int samples = (count - 1 - due) / plan.PerSample + 1;
        for (int sample = 0; sample < samples && plan.PerSample > 1; sample++)
        {
            potentialsMv[due + sample] = potentials[sample * plan.PerSample];
        }

        LaneCopy.ToTraces(potentials[..samples], tracesMv, written);
        return samples;
    }
}
