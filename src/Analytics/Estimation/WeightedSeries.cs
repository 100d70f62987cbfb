using System.Numerics;
using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>
/// Values shared between their two nearest knots in proportion to nearness. Such triangular bins, unlike square ones, do not
/// fold the high-frequency noise of a derivative down to low frequencies. A weight of 0 means no data.
/// </summary>
internal sealed record WeightedSeries(TimeGrid Times, double[] Sums, double[] Weights)
{
    // Less than this is what rounding leaves when equal weights are subtracted.
    public const double LeastWeight = 1e-6;

    public double TotalWeight => FixedOrder.Sum<double>(Weights);

    public double Mean => FixedOrder.Sum<double>(Sums) / TotalWeight;

    public static WeightedSeries Empty(TimeGrid times) => new(times, new double[times.Count], new double[times.Count]);

    /// <summary>NaN where there are no data.</summary>
    public double[] Means()
    {
        double[] means = GC.AllocateUninitializedArray<double>(Sums.Length);
        for (int i = 0; i < means.Length; i += Vector<double>.Count)
        {
            Vector<double> weights = Lanes.Load<double>(Weights, i);
            Vector<long> hasData = Vector.GreaterThan(weights, new Vector<double>(LeastWeight));
            Lanes.Store(Vector.ConditionalSelect(hasData, Lanes.Load<double>(Sums, i) / weights, new(double.NaN)), means, i);
        }

        return means;
    }

    /// <summary>This plus a multiple of another series on the same knots.</summary>
    public WeightedSeries Plus(WeightedSeries other, double factor = 1)
    {
        var result = new WeightedSeries(
            Times, GC.AllocateUninitializedArray<double>(Sums.Length), GC.AllocateUninitializedArray<double>(Sums.Length));
        TensorPrimitives.MultiplyAdd(other.Sums, factor, Sums, result.Sums);
        TensorPrimitives.MultiplyAdd(other.Weights, factor, Weights, result.Weights);
        return result;
    }

    /// <summary>The same data on knots twice as far apart.</summary>
    /// <param name="spare">An earlier result on the same knots, to be overwritten.</param>
    public WeightedSeries Coarsened(WeightedSeries? spare = null) => new(
        new TimeGrid(Times.StartMs, 2 * Times.StepMs, Times.Count / 2 + 1),
        Halve(Sums, spare?.Sums),
        Halve(Weights, spare?.Weights));

    private static double[] Halve(double[] fine, double[]? spare)
    {
        double[] coarse = spare ?? GC.AllocateUninitializedArray<double>(fine.Length / 2 + 1);
        double carried = 0;
        for (int i = 0; i < fine.Length / 2; i++)
        {
            double half = fine[2 * i + 1] / 2;
            coarse[i] = carried + fine[2 * i] + half;
            carried = half;
        }

        coarse[^1] = carried + (fine.Length % 2 == 1 ? fine[^1] : 0);
        return coarse;
    }
}
