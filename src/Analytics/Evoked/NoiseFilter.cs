using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Evoked;

/// <summary>
/// Turns the changes of a noisy trace into white noise of variance 1, by an autoregression (Yule-Walker). Least squares after it
/// weighs each frequency by its noise, so slow wander counts for little.
/// </summary>
internal sealed class NoiseFilter
{
    /// <summary>A whole period of the mains, so that the filter can cancel hum.</summary>
    private const double MemoryMs = 20;

    /// <summary>Less than any rig's noise. It keeps the filter finite for a simulation without any.</summary>
    private const double LeastNoiseMv = 0.003;

    private readonly double[] taps;

    /// <param name="changesMv">Of the noise, by trial.</param>
    /// <param name="binMs">The time between them.</param>
    /// <param name="addedMv">The SD of white noise to allow for besides, which takes weight from the fine course.</param>
    public NoiseFilter(IReadOnlyList<double[]> changesMv, double binMs, double addedMv)
    {
        int order = Math.Max(2, (int)Math.Round(MemoryMs / binMs));
        double count = changesMv.Sum(changes => (double)changes.Length);
        double[] covariance = [.. Enumerable.Range(0, order + 1).Select(lag => changesMv
            .Where(changes => changes.Length > lag)
            .Sum(changes => FixedOrder.Dot<double>(changes.AsSpan(lag), changes.AsSpan(0, changes.Length - lag))) / count)];
        double added = Math.Pow(Math.Max(addedMv, LeastNoiseMv), 2);
        (covariance[0], covariance[1]) = (covariance[0] + 2 * added, covariance[1] - added);
        Vector<double> later = Vector<double>.Build.Dense(covariance[1..]);
        Vector<double> weights = Matrix<double>.Build.Dense(order, order, (i, j) => covariance[Math.Abs(i - j)]).Solve(later);
        double errorMv = Math.Sqrt(covariance[0] - weights.DotProduct(later));
        taps = [1 / errorMv, .. weights.Select(weight => -weight / errorMv)];
    }

    public double[] Apply(ReadOnlySpan<double> changes)
    {
        double[] white = new double[changes.Length];
        for (int lag = 0; lag < Math.Min(taps.Length, changes.Length); lag++)
        {
            TensorPrimitives.MultiplyAdd(changes[..^lag], taps[lag], white.AsSpan(lag), white.AsSpan(lag));
        }

        return white;
    }
}
