using System.Runtime.CompilerServices;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Passive;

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
    private readonly float[] voltageMv;
    private readonly float[] injectedPa;
    private readonly double stepMs;
    private readonly double[] decays;
    private readonly double[] gains;
    private readonly double[] levelsMv;
    private int next;
    private double slopeMv;

    /// <param name="shape">Scaled to the membrane, so that the two agree at steady state.</param>
    /// <param name="injectedPa">One value if constant, else one per sample.</param>
    public SomaticLoad(Impedance shape, Membrane membrane, float[] voltageMv, float[] injectedPa, double stepMs)
    {
        (this.membrane, this.voltageMv, this.injectedPa, this.stepMs) = (membrane, voltageMv, injectedPa, stepMs);
        Impedance impedance = shape.ScaledTo(membrane);
        decays = [.. impedance.Terms.Select(term => Math.Exp(-stepMs / term.TimeConstantMs))];
        gains = [.. impedance.Terms.Zip(decays, (term, decay) => Impedance.MvPerMOhmPa * term.ResistanceMOhm * (1 - decay))];
        int first = Math.Max(0, Array.FindIndex(voltageMv, float.IsFinite));
        int count = Math.Min(voltageMv.Length - first, Cleaning.Samples.In(StartMs, stepMs));
        double startMv = Cleaning.Samples.Mean(voltageMv.AsSpan(first, count)) - membrane.RestingPotentialMv;
        levelsMv = [.. impedance.Terms.Select(term => startMv * term.ResistanceMOhm / impedance.InputResistanceMOhm)];

        // The fastest term takes up the noise of the first sample, and soon forgets it.
        levelsMv[0] += voltageMv[first] - membrane.RestingPotentialMv - startMv;
    }

    /// <summary>Writes the current of the next intervals. A gap in the trace is crossed in a straight line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Next(Span<float> currentPa)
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

            double after = voltageMv[next + 1] - membrane.RestingPotentialMv;
            if (double.IsNaN(after))
            {
                slopeMv = next == 0 || !float.IsNaN(voltageMv[next]) ? SlopeOverGap(before) : slopeMv;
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
        int end = Array.FindIndex(voltageMv, next + 1, float.IsFinite);
        return end < 0 ? 0 : (voltageMv[end] - membrane.RestingPotentialMv - beforeMv) / (end - next);
    }
}
