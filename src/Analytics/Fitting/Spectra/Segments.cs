using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Fitting.Spectra;

/// <summary>Cuts trials into equal segments, and transforms each with its trend removed and its ends and gaps tapered.</summary>
internal sealed class Segments
{
    // Long enough that the slow part of a synaptic spectrum does not leak into its fast tail.
    private const double RampMs = 16;

    private readonly double[] ramp;
    private readonly Taper plainTaper;
    private readonly double[] scratch;

    public Segments(int trialLength, double stepMs)
    {
        Count = (trialLength + CoarseTraces.LongestSegment - 1) / CoarseTraces.LongestSegment;
        Length = trialLength / Count;
        Fft = new RealFft(Length);
        int rampSteps = (int)Math.Clamp(RampMs / stepMs, 2, Math.Max(Length / 8, 2));
        ramp = [.. Enumerable.Range(0, rampSteps + 1).Select(i => Math.Pow(double.SinPi(0.5 * i / rampSteps), 2))];
        Taper = plainTaper = new Taper(new float[Length], ramp);
        scratch = new double[Length];
    }

    /// <summary>Per trial.</summary>
    public int Count { get; }

    public int Length { get; }

    /// <summary>Holds the transform of the last segment.</summary>
    public RealFft Fft { get; }

    /// <summary>That of the last segment.</summary>
    public Taper Taper { get; private set; }

    /// <summary>False if too little of the segment is left to use.</summary>
    public bool Transform(float[] trial, int segment)
    {
        ReadOnlySpan<float> values = trial.AsSpan(segment * Length, Length);
        Taper = Cleaning.Samples.CountMissing(values) == 0 ? plainTaper : new Taper(values, ramp);

        // Less than one rising and one falling ramp would be mostly leakage.
        if (Taper.Sum < 2 * ramp.Length)
        {
            return false;
        }

        Taper.Apply(Unmasked(values, Fft.Samples[..Length]));
        Fft.Samples[Length..].Clear();
        Fft.Forward();
        return true;
    }

    /// <summary>A series over the last segment, with 0 where that is masked. It holds until the next call.</summary>
    public ReadOnlySpan<double> Beside(float[] series, int segment) => Unmasked(series.AsSpan(segment * Length, Length), scratch);

    private Span<double> Unmasked(ReadOnlySpan<float> values, Span<double> into)
    {
        TensorPrimitives.ConvertChecked(values, into);
        for (int t = 0; Taper != plainTaper && t < into.Length; t++)
        {
            into[t] = Taper.Weights[t] > 0 ? into[t] : 0;
        }

        return into;
    }
}
