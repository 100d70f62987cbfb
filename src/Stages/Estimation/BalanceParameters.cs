using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Passive;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Estimation;

/// <summary>How the synapse type with the lower reversal potential stands to the other, as parameters.</summary>
internal static class BalanceParameters
{
    public const string Delay = "balance.delay";
    public const string PeakRatio = "balance.peak_ratio";
    public const string MeanRatio = "balance.mean_ratio";

    /// <summary>None unless two conductances have been smoothed.</summary>
    public static IEnumerable<(string Key, Parameter Value)> Of(InputRecovery recovery, IReadOnlyList<ModelShifts> shifts)
    {
        if (recovery.Smoothed.Count != 2)
        {
            yield break;
        }

        var synapses = recovery.Model.Synapses;
        int high = synapses[0].ReversalPotentialMv > synapses[1].ReversalPotentialMv ? 0 : 1;
        (string excitation, string inhibition) = (synapses[high].Name, synapses[1 - high].Name);
        var balance = Balance.Of(recovery.Smoothed[high], recovery.Smoothed[1 - high], shifts[high], shifts[1 - high]);
        const string NoResponse = "It takes a response that stands out in both conductances.";
        yield return (Delay, From(
            balance.DelayMs, "ms", $"From the half rise of the {excitation} conductance to that of the {inhibition} one.",
                NoResponse));
        yield return (PeakRatio, From(
            balance.PeakRatio, "", $"The {inhibition} peak over the {excitation} one, each above its level before.", NoResponse));
        yield return (MeanRatio, From(
            balance.MeanRatio,
            "",
            $"The mean {inhibition} conductance over the mean {excitation} one.",
            $"The mean {excitation} conductance is not surely above zero."));
    }

    private static Parameter From(Measured? measured, string unit, string note, string whyNot)
    {
        if (measured is not var (value, margin) || !double.IsFinite(value + margin))
        {
            return Parameter.Unknown(unit, whyNot);
        }

        // A ratio of conductances, which has no unit, is not negative.
        double low = unit.Length == 0 ? Math.Max(value - margin, Math.Min(value, 0)) : value - margin;
        return new Parameter(value, unit, Origin.Fitted) { Low = low, High = value + margin, Note = note };
    }
}
