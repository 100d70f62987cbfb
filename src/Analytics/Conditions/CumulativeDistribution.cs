using MathNet.Numerics.Statistics;

namespace RecordingPipeline.Analytics.Conditions;

/// <summary>The empirical distribution of one recording's events, thinned so that a batch can hold thousands of them.</summary>
internal sealed class CumulativeDistribution
{
    // Evenly spaced order statistics then give every share to within 0.001.
    private const int MostKept = 500;

    private static readonly Comparer<double> AfterTies = Comparer<double>.Create((kept, sought) => kept <= sought ? -1 : 1);

    private readonly double[] sorted;

    /// <param name="values">Those that are not finite are left out.</param>
    public CumulativeDistribution(IEnumerable<double> values)
    {
        double[] all = [.. values.Where(double.IsFinite).Order()];
        Count = all.Length;
        sorted = Count <= MostKept
            ? all
            : [.. Enumerable.Range(0, MostKept).Select(i => all[(int)((i + 0.5) * Count / MostKept)])];
    }

    public int Count { get; }

    /// <summary>The share of the values that are at most this; NaN if there are none.</summary>
    public double ShareUpTo(double value)
    {
        // A comparer that never reports a match makes the search end after any ties.
        int count = ~Array.BinarySearch(sorted, value, AfterTies);
        return (double)count / sorted.Length;
    }

    /// <summary>The median over recordings of the value below which this share of their events lie.</summary>
    public static double MedianQuantile(IEnumerable<CumulativeDistribution[]> cells, double share) => cells
        .SelectMany(recordings => recordings)
        .Select(each => SortedArrayStatistics.QuantileCustom(each.sorted, share, QuantileDefinition.EmpiricalInvCDF))
        .Median();

    /// <summary>
    /// The mean over cells of each cell's own distribution, with its standard error. Pooling their events instead would let the
    /// most active cell speak for all.
    /// </summary>
    /// <param name="cells">The recordings of each, which are pooled. Every cell must have an event.</param>
    /// <param name="value">Where to take it.</param>
    public static (double Share, double StandardError) MeanOverCells(IReadOnlyList<CumulativeDistribution[]> cells, double value)
    {
        double Pooled(CumulativeDistribution[] recordings) =>
            recordings.Where(each => each.Count > 0).Sum(each => each.Count * each.ShareUpTo(value))
            / recordings.Sum(each => each.Count);

        var (mean, deviation) = cells.Select(Pooled).MeanStandardDeviation();
        return (mean, deviation / Math.Sqrt(cells.Count));
    }
}
