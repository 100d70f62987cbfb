using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Cleaning;

/// <summary>Summaries of short lists that skip NaN. Each is NaN when nothing else is left.</summary>
internal static class Robust
{
    /// <summary>The standard deviation of a Gaussian over its median absolute deviation.</summary>
    public const double SdPerMedianDeviation = 1.4826;

    public static double Median(IEnumerable<double> values) => Quantile(values, 0.5);

    public static double Quantile(IEnumerable<double> values, double fraction) =>
        OrderStatistics.Quantile(Present(values), fraction);

    /// <summary>A standard deviation that a minority of wild values does not move.</summary>
    public static double Spread(IEnumerable<double> values)
    {
        double[] present = Present(values);
        TensorPrimitives.Subtract(present, OrderStatistics.Quantile(present, 0.5), present);
        TensorPrimitives.Abs<double>(present, present);
        return SdPerMedianDeviation * OrderStatistics.Quantile(present, 0.5);
    }

    public static double Mean(IEnumerable<double> values) => ArrayStatistics.Mean(Present(values));

    public static double Variance(IEnumerable<double> values) => ArrayStatistics.Variance(Present(values));

    public static double RootMeanSquare(IEnumerable<double> values) => ArrayStatistics.RootMeanSquare(Present(values));

    private static double[] Present(IEnumerable<double> values)
    {
        double[] all = [.. values];
        return TensorPrimitives.IsFiniteAll<double>(all) ? all : Array.FindAll(all, double.IsFinite);
    }
}
