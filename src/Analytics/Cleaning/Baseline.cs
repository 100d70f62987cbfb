using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Cleaning;

/// <summary>The level of Vm at the times of least synaptic input.</summary>
internal static class Baseline
{
    private const double BlockMs = 5;
    private const int MostBlocks = 400;
    private const int MostTrials = 64;
    private const double QuietShare = 0.05;
    private const double SettlingTimeConstants = 4;

    /// <summary>
    /// The low end of the levels if every synapse depolarises, the high end if none does, and else their median.
    /// </summary>
    public static double QuietLevel(IReadOnlyCollection<double> levelsMv, IReadOnlyList<Synapse> synapses)
    {
        double median = Robust.Median(levelsMv);
        int depolarising = synapses.Count(synapse => synapse.ReversalPotentialMv > median);
        return depolarising == synapses.Count ? Robust.Quantile(levelsMv, QuietShare)
            : depolarising == 0 ? Robust.Quantile(levelsMv, 1 - QuietShare)
            : median;
    }

    /// <summary>
    /// The quiet level of the trials' mean, less what the holding current adds to it. NaN if there are no samples.
    /// </summary>
    public static double RestingPotential(Condition condition, double stepMs, NeuronModel model, int mostBlocks = MostBlocks)
    {
        int length = condition.Trials[0].VoltageMv.Length;
        int block = Math.Min(length, Samples.In(BlockMs, stepMs));
        float[][] trials =
            [.. Samples.Spread(condition.Trials.Count, MostTrials).Select(index => condition.Trials[index].VoltageMv)];
        int[] all = [.. Samples.Spread(length / block, mostBlocks).Select(index => index * block)];
        double[] LevelsAt(int[] starts) => Array.FindAll(
            Rows.MeanAcross(trials.Select(trial => Array.ConvertAll(starts, first => Samples.Mean(trial.AsSpan(first, block))))),
            double.IsFinite);

        int settling = Samples.In(SettlingTimeConstants * model.Membrane.TimeConstantMs, stepMs);
        double[] held =
            LevelsAt(Array.FindAll(all, first => IsHeld(condition.CurrentPa, Math.Max(0, first - settling), first + block)));
        return held.Length > 0
            ? QuietLevel(held, model.Synapses) - condition.CurrentPa[0] / model.Membrane.LeakConductanceNs
            : Robust.Mean(LevelsAt(all)) - condition.MeanCurrentPa / model.Membrane.LeakConductanceNs;
    }

    private static bool IsHeld(float[] currentPa, int first, int end)
    {
        (float low, float high) = Samples.Range(currentPa.Length == 1 ? currentPa : currentPa.AsSpan(first..end));
        return Math.Max(high - currentPa[0], currentPa[0] - low) <= 2 * CurrentTrace.SmallestDifferencePa;
    }
}
