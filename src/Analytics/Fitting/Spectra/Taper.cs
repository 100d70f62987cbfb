using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Fitting.Spectra;

/// <summary>A Tukey window over each unmasked run of a segment, with the sums that every use of it needs.</summary>
internal sealed class Taper
{
    // The weights times the distance from their centre in time.
    private readonly double[] timed;
    private readonly double timeSquares;

    /// <param name="values">The segment. Only where it is NaN matters.</param>
    /// <param name="ramp">Rises from 0 to 1.</param>
    public Taper(ReadOnlySpan<float> values, double[] ramp)
    {
        (Weights, Squares, timed) = (new double[values.Length], new double[values.Length], new double[values.Length]);
        for (int t = 0, run = 0; t < values.Length; t++)
        {
            run = float.IsNaN(values[t]) ? 0 : Math.Min(run + 1, ramp.Length - 1);
            Weights[t] = ramp[run];
        }

        for (int t = values.Length - 1, run = 0; t >= 0; t--)
        {
            run = float.IsNaN(values[t]) ? 0 : Math.Min(run + 1, ramp.Length - 1);
            (Weights[t], timed[t]) = (Weights[t] * ramp[run], t);
        }

        Sum = FixedOrder.Sum<double>(Weights);
        double meanTime = FixedOrder.Dot<double>(Weights, timed) / Sum;
        TensorPrimitives.Subtract(timed, meanTime, timed);
        TensorPrimitives.Multiply<double>(timed, timed, Squares);
        timeSquares = FixedOrder.Dot<double>(Weights, Squares);
        TensorPrimitives.Multiply<double>(timed, Weights, timed);
        TensorPrimitives.Multiply<double>(Weights, Weights, Squares);
        SumOfSquares = FixedOrder.Sum<double>(Squares);
        SumOfFourthPowers = FixedOrder.SumOfSquares<double>(Squares);
    }

    /// <summary>0 where the segment is masked.</summary>
    public double[] Weights { get; }

    public double[] Squares { get; }

    public double Sum { get; }

    public double SumOfSquares { get; }

    public double SumOfFourthPowers { get; }

    /// <summary>Takes a line out of a segment by weighted least squares, and tapers the rest. It must hold no NaN.</summary>
    public void Apply(Span<double> values)
    {
        double level = FixedOrder.Dot<double>(values, Weights) / Sum;
        double slope = FixedOrder.Dot<double>(values, timed) / timeSquares;
        TensorPrimitives.AddMultiply(values, -level, Weights, values);
        TensorPrimitives.MultiplyAdd(timed, -slope, values, values);
    }
}
