using MathNet.Numerics;

namespace RecordingPipeline.Analytics.Theory.Passage;

/// <summary>The standard Gaussian X, and what Rice's formula needs of it.</summary>
internal static class Gaussian
{
    private static readonly double RootTwo = Math.Sqrt(2), Peak = 1 / Math.Sqrt(2 * Math.PI);

    public static double Density(double x) => Peak * Math.Exp(-x * x / 2);

    public static double Below(double x) => SpecialFunctions.Erfc(-x / RootTwo) / 2;

    public static double Quantile(double below) => -RootTwo * SpecialFunctions.ErfcInv(2 * below);

    /// <summary>The mean of max(0, a + X).</summary>
    public static double PositivePart(double a) => a * Below(a) + Density(a);

    /// <summary>
    /// X weighted by max(0, a + X), which is how a slope is distributed at an upward crossing: the total weight, and the mean and
    /// variance of X.
    /// </summary>
    public static (double Weight, double Mean, double Variance) AtCrossing(double a)
    {
        (double below, double density) = (Below(a), Density(a));
        double weight = a * below + density, mean = below / weight;
        return (weight, mean, Math.Clamp(1 + density / weight - mean * mean, 0, 1));
    }
}
