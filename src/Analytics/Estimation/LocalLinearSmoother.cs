using System.Numerics;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>
/// Fits a straight line about each time with tricube weights. The data are first binned to a fixed number of knots per bandwidth,
/// so the cost does not grow with the bandwidth.
/// </summary>
internal sealed class LocalLinearSmoother(WeightedSeries data)
{
    /// <summary>Binning then widens the window by under 0.3%.</summary>
    public const int ExactKnots = 16;

    // A window whose data all lie further to one side than at the end of a trace would extrapolate, so it takes their mean.
    private const double FurthestCentroid = 0.5;

    private const int Chunk = 512;

    private readonly List<WeightedSeries> levels = [data];

    /// <summary>Takes in data that have been changed in place, reusing its memory.</summary>
    public void Refresh()
    {
        for (int level = 1; level < levels.Count; level++)
        {
            levels[level - 1].Coarsened(spare: levels[level]);
        }
    }

    /// <summary>The smoothed data, bridged where a window holds none.</summary>
    /// <param name="bandwidthMs">The half-width of the window.</param>
    /// <param name="knots">The fewest knots in a half-width, if the data are that fine.</param>
    public Curve Smooth(double bandwidthMs, int knots = ExactKnots)
    {
        int level = 0;
        while (levels[level].Times is { Count: > 4 } times && 2 * times.StepMs * knots <= bandwidthMs)
        {
            level++;
            if (level == levels.Count)
            {
                levels.Add(levels[^1].Coarsened());
            }
        }

        WeightedSeries binned = levels[level];
        return new Curve(binned.Times, Curve.BridgeGaps(Fit(binned, bandwidthMs / binned.Times.StepMs)));
    }

    private static double[] Fit(WeightedSeries binned, double halfWidth)
    {
        int count = binned.Times.Count;
        int reach = (int)Math.Min(Math.Ceiling(halfWidth) - 1, count);
        int width = Vector<double>.Count;
        Tap[] taps = [.. Enumerable.Range(-reach, 2 * reach + 1).Select(j => Tricube(j / halfWidth))];
        double[] fitted = GC.AllocateUninitializedArray<double>(count);

        // The data are copied a chunk at a time, between the zeros that stand for what lies beyond the ends.
        var sums = new double[Math.Min(Chunk, count) + 2 * reach + width];
        var weights = new double[sums.Length];
        for (int start = 0; start < count; start += Chunk)
        {
            CopyPadded(binned.Sums, start - reach, sums);
            CopyPadded(binned.Weights, start - reach, weights);
            Fit(sums, weights, taps, fitted.AsSpan(start, Math.Min(Chunk, count - start)));
        }

        return fitted;
    }

    private static void CopyPadded(double[] values, int first, Span<double> target)
    {
        int from = Math.Max(first, 0), end = Math.Min(first + target.Length, values.Length);
        target[..(from - first)].Clear();
        values.AsSpan(from..end).CopyTo(target[(from - first)..]);
        target[(end - first)..].Clear();
    }

    private static void Fit(double[] sums, double[] weights, Tap[] taps, Span<double> fitted)
    {
        for (int i = 0; i < fitted.Length; i += Vector<double>.Count)
        {
            // The moments in the scaled distance u: s of the weights, and t of the weighted values.
            Vector<double> s0 = default, s1 = default, s2 = default, t0 = default, t1 = default;
            ref double firstWeight = ref weights[i], firstSum = ref sums[i];
            for (int j = 0; j < taps.Length; j++)
            {
                Vector<double> weight = Vector.LoadUnsafe(ref firstWeight, (nuint)j);
                Vector<double> sum = Vector.LoadUnsafe(ref firstSum, (nuint)j);
                Vector<double> tap = new(taps[j].Weight), moment = new(taps[j].Moment);
                s0 = Vector.MultiplyAddEstimate(weight, tap, s0);
                s1 = Vector.MultiplyAddEstimate(weight, moment, s1);
                s2 = Vector.MultiplyAddEstimate(weight, new(taps[j].Square), s2);
                t0 = Vector.MultiplyAddEstimate(sum, tap, t0);
                t1 = Vector.MultiplyAddEstimate(sum, moment, t1);
            }

            Vector<double> determinant = s0 * s2 - s1 * s1;
            Vector<long> spread = Vector.GreaterThan(determinant, 1e-4 * s0 * s2);
            Vector<long> centred = Vector.LessThan(Vector.Abs(s1), FurthestCentroid * s0);
            Vector<long> hasData = Vector.GreaterThan(s0, new Vector<double>(WeightedSeries.LeastWeight));
            Vector<double> value = Vector.ConditionalSelect(spread & centred, (s2 * t0 - s1 * t1) / determinant, t0 / s0);
            Lanes.Store(Vector.ConditionalSelect(hasData, value, new Vector<double>(double.NaN)), fitted, i);
        }
    }

    private static Tap Tricube(double u)
    {
        double rest = 1 - Math.Abs(u * u * u), weight = rest * rest * rest;
        return new Tap(weight, weight * u, weight * u * u);
    }

    private readonly record struct Tap(double Weight, double Moment, double Square);
}
