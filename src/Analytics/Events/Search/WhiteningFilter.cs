using System.Numerics;
using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Events.Search;

/// <summary>
/// Turns a recording's noise into white noise of unit variance: the prediction error of an autoregression on the changes from
/// bin to bin (Yule-Walker, by the Levinson-Durbin recursion). Taking changes removes the level and the wander of the baseline.
/// </summary>
internal sealed class WhiteningFilter
{
    // One period of the mains, so that what is left of hum is predicted too.
    private const double MemoryMs = 20;

    // Fewer bins for each coefficient would fit the noise's accidents.
    private const int BinsPerCoefficient = 100;

    // White noise below that of any amplifier, which keeps the filter finite for a simulated trace without noise.
    private const double FloorMv = 0.002;

    private readonly float[] taps;

    private WhiteningFilter(float[] taps) => this.taps = taps;

    public static WhiteningFilter Fit(IReadOnlyList<float[]> noiseMv, double binMs)
    {
        long count = noiseMv.Sum(values => values.Length - 1L);
        int order = (int)Math.Clamp(Math.Min(MemoryMs / binMs, count / BinsPerCoefficient), 2, 100);
        double[] covariance = new double[order + 1];
        foreach (float[] changes in noiseMv.Select(values => Changes(values, values[0])))
        {
            for (int lag = 0; lag <= Math.Min(order, changes.Length - 1); lag++)
            {
                covariance[lag] += FixedOrder.Dot(changes.AsSpan(lag), changes.AsSpan(0, changes.Length - lag)) / count;
            }
        }

        covariance[0] += 2 * FloorMv * FloorMv;
        covariance[1] -= FloorMv * FloorMv;
        double[] predictor = [1];
        double variance = covariance[0];
        for (int k = 1; k <= order; k++)
        {
            double reflection = -predictor.Select((value, lag) => value * covariance[k - lag]).Sum() / variance;
            double[] padded = [.. predictor, 0];
            predictor = [.. padded.Select((value, lag) => value + reflection * padded[k - lag])];
            variance *= 1 - reflection * reflection;
        }

        return new WhiteningFilter(Array.ConvertAll(predictor, value => (float)(value / Math.Sqrt(variance))));
    }

    public WhiteningFilter Scaled(double factor) => new(Array.ConvertAll(taps, tap => (float)(tap * factor)));

    /// <summary>For a stretch of a recording, of which nothing is known before its first bin.</summary>
    public float[] OfTrace(ReadOnlySpan<float> valuesMv) => Apply(Changes(valuesMv, valuesMv[0]));

    /// <summary>For a response that starts from 0.</summary>
    public float[] OfResponse(ReadOnlySpan<float> valuesMv) => Apply(Changes(valuesMv, 0));

    private static float[] Changes(ReadOnlySpan<float> values, float before)
    {
        float[] changes = new float[values.Length];
        changes[0] = values[0] - before;
        TensorPrimitives.Subtract(values[1..], values[..^1], changes.AsSpan(1));
        return changes;
    }

    private float[] Apply(float[] changes)
    {
        // Four sums at a time hide the latency of each addition.
        int width = Vector<float>.Count, last = taps.Length - 1;
        float[] padded = new float[last + changes.Length + 4 * width], result = new float[changes.Length + 4 * width];
        changes.CopyTo(padded, last);
        for (int start = 0; start < changes.Length; start += 4 * width)
        {
            Vector<float> a = default, b = default, c = default, d = default;
            for (int lag = 0; lag < taps.Length; lag++)
            {
                ref float first = ref padded[start + last - lag];
                a += taps[lag] * Vector.LoadUnsafe(ref first);
                b += taps[lag] * Vector.LoadUnsafe(ref first, (nuint)width);
                c += taps[lag] * Vector.LoadUnsafe(ref first, (nuint)(2 * width));
                d += taps[lag] * Vector.LoadUnsafe(ref first, (nuint)(3 * width));
            }

            a.CopyTo(result, start);
            b.CopyTo(result, start + width);
            c.CopyTo(result, start + 2 * width);
            d.CopyTo(result, start + 3 * width);
        }

        return result[..changes.Length];
    }
}
