using System.Numerics;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>
/// Data that a smoother did not see, and the weighted squared error of its curves on them. A curve is linear between knots at
/// every 2^n-th bin, so the error is a tridiagonal quadratic form in the knots, and costs no more than there are knots:
/// sum of m^2 w over bins + sum of p (p W - 2 S) over knots - sum of C (rise of p)^2 over intervals.
/// </summary>
internal sealed class HeldOutBins
{
    private readonly List<Level> levels;
    private double sumOfSquares;

    public HeldOutBins(WeightedSeries bins)
    {
        levels = [new Level(bins, null)];
        Refresh();
    }

    /// <summary>Takes in bins that have been changed in place, reusing its memory.</summary>
    public void Refresh()
    {
        (double[] sums, double[] weights, double total) = (levels[0].Series.Sums, levels[0].Series.Weights, 0);
        for (int bin = 0; bin < sums.Length; bin++)
        {
            if (weights[bin] > WeightedSeries.LeastWeight)
            {
                total += sums[bin] * sums[bin] / weights[bin];
            }
        }

        sumOfSquares = total;
        for (int level = 1; level < levels.Count; level++)
        {
            levels[level] = Coarsened(levels[level - 1], spare: levels[level]);
        }
    }

    public double SquaredError(Curve predicted)
    {
        int level = BitOperations.Log2((uint)Math.Round(predicted.Times.StepMs / levels[0].Series.Times.StepMs));
        while (levels.Count <= level)
        {
            levels.Add(Coarsened(levels[^1], spare: null));
        }

        (WeightedSeries series, double[]? couplings) = levels[level];
        double[] knots = predicted.Values, weights = series.Weights, sums = series.Sums;
        double atKnots = 0, betweenKnots = 0;
        for (int k = 0; k < knots.Length; k++)
        {
            atKnots += knots[k] * (knots[k] * weights[k] - 2 * sums[k]);
        }

        for (int k = 1; couplings is not null && k < knots.Length; k++)
        {
            betweenKnots += couplings[k - 1] * (knots[k] - knots[k - 1]) * (knots[k] - knots[k - 1]);
        }

        // Rounding can take the error of a perfect fit below 0.
        return Math.Max(sumOfSquares + atKnots - betweenKnots, 0);
    }

    private static Level Coarsened(Level fine, Level? spare)
    {
        (double[] weights, double[]? couplings) = (fine.Series.Weights, fine.Couplings);
        double[] coarse = spare?.Couplings ?? new double[weights.Length / 2 + 1];
        for (int k = 0; k < weights.Length / 2; k++)
        {
            coarse[k] = (weights[2 * k + 1] + (couplings is null ? 0 : couplings[2 * k] + couplings[2 * k + 1])) / 4;
        }

        return new Level(fine.Series.Coarsened(spare?.Series), coarse);
    }

    /// <param name="Series">S and W at one spacing of the knots.</param>
    /// <param name="Couplings">C: each interval's sum of w x (1 - x) over the bins at x within it. Null if it holds none.</param>
    private sealed record Level(WeightedSeries Series, double[]? Couplings);
}
