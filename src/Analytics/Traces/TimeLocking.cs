using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Cleaning;

namespace RecordingPipeline.Analytics.Traces;

/// <summary>
/// Tells whether sweeps share a time course. The variance over time of their mean is held against what it is once each sweep
/// has been rotated in time at random, which keeps the sweep's own autocorrelation (a circular-shift surrogate test).
/// </summary>
internal static class TimeLocking
{
    private const int Blocks = 200;
    private const int MostTrials = 64;
    private const int Surrogates = 64;

    // The surrogates' variances are skewed like a chi-square, so a chance of well under 1% lies this many SDs out.
    private const double LeastExcessSds = 5;

    public static bool IsLocked(IReadOnlyList<Trial> repeats, int seed)
    {
        if (repeats.Count < 2)
        {
            return false;
        }

        int block = Math.Max(1, repeats[0].VoltageMv.Length / Blocks);
        double[][] courses = [.. Samples.Spread(repeats.Count, MostTrials).Select(index => Centred(repeats[index], block))];
        var random = new Random(seed);
        var chance = new double[Surrogates];
        for (int surrogate = 0; surrogate < Surrogates; surrogate++)
        {
            chance[surrogate] = PowerOfSum(courses, random);
        }

        return PowerOfSum(courses, null) > Robust.Mean(chance) + LeastExcessSds * Math.Sqrt(Robust.Variance(chance));
    }

    private static double[] Centred(Trial trial, int block)
    {
        double[] means = Samples.BlockMeans(trial.VoltageMv, block);
        double level = Robust.Mean(means);
        return Array.ConvertAll(means, mean => double.IsFinite(mean) ? mean - level : 0);
    }

    private static double PowerOfSum(double[][] courses, Random? shifts)
    {
        var sum = new double[courses[0].Length];
        foreach (double[] course in courses)
        {
            int shift = shifts?.Next(sum.Length) ?? 0;
            TensorPrimitives.Add(sum.AsSpan(..^shift), course.AsSpan(shift), sum.AsSpan(..^shift));
            TensorPrimitives.Add(sum.AsSpan(^shift..), course.AsSpan(0, shift), sum.AsSpan(^shift..));
        }

        return sum.Sum(value => value * value);
    }
}
