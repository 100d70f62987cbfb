using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Passive;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>The cell with one thing about it at an end of its 95% interval.</summary>
/// <param name="Neuron">Its constants.</param>
/// <param name="BridgeMOhm">Series resistance that the traces still hold.</param>
/// <param name="RectificationPerMv">By what share its leak grows for each mV.</param>
/// <param name="KnownAtMv">The two levels, which may be the same, at which the leak current is known whatever its curve.</param>
internal sealed record ModelAlternative(
    NeuronModel Neuron, double BridgeMOhm = 0, double RectificationPerMv = 0, (double Low, double High) KnownAtMv = default);

/// <summary>How one synapse type's smoothed conductance moves, in nS, under each of some alternatives to the model.</summary>
internal sealed record ModelShifts(IReadOnlyList<Curve> Shifts)
{
    public static readonly ModelShifts None = new([]);

    /// <summary>Averaging over a sixth of the bandwidth widens the smoothing by about 1%.</summary>
    private const int BlocksPerBandwidth = 6;

    private const int FewestBlocks = 64;

    /// <summary>
    /// Per synapse type. Each alternative is inverted anew, which keeps what is not linear in it, but only from the coarse mean
    /// of each condition, since noise cancels in the difference.
    /// </summary>
    public static ModelShifts[] Of(
        InputRecovery recovery, IReadOnlyList<ModelAlternative> alternatives, CancellationToken cancellation)
    {
        ModelShifts[] none = [.. recovery.Raw.Select(_ => None)];
        if (alternatives.Count == 0 || recovery.Smoothed.Count == 0)
        {
            return none;
        }

        Ensemble means = CoarseMeans(recovery.Traces, recovery.Smoothed.Min(one => one.BandwidthMs) / BlocksPerBandwidth);
        Curve[]? Conductances(ModelAlternative alternative)
        {
            Ensemble traces = means with { Conditions = [.. means.Conditions.Select(one => Under(alternative, one))] };
            try
            {
                return
                [
                    .. InputRecovery.Invert(
                        traces, traces.Samples.Count, alternative.Neuron, InversionMethod.Midpoint, cancellation)
                        .Raw.Zip(recovery.Smoothed, (raw, like) => new LocalLinearSmoother(raw.Total).Smooth(like.BandwidthMs)),
                ];
            }
            catch (AnalysisException)
            {
                // The traces rule this alternative out, as when they lie at its reversal potential.
                return null;
            }
        }

        if (Conductances(new ModelAlternative(recovery.Model)) is not { } own)
        {
            return none;
        }

        Curve[][] others = [.. alternatives.Select(Conductances).OfType<Curve[]>()];
        return [.. own.Select((curve, j) => new ModelShifts([.. others.Select(other => curve with
        {
            Values = [.. other[j].LinearOn(curve.Times).Zip(curve.Values, (moved, value) => moved - value)],
        })]))];
    }

    /// <summary>How far they reach together in one direction, +1 or -1, taking the sources of error as independent.</summary>
    public double[] Reach(int direction, TimeGrid grid)
    {
        if (Shifts.Count == 0)
        {
            return new double[grid.Count];
        }

        var squares = new double[Shifts[0].Values.Length];
        foreach (Curve shift in Shifts)
        {
            for (int i = 0; i < squares.Length; i++)
            {
                squares[i] += direction * shift.Values[i] > 0 ? shift.Values[i] * shift.Values[i] : 0;
            }
        }

        TensorPrimitives.Sqrt(squares, squares);
        return (Shifts[0] with { Values = squares }).LinearOn(grid);
    }

    private static Ensemble CoarseMeans(Ensemble traces, double blockMs)
    {
        TimeGrid samples = traces.Samples;
        int block = Math.Max(1, Math.Min((int)(blockMs / samples.StepMs), samples.Count / FewestBlocks));
        var blocks =
            new TimeGrid(samples.StartMs + (block - 1) * samples.StepMs / 2, block * samples.StepMs, samples.Count / block);
        Condition Mean(Condition condition)
        {
            double[] meanMv = Rows.MeanAcross(condition.Trials.Select(trial => Samples.BlockMeans(trial.VoltageMv, block)));

            // A current acts from one block's middle to the next.
            double Between(int i) => condition.CurrentPa.Length == 1
                ? condition.CurrentPa[0]
                : Samples.Mean(condition.CurrentPa.AsSpan(Math.Min(i * block + block / 2, samples.Count - block), block));
            return new Condition(
                [.. Enumerable.Range(0, blocks.Count).Select(i => (float)Between(i))],
                [new Trial("", Array.ConvertAll(meanMv, level => (float)level))]);
        }

        return new Ensemble(blocks, [.. traces.Conditions.Select(Mean)]);
    }

    /// <summary>What a rectifying leak draws beyond a linear one is taken off the injected current.</summary>
    private static Condition Under(ModelAlternative alternative, Condition mean)
    {
        if (alternative is { BridgeMOhm: 0, RectificationPerMv: 0 })
        {
            return mean;
        }

        Membrane membrane = alternative.Neuron.Membrane;
        float[] voltageMv = [.. mean.Trials[0].VoltageMv];
        float[] currentPa = [.. mean.CurrentPa];
        for (int i = 0; i < voltageMv.Length; i++)
        {
            voltageMv[i] -= (float)(Impedance.MvPerMOhmPa * alternative.BridgeMOhm * currentPa[i]);
            double curveMv2 = (voltageMv[i] - alternative.KnownAtMv.Low) * (voltageMv[i] - alternative.KnownAtMv.High);
            currentPa[i] -= double.IsNaN(curveMv2)
                ? 0 : (float)(membrane.LeakConductanceNs * alternative.RectificationPerMv * curveMv2);
        }

        return new Condition(currentPa, [new Trial("", voltageMv)]);
    }
}
