using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Model;

internal sealed class GammaSizes(double cv) : EventSizes
{
    public override double Cv => cv;

    internal override SizeLaw Law => SizeLaw.Gamma;

    internal override double TailSize => 1 + 3 * cv * cv;

    public override double Moment(int order) =>
        Enumerable.Range(0, order).Aggregate(1.0, (product, k) => product * (1 + k * cv * cv));

    internal override double LaplaceLessOne(double z) => DecayLessOne(z * Exponentials.RelativeLog(z * (cv * cv)));

    internal override double Draw(RandomStream random) => random.NextFactor(cv);
}

internal sealed class LognormalSizes(double cv) : EventSizes
{
    // A Gaussian has 1e-19 of its weight beyond this many standard deviations.
    private const double Span = 9;

    // Below z = 0 the transform is infinite. Capping each event's exponent at this keeps its first eight derivatives at 0.
    private const double LargestGrowth = 4;

    private readonly double logSd = cv * Math.Sqrt(Exponentials.RelativeLog(cv * cv));
    private (double Size, double Weight)[]? nodes;

    public override double Cv => cv;

    internal override SizeLaw Law => SizeLaw.Lognormal;

    public override double Moment(int order) => Math.Pow(1 + cv * cv, order * (order - 1) / 2.0);

    internal override double LaplaceLessOne(double z)
    {
        double sum = 0;
        foreach ((double size, double weight) in nodes ??= Nodes())
        {
            double x = z * size;
            sum += weight * DecayLessOne(x >= 0 ? x : x / Math.Pow(1 + Math.Pow(x / LargestGrowth, 8), 1.0 / 8));
        }

        return sum;
    }

    internal override double Draw(RandomStream random) => SizeAt(random.NextNormal());

    private double SizeAt(double deviations) => Math.Exp(logSd * (deviations - logSd / 2));

    /// <summary>
    /// The trapezoidal rule in the logarithm of the size, which at this step is exact to rounding. It reaches further up than
    /// down, because the weight of moment n is centred n x logSd standard deviations above the middle.
    /// </summary>
    private (double Size, double Weight)[] Nodes()
    {
        double step = Math.Min(0.5, 0.2 / logSd);
        return [.. Enumerable.Range(0, (int)((2 * Span + 7 * logSd) / step) + 1).Select(node => node * step - Span)
            .Select(x => (SizeAt(x), step * Math.Exp(-x * x / 2) / Math.Sqrt(2 * Math.PI)))];
    }
}

internal sealed class TabulatedSizes : EventSizes
{
    private readonly (double Size, double Probability)[] rows;
    private readonly WeightedChoice choice;

    public TabulatedSizes(IReadOnlyList<double> sizes, IReadOnlyList<double> weights)
    {
        if (sizes.Count != weights.Count)
        {
            throw new AnalysisException(
                $"A table has {sizes.Count} sizes and {weights.Count} weights.", "Give one weight for each size.");
        }

        choice = new WeightedChoice(weights, "weight in a table of sizes");
        double mean = sizes.Select((size, row) => Require.NotNegative(size, "size in a table") * choice.Probabilities[row]).Sum();
        Require.Positive(mean, "mean of a table of sizes");
        rows = [.. sizes.Select((size, row) => (size / mean, choice.Probabilities[row]))];
        Cv = Math.Sqrt(rows.Sum(row => row.Probability * (row.Size - 1) * (row.Size - 1)));
    }

    public override double Cv { get; }

    internal override SizeLaw Law => SizeLaw.Table;

    public override double Moment(int order) => rows.Sum(row => row.Probability * Math.Pow(row.Size, order));

    internal override double LaplaceLessOne(double z) =>
        rows.Sum(row => row.Probability > 0 ? row.Probability * DecayLessOne(z * row.Size) : 0);

    internal override double Draw(RandomStream random) => rows[choice.Draw(random)].Size;
}
