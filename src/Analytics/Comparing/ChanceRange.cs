namespace RecordingPipeline.Analytics.Comparing;

/// <summary>Where a measured SD would fall 95% of the time under the prediction. It guides the eye, and is no test.</summary>
internal static class ChanceRange
{
    private const double Normal95 = 1.959964;

    /// <summary>NaN with fewer than two sweeps or without variance.</summary>
    public static (double Low, double High) OfDeviation(double variance, double fourthCumulant, int sweeps)
    {
        if (sweeps < 2 || !(variance > 0))
        {
            return (double.NaN, double.NaN);
        }

        // The sample variance is taken as a chi-square of the same mean and variance, whose cube root is nearly normal
        // (Wilson and Hilferty). Rare large events would leave less than the one degree of freedom that this needs.
        double relativeVariance = Math.Clamp(2.0 / (sweeps - 1) + fourthCumulant / (variance * variance * sweeps), 0, 2);
        double centre = 1 - relativeVariance / 9, reach = Normal95 * Math.Sqrt(relativeVariance / 9);
        double low = Math.Max(0, centre - reach), high = centre + reach;
        return (Math.Sqrt(variance * low * low * low), Math.Sqrt(variance * high * high * high));
    }
}
