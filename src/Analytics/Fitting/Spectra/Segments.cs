using System.Runtime.CompilerServices;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Fitting.Spectra;

/// <summary>Cuts trials into equal segments, and transforms each with its trend removed and its ends and gaps tapered.</summary>
/// <remarks>The taper is a Tukey window over each unmasked run, and the trend a line by weighted least squares.</remarks>
internal sealed class Segments
{
    // Long enough that the slow part of a synaptic spectrum does not leak into its fast tail.
    private const double RampMs = 16;

    private readonly double[] ramp;
    private readonly double[] plainTaper;
    private readonly double[] gappedTaper;

    public Segments(int trialLength, double stepMs)
    {
        Count = (trialLength + CoarseTraces.LongestSegment - 1) / CoarseTraces.LongestSegment;
        Length = trialLength / Count;
        Fft = new RealFft(Length);
        int rampSteps = (int)Math.Clamp(RampMs / stepMs, 2, Math.Max(Length / 8, 2));
        ramp = [.. Enumerable.Range(0, rampSteps + 1).Select(i => Math.Pow(double.SinPi(0.5 * i / rampSteps), 2))];
        plainTaper = FillTaper(new float[Length], new double[Length]);
        gappedTaper = new double[Length];
        Taper = plainTaper;
    }

    /// <summary>Per trial.</summary>
    public int Count { get; }

    public int Length { get; }

    /// <summary>Holds the transform of the last segment.</summary>
    public RealFft Fft { get; }

    /// <summary>That of the last segment; 0 where it is masked.</summary>
    public double[] Taper { get; private set; }

    /// <summary>False if too little of the segment is left to use.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Transform(float[] trial, int segment)
    {
        ReadOnlySpan<float> values = trial.AsSpan(segment * Length, Length);
        Taper = Cleaning.Samples.CountMissing(values) == 0 ? plainTaper : FillTaper(values, gappedTaper);
        double[] taper = Taper;
        double weight = 0;
        double sumT = 0;
        double sumTT = 0;
        double sumY = 0;
        double sumTY = 0;
        for (int t = 0; t < values.Length; t++)
        {
            double w = taper[t];
            double weighted = w > 0 ? w * values[t] : 0;
            weight += w;
            sumT += w * t;
            sumTT += w * t * t;
            sumY += weighted;
            sumTY += weighted * t;
        }

        // Less than one rising and one falling ramp would be mostly leakage.
        if (weight < 2 * ramp.Length)
        {
            return false;
        }

        double slope = (sumTY - sumT * sumY / weight) / (sumTT - sumT * sumT / weight);
        double level = (sumY - slope * sumT) / weight;
        Span<double> samples = Fft.Samples;
        for (int t = 0; t < values.Length; t++)
        {
            samples[t] = taper[t] > 0 ? taper[t] * (values[t] - level - slope * t) : 0;
        }

        samples[Length..].Clear();
        Fft.Forward();
        return true;
    }

    /// <summary>The sum over the last segment of a series, weighted by the squared taper.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double WeightedSum(float[] series, int segment)
    {
        ReadOnlySpan<float> values = series.AsSpan(segment * Length, Length);
        double[] taper = Taper;
        double sum = 0;
        for (int t = 0; t < values.Length; t++)
        {
            sum += taper[t] > 0 ? taper[t] * taper[t] * values[t] : 0;
        }

        return sum;
    }

    private double[] FillTaper(ReadOnlySpan<float> values, double[] taper)
    {
        for (int t = 0, run = 0; t < values.Length; t++)
        {
            run = float.IsNaN(values[t]) ? 0 : Math.Min(run + 1, ramp.Length - 1);
            taper[t] = ramp[run];
        }

        for (int t = values.Length - 1, run = 0; t >= 0; t--)
        {
            run = float.IsNaN(values[t]) ? 0 : Math.Min(run + 1, ramp.Length - 1);
            taper[t] *= ramp[run];
        }

        return taper;
    }
}
