using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>Measures of how much the traces can say about the conductance.</summary>
internal static class InversionLimits
{
    /// <summary>From the lowest to the highest mean potential of a current. Two conductances are told apart along it.</summary>
    public static double RangeMv(Ensemble traces)
    {
        double[] meansMv = [.. traces.Conditions.Select(
            condition => Robust.Mean(condition.Trials.Select(trial => Samples.Mean(trial.VoltageMv))))];
        return meansMv.Max() - meansMv.Min();
    }

    /// <summary>The share of samples that was left out for lying near one synapse type's reversal potential.</summary>
    /// <param name="recovery">Of one synapse type.</param>
    /// <param name="negligible">If no more than this share is missing for any reason, the samples are not searched.</param>
    public static double ShareNearReversal(InputRecovery recovery, double negligible)
    {
        double intervals = (recovery.Traces.Samples.Count - 1.0) * recovery.Traces.TrialCount;
        double reversalMv = recovery.Model.Synapses[0].ReversalPotentialMv;
        bool IsNear(float voltageMv) => Math.Abs(voltageMv - reversalMv) < Inversion.LeastDrivingForceMv;
        return recovery.Raw[0].Total.TotalWeight > (1 - negligible) * intervals
            ? 0
            : recovery.Traces.Trials.Sum(trial => (long)trial.VoltageMv.Count(IsNear)) / intervals;
    }
}
