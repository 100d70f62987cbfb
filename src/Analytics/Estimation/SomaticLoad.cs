using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Passive;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>
/// Lets the equation of a single compartment serve a cell with dendrites and sag. It solves the soma's impedance for the current
/// that a trace needs, and takes what that exceeds the single compartment's by off the injected current. One instance follows one
/// trial from its start.
/// </summary>
internal sealed class SomaticLoad
{
    /// <summary>The level from which a trace is taken to have started: long against noise, short against sag.</summary>
    private const double StartMs = 2;

    private readonly Membrane membrane;
    private readonly float[] injectedPa;
    private readonly double stepMs;
    private readonly double[] decays;
    private readonly double[] gains;
    private readonly double[] levelsMv;
    private int next;
    private double slopeMv;

    /// <param name="shape">It is scaled to the membrane, so that the two agree at steady state. Null is one compartment.</param>
    /// <param name="injectedPa">One value if constant, else one per sample.</param>
    public SomaticLoad(Impedance? shape, Membrane membrane, float[] voltageMv, float[] injectedPa, double stepMs)
    {
        (this.membrane, VoltageMv, this.injectedPa, this.stepMs) = (membrane, voltageMv, injectedPa, stepMs);
        IReadOnlyList<ImpedanceTerm> terms = shape is { Terms.Count: > 1 } ? shape.ScaledTo(membrane).Terms : [];
        decays = [.. terms.Select(term => Math.Exp(-stepMs / term.TimeConstantMs))];
        gains = [.. terms.Zip(decays, (term, decay) => Impedance.MvPerMOhmPa * term.ResistanceMOhm * (1 - decay))];
        int first = Math.Max(0, Array.FindIndex(voltageMv, float.IsFinite));
        int count = Math.Min(voltageMv.Length - first, Samples.In(StartMs, stepMs));
        double startMv = Samples.Mean(voltageMv.AsSpan(first, count)) - membrane.RestingPotentialMv;
        double startPa = startMv * membrane.LeakConductanceNs;

        // The fastest term takes up the noise of the first sample, and soon forgets it.
        double noiseMv = voltageMv[first] - membrane.RestingPotentialMv - startMv;
        levelsMv = [.. terms.Select(
            (term, index) => Impedance.MvPerMOhmPa * term.ResistanceMOhm * startPa + (index == 0 ? noiseMv : 0))];
    }

    public float[] VoltageMv { get; }

    public static IEnumerable<SomaticLoad> Of(Condition condition, Impedance? shape, Membrane membrane, double stepMs) =>
        condition.Trials.Select(trial => new SomaticLoad(shape, membrane, trial.VoltageMv, condition.CurrentPa, stepMs));

    /// <summary>
    /// The current of as many further intervals as the buffer is long: one value if constant, else one for each.
    /// </summary>
    public ReadOnlySpan<float> Next(Span<float> buffer)
    {
        int start = next;
        if (levelsMv.Length > 0)
        {
            Solve(buffer);
            return buffer;
        }

        next += buffer.Length;
        return injectedPa.AsSpan(injectedPa.Length == 1 ? 0 : start);
    }

    /// <summary>A gap in the trace is crossed in a straight line.</summary>
    private void Solve(Span<float> currentPa)
    {
        double perGain = 1 / gains.Sum();
        double rate = membrane.TimeConstantMs / stepMs;
        for (int i = 0; i < currentPa.Length; i++, next++)
        {
            double before = 0, unforced = 0;
            for (int term = 0; term < levelsMv.Length; term++)
            {
                before += levelsMv[term];
                unforced += levelsMv[term] *= decays[term];
            }

            double after = VoltageMv[next + 1] - membrane.RestingPotentialMv;
            if (double.IsNaN(after))
            {
                slopeMv = next == 0 || !float.IsNaN(VoltageMv[next]) ? SlopeOverGap(before) : slopeMv;
                after = before + slopeMv;
            }

            double neededPa = (after - unforced) * perGain;
            for (int term = 0; term < levelsMv.Length; term++)
            {
                levelsMv[term] += gains[term] * neededPa;
            }

            double compartmentPa = membrane.LeakConductanceNs * (rate * (after - before) + (after + before) / 2);
            currentPa[i] = (float)(injectedPa[injectedPa.Length == 1 ? 0 : next] - neededPa + compartmentPa);
        }
    }

    private double SlopeOverGap(double beforeMv)
    {
        int end = Array.FindIndex(VoltageMv, next + 1, float.IsFinite);
        return end < 0 ? 0 : (VoltageMv[end] - membrane.RestingPotentialMv - beforeMv) / (end - next);
    }
}
