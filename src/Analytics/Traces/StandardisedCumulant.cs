namespace RecordingPipeline.Analytics.Traces;

/// <summary>
/// Skewness or excess kurtosis over a span of time. At a single time the ratio from a few sweeps is mostly noise, and biased.
/// The cumulants are not biased, so they are averaged first.
/// </summary>
internal static class StandardisedCumulant
{
    /// <param name="order">3 or 4.</param>
    /// <param name="cumulant">Of that order, at each time.</param>
    /// <param name="variance">At each time.</param>
    /// <param name="addedVariance">Recording noise, for a prediction that lacks it.</param>
    /// <param name="measured">Times at which this is missing are left out, so that a prediction is treated like the data.</param>
    public static double Of(
        int order, ReadOnlySpan<double> cumulant, ReadOnlySpan<double> variance, double addedVariance,
        ReadOnlySpan<double> measured)
    {
        double above = 0, below = 0;
        int count = 0;
        for (int index = 0; index < cumulant.Length; index++)
        {
            if (double.IsFinite(measured[index] + cumulant[index] + variance[index]))
            {
                above += cumulant[index];
                below += variance[index] + addedVariance;
                count++;
            }
        }

        return above / count / Math.Pow(below / count, order / 2.0);
    }
}
