using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Model;

/// <summary>A random index, with probabilities in proportion to given weights.</summary>
internal sealed class WeightedChoice
{
    private readonly double[] cumulative;

    /// <param name="name">What a weight is, for refusing a bad one.</param>
    public WeightedChoice(IReadOnlyList<double> weights, string name)
    {
        double total = Require.Positive(weights.Sum(weight => Require.NotNegative(weight, name)), $"sum of every {name}");
        double sum = 0;
        Probabilities = [.. weights.Select(weight => weight / total)];
        cumulative = [.. weights.Select(weight => (sum += weight) / total)];
    }

    public double[] Probabilities { get; }

    public int Draw(RandomStream random)
    {
        int found = Array.BinarySearch(cumulative, random.NextDouble());
        return Math.Min(found < 0 ? ~found : found, cumulative.Length - 1);
    }
}
