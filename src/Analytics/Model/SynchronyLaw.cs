using MathNet.Numerics.Distributions;

namespace RecordingPipeline.Analytics.Model;

/// <summary>Named distributions of the number of synapses that fire together, which is 1 or more.</summary>
internal enum SynchronyLaw
{
    /// <summary>Each further synapse joins with the same probability.</summary>
    Geometric,

    /// <summary>One, and a Poisson number of others.</summary>
    Poisson,

    /// <summary>Always the mean, or the whole numbers on either side of it.</summary>
    Fixed,
}

internal static class SynchronyLaws
{
    /// <summary>Of 1, 2, 3 and more synapses, until what is left is too little to move even the seventh moment.</summary>
    public static double[] Probabilities(this SynchronyLaw law, double mean)
    {
        const double Negligible = 1e-22;
        double Of(int count) => law switch
        {
            SynchronyLaw.Geometric => Math.Pow(1 - 1 / mean, count - 1) / mean,
            SynchronyLaw.Poisson when mean > 1 => Poisson.PMF(mean - 1, count - 1),
            _ => Math.Max(0, 1 - Math.Abs(count - mean)),
        };

        Require.Between(mean, 1, 1000, "mean number of synapses that fire together");
        return [.. Enumerable.Range(1, int.MaxValue).TakeWhile(count => count <= mean || Of(count) > Negligible).Select(Of)];
    }
}
