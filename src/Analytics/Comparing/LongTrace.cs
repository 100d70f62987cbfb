using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Comparing;

/// <summary>Statistics over time of a single trace that has been cut into blocks.</summary>
internal static class LongTrace
{
    private const int MostGroups = 200;
    private const int Resamples = 400;
    private const int HighestOrder = 4;
    private const int Lags = 4;

    /// <summary>Cumulants 1 to 4 with their 95% intervals, from resampling groups of neighbouring blocks.</summary>
    public static (double Value, Interval Interval)[] Cumulants(IReadOnlyList<float[]> blocksMv, int seed)
    {
        double origin = Curve.MeanOfPresent([.. blocksMv.Select(block => Cleaning.Samples.Mean(block))]);
        double[][] groups = PowerSums(blocksMv, origin);
        var random = new Random(seed);
        var resampled = new double[Resamples][];
        for (int i = 0; i < Resamples; i++)
        {
            resampled[i] = CumulantsOf(random.GetItems(groups, groups.Length), origin);
        }

        Interval IntervalOf(int index)
        {
            IEnumerable<double> values = resampled.Select(cumulants => cumulants[index]);
            return new Interval(Cleaning.Robust.Quantile(values, 0.025), Cleaning.Robust.Quantile(values, 0.975));
        }

        return [.. CumulantsOf(groups, origin).Select((value, index) => (value, IntervalOf(index)))];
    }

    /// <summary>
    /// Small when the mean conductance in one stretch says something of later ones, which it would not under a steady rate and
    /// baseline. Ranks are correlated at several scales (the Ljung-Box test). Null if the trace is too short.
    /// </summary>
    /// <param name="blocks">The conductance in successive blocks.</param>
    /// <param name="stretch">Values in the shortest stretch; longer than an event lasts.</param>
    public static double? SteadinessPValue(IReadOnlyList<float[]> blocks, int stretch)
    {
        const int FewestStretches = 24;
        const int ScaleRatio = 6;
        int perBlock = Math.Max(blocks[0].Length / stretch, 1);
        int length = blocks[0].Length / perBlock;

        IEnumerable<double> StretchMeans(float[] block) =>
            Enumerable.Range(0, perBlock).Select(i => Cleaning.Samples.Mean(block.AsSpan(i * length, length)));

        double[] means = [.. blocks.SelectMany(StretchMeans).Where(double.IsFinite)];
        List<double> pValues = [];
        while (means.Length >= FewestStretches)
        {
            pValues.Add(SerialPValue(means.Ranks()));
            means = [.. means.Chunk(ScaleRatio).Select(chunk => chunk.Average())];
        }

        return pValues.Count == 0 ? null : Tails.SmallestOf(pValues.Min(), pValues.Count);
    }

    /// <summary>The autocovariance within blocks, about the mean of the whole trace.</summary>
    public static double[] Autocovariance(IReadOnlyList<float[]> blocksMv, double meanMv, int lags)
    {
        var sums = new double[lags];
        var counts = new double[lags];
        int thinning = blocksMv.Count / MostGroups + 1;
        foreach (float[] block in blocksMv.Where((_, b) => b % thinning == 0))
        {
            double[] centred = Array.ConvertAll(block, mv => float.IsNaN(mv) ? 0 : mv - meanMv);
            float[] present = Array.ConvertAll(block, mv => float.IsNaN(mv) ? 0f : 1f);
            for (int lag = 0; lag < Math.Min(lags, block.Length); lag++)
            {
                sums[lag] += FixedOrder.Dot<double>(centred.AsSpan(lag), centred.AsSpan(..^lag));
                counts[lag] += FixedOrder.Dot(present.AsSpan(lag), present.AsSpan(..^lag));
            }
        }

        return [.. sums.Zip(counts, (sum, count) => sum / count)];
    }

    /// <summary>Per group of neighbouring blocks, the sums of powers 0 to 4 of the distance from the origin.</summary>
    private static double[][] PowerSums(IReadOnlyList<float[]> blocksMv, double origin)
    {
        int count = Math.Min(blocksMv.Count, MostGroups);
        double[][] groups = [.. Enumerable.Range(0, count).Select(_ => new double[HighestOrder + 1])];
        foreach (var (b, block) in blocksMv.Index())
        {
            double[] sums = groups[(long)b * count / blocksMv.Count];
            foreach (float value in block)
            {
                if (float.IsNaN(value))
                {
                    continue;
                }

                double power = 1;
                for (int order = 0; order < sums.Length; order++)
                {
                    sums[order] += power;
                    power *= value - origin;
                }
            }
        }

        return groups;
    }

    private static double[] CumulantsOf(double[][] groups, double origin)
    {
        double count = groups.Sum(sums => sums[0]);
        double[] m = [.. Enumerable.Range(0, HighestOrder + 1).Select(order => groups.Sum(sums => sums[order]) / count)];
        double k2 = m[2] - m[1] * m[1];
        double k3 = m[3] - 3 * m[1] * k2 - Math.Pow(m[1], 3);
        double k4 = m[4] - 4 * m[1] * k3 - 3 * k2 * k2 - 6 * m[1] * m[1] * k2 - Math.Pow(m[1], 4);
        return [origin + m[1], k2, k3, k4];
    }

    private static double SerialPValue(double[] ranks)
    {
        // Events that straddle a border tie neighbours together.
        const int FirstLag = 2;
        double statistic = 0;
        for (int lag = FirstLag; lag < FirstLag + Lags; lag++)
        {
            double correlation = Correlation.Pearson(ranks[lag..], ranks[..^lag]);
            statistic += (ranks.Length - lag - 1) * correlation * correlation;
        }

        return double.IsFinite(statistic) ? Tails.ChiSquare(statistic, Lags) : 1;
    }
}
