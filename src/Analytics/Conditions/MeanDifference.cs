using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Conditions;

/// <summary>The second mean less the first, with its 95% interval and p-value.</summary>
internal static class MeanDifference
{
    // A standard error this small beside the values is rounding: identical values say nothing about their scatter.
    private const double Rounding = 1e-12;

    /// <summary>Welch's (1947) test, which does not take the two variances as equal. It needs two values on each side.</summary>
    public static Effect Welch(double[] first, double[] second)
    {
        double firstVariance = first.Variance() / first.Length;
        double secondVariance = second.Variance() / second.Length;
        double variance = firstVariance + secondVariance;
        double degreesOfFreedom = variance * variance
            / (firstVariance * firstVariance / (first.Length - 1) + secondVariance * secondVariance / (second.Length - 1));
        return Student(second.Mean() - first.Mean(), Math.Sqrt(variance), degreesOfFreedom, first.MaximumAbsolute());
    }

    /// <summary>Student's test of the differences within pairs. It needs two pairs.</summary>
    public static Effect Paired(double[] first, double[] second)
    {
        double[] differences = [.. second.Zip(first, (after, before) => after - before)];
        double error = Math.Sqrt(differences.Variance() / differences.Length);
        return Student(differences.Mean(), error, differences.Length - 1, first.MaximumAbsolute());
    }

    /// <summary>
    /// From two independent estimates with their own 95% intervals, which need not be symmetric: the method of variance estimates
    /// recovery (Zou and Donner 2008). The p-value takes its standard error from the side that faces zero.
    /// </summary>
    public static Effect FromIntervals(
        (double Value, double Low, double High) first, (double Value, double Low, double High) second)
    {
        double difference = second.Value - first.Value;
        double below = double.Hypot(second.Value - second.Low, first.High - first.Value);
        double above = double.Hypot(second.High - second.Value, first.Value - first.Low);
        if (!double.IsFinite(below + above) || below == 0 || above == 0)
        {
            return Effect.WithoutError(difference);
        }

        double pValue = Tails.TwoSidedNormal(Tails.Normal95 * difference / (difference > 0 ? below : above));
        return new Effect(difference, difference - below, difference + above, pValue, double.PositiveInfinity);
    }

    private static Effect Student(double difference, double error, double degreesOfFreedom, double magnitude)
    {
        if (!(error > Rounding * magnitude))
        {
            return Effect.WithoutError(difference);
        }

        double halfWidth = Tails.Student95(degreesOfFreedom) * error;
        double pValue = Tails.TwoSidedStudent(difference / error, degreesOfFreedom);
        return new Effect(difference, difference - halfWidth, difference + halfWidth, pValue, degreesOfFreedom);
    }
}
