using RecordingPipeline.Analytics.Cleaning;

namespace RecordingPipeline.Analytics.Passive;

/// <summary>A stretch at the holding current.</summary>
/// <param name="Span">Where it lies in its sweep.</param>
/// <param name="CurrentPa">The holding current.</param>
/// <param name="LevelsMv">Means of Vm over a few ms each.</param>
internal sealed record HeldStretch(SampleSpan Span, double CurrentPa, double[] LevelsMv)
{
    /// <param name="currentPa">One value if constant, else one per sample.</param>
    public static HeldStretch Cut(float[] voltageMv, float[] currentPa, SampleSpan span, double stepMs) => new(
        span,
        currentPa.Length == 1 ? currentPa[0] : Samples.Mean(currentPa.AsSpan(span.First, span.Length)),
        Samples.BlockMeans(voltageMv.AsSpan(span.First, span.Length), Math.Min(span.Length, Samples.In(5, stepMs))));
}

/// <summary>A square step away from the holding current.</summary>
/// <param name="Lead">The settled stretch of holding current before it.</param>
/// <param name="Step">As much of it as is used.</param>
/// <param name="End">Where the holding current after it stops being used. The step's end if it does not return to that.</param>
internal readonly record struct CurrentStep(SampleSpan Lead, SampleSpan Step, int End)
{
    private const double ShortestStepMs = 10;
    private const double LongestUsedMs = 2000;
    private const double ShortestLeadMs = 2;
    private const double RecoveryMs = 100;
    private const double LongestHoldMs = 500;
    private const double SmallestStepPa = 2;
    private const int MostPerSweep = 100;

    /// <summary>The steps of a noise-free current.</summary>
    public static List<CurrentStep> In(float[] currentPa, double stepMs)
    {
        List<CurrentStep> steps = [];
        int longestHold = Samples.In(LongestHoldMs, stepMs);
        SampleSpan lead = Samples.RunAround(currentPa, 0);
        while (lead.End < currentPa.Length && steps.Count < MostPerSweep)
        {
            SampleSpan step = Samples.RunAround(currentPa, lead.End);
            float changePa = Math.Abs(currentPa[step.First] - currentPa[lead.First]);
            bool IsHolding(int sample) => Math.Abs(currentPa[sample] - currentPa[0]) < changePa / 10;
            if (step.Length * stepMs >= ShortestStepMs - stepMs / 2
                && changePa >= SmallestStepPa
                && IsHolding(lead.First)
                && lead.Length * stepMs >= (lead.First == 0 ? ShortestLeadMs : RecoveryMs))
            {
                // The start of a later lead still holds the recovery from the step before.
                int usable = Math.Min(lead.First == 0 ? lead.Length : lead.Length / 4, longestHold);
                int used = Math.Min(step.Length, Samples.In(LongestUsedMs, stepMs));

                // Beyond the step's own length there is little recovery left, and often another stimulus.
                int recovery = used == step.Length && step.End < currentPa.Length && IsHolding(step.End)
                    ? Math.Min(Samples.RunAround(currentPa, step.End).Length, Math.Min(used, longestHold))
                    : 0;
                steps.Add(new CurrentStep(
                    lead with { First = lead.End - Math.Max(1, usable) },
                    step with { End = step.First + used },
                    step.First + used + recovery));
            }

            lead = step;
        }

        return steps;
    }
}

/// <summary>The response of one sweep to one step.</summary>
/// <param name="SweepId">The sweep it was taken from.</param>
/// <param name="Before">What leads up to the step.</param>
/// <param name="StepPa">The change of current.</param>
/// <param name="Timing">Where the step lies in the sweep, with a recovery that is free of spikes.</param>
/// <param name="VoltageMv">The whole sweep.</param>
internal sealed record StepTrial(string SweepId, HeldStretch Before, double StepPa, CurrentStep Timing, float[] VoltageMv)
{
    /// <summary>Further above the baseline lie spikes and zero padding, and no passive response worth fitting.</summary>
    public const double HighestMv = 30;

    /// <summary>Over the last third of the step.</summary>
    public double DeflectionMv =>
        Samples.Mean(VoltageMv.AsSpan((Timing.Step.End - Timing.Step.Length / 3)..Timing.Step.End)) - Robust.Mean(
            Before.LevelsMv);

    /// <summary>Null if the sweep spikes before the step is over, or lacks the samples.</summary>
    public static StepTrial? Cut(string sweepId, float[] voltageMv, float[] currentPa, CurrentStep timing, double stepMs)
    {
        (SampleSpan lead, SampleSpan step, int end) = timing;
        if (step.End > voltageMv.Length)
        {
            return null;
        }

        double ceilingMv = Samples.Mean(voltageMv.AsSpan(lead.First, lead.Length)) + HighestMv;
        bool IsSound(int first, int stop) => Samples.Range(voltageMv.AsSpan(first..stop)).High < ceilingMv
            && Samples.CountMissing(voltageMv.AsSpan(first..stop)) <= (stop - first) / 10;
        if (!IsSound(lead.First, lead.End) || !IsSound(step.First, step.End))
        {
            return null;
        }

        // What leads up to a rebound spike is not passive either, so the whole recovery goes.
        end = Math.Min(end, voltageMv.Length);
        return new StepTrial(
            sweepId,
            HeldStretch.Cut(voltageMv, currentPa, lead, stepMs),
            currentPa[step.First] - currentPa[lead.First],
            timing with { End = IsSound(step.End, end) ? end : step.End },
            voltageMv);
    }
}
