using MathNet.Numerics;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Model;

/// <summary>
/// The sum of a random number k of independent sizes, scaled to a mean of 1. With L the transform of one, its own is E[L^k].
/// </summary>
internal sealed class SummedSizes : EventSizes
{
    private readonly EventSizes single;

    // Index i stands for k = i + 1.
    private readonly WeightedChoice counts;

    public SummedSizes(EventSizes single, IReadOnlyList<double> countWeights)
    {
        (this.single, counts) = (single, new WeightedChoice(countWeights, "probability of synchrony"));
        MeanCount = MeanOver(count => count);
        Cv = Math.Sqrt(MeanOver(count => Math.Pow(count - MeanCount, 2)) + MeanCount * single.Cv * single.Cv) / MeanCount;
    }

    public double MeanCount { get; }

    public override double Cv { get; }

    internal override SizeLaw Law => SizeLaw.Table;

    /// <summary>Each further synapse convolves the moments of the sum with its own, binomially. No term cancels.</summary>
    public override double Moment(int order)
    {
        double[] one = [.. Enumerable.Range(0, order + 1).Select(n => single.Moment(n) / Math.Pow(MeanCount, n))];
        double[][] factors =
            [.. one.Select((_, n) => one.Take(n + 1).Select((moment, i) => SpecialFunctions.Binomial(n, i) * moment).ToArray())];
        double[] sum = [1, .. new double[order]];
        double moment = 0;
        foreach (double probability in counts.Probabilities)
        {
            for (int n = order; n > 0; n--)
            {
                for (int i = 1; i <= n; i++)
                {
                    sum[n] += factors[n][i] * sum[n - i];
                }
            }

            moment += probability * sum[order];
        }

        return moment;
    }

    internal override double LaplaceLessOne(double z)
    {
        // (1 + a)(1 + b) - 1, without forming either factor.
        double one = single.LaplaceLessOne(z / MeanCount), power = 0;
        return counts.Probabilities.Sum(probability => probability * (power += one + one * power));
    }

    internal override double Draw(RandomStream random)
    {
        double sum = 0;
        for (int left = counts.Draw(random); left >= 0; left--)
        {
            sum += single.Draw(random);
        }

        return sum / MeanCount;
    }

    private double MeanOver(Func<int, double> value) =>
        counts.Probabilities.Select((probability, index) => probability * value(index + 1)).Sum();
}
