using MathNet.Numerics.Statistics;

namespace RecordingPipeline.Analytics.Cleaning;

/// <summary>Measures the fast noise of a trace from a few thousand places spread along it.</summary>
internal static class NoiseLevel
{
    private const int MostPlaces = 2000;
    private const int FewestPlaces = 16;

    /// <summary>Noise behind a rig's usual filter of 2 kHz or more is all but independent over this time.</summary>
    private const double LagMs = 0.2;

    /// <summary>
    /// The standard deviation, from fourth differences, in which smooth signals cancel. NaN if there are too few samples.
    /// </summary>
    public static double Of(ReadOnlySpan<float> values, double stepMs) =>
        OfDifferences(values, Samples.In(LagMs, stepMs), [1, -4, 6, -4, 1]) / Math.Sqrt(70);

    /// <summary>The smallest change seen between neighbours, which is the converter's step if there was one; else 0.</summary>
    public static float Resolution(ReadOnlySpan<float> values)
    {
        float smallest = float.PositiveInfinity;
        for (int index = 1; index < values.Length; index++)
        {
            float change = Math.Abs(values[index] - values[index - 1]);
            if (change < smallest && change > 0)
            {
                smallest = change;
            }
        }

        return float.IsFinite(smallest) ? smallest : 0;
    }

    private static double OfDifferences(ReadOnlySpan<float> values, int lag, ReadOnlySpan<double> weights)
    {
        int places = values.Length - (weights.Length - 1) * lag;
        int stride = Math.Max(1, (places + MostPlaces - 1) / MostPlaces);
        List<double> sizes = new(MostPlaces);
        for (int first = 0; first < places; first += stride)
        {
            double difference = 0;
            for (int term = 0; term < weights.Length; term++)
            {
                difference += weights[term] * values[first + term * lag];
            }

            if (!double.IsNaN(difference))
            {
                sizes.Add(Math.Abs(difference));
            }
        }

        if (sizes.Count < FewestPlaces)
        {
            return double.NaN;
        }

        // Noise below the converter's step leaves most differences at 0. The 90th centile (1.645 SD) still sees it.
        double[] all = [.. sizes];
        double median = ArrayStatistics.MedianInplace(all);
        return median > 0 ? Robust.SdPerMedianDeviation * median : ArrayStatistics.QuantileInplace(all, 0.9) / 1.645;
    }
}
