using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Comparing;

namespace RecordingPipeline.Analytics.Tests.Comparing;

public sealed class ChanceRangeTests
{
    [Theory]
    [InlineData(5)]
    [InlineData(20)]
    [InlineData(200)]
    public void For_a_Gaussian_it_is_the_range_of_chi_square(int sweeps)
    {
        var (low, high) = ChanceRange.OfDeviation(4, 0, sweeps);

        Assert.Equal(2 * Math.Sqrt(ChiSquared.InvCDF(sweeps - 1, 0.025) / (sweeps - 1)), low, 0.03);
        Assert.Equal(2 * Math.Sqrt(ChiSquared.InvCDF(sweeps - 1, 0.975) / (sweeps - 1)), high, 0.01);
    }

    [Fact]
    public void It_covers_the_deviation_of_skewed_samples()
    {
        // A gamma variable of shape 3 and scale 1 has the variance 3 and the fourth cumulant 18.
        var gamma = new Gamma(3, 1, new Random(2));
        var (low, high) = ChanceRange.OfDeviation(3, 18, 20);

        var deviations = Enumerable.Range(0, 4000).Select(_ => gamma.Samples().Take(20).StandardDeviation());

        Assert.InRange(deviations.Count(deviation => deviation > low && deviation < high) / 4000.0, 0.93, 0.97);
    }
}
