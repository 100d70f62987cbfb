using MathNet.Numerics;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Tests.Estimation;

public sealed class SmootherTests
{
    private readonly Random random = new(18);

    [Fact]
    public void The_smoother_gives_the_weighted_line_through_each_window()
    {
        const double HalfWidth = 9.5;
        WeightedSeries data = Noise(1301, missing: 0);

        double[] smooth = new LocalLinearSmoother(data).Smooth(HalfWidth).Values;

        Assert.All(Enumerable.Range(2, smooth.Length - 4), bin =>
        {
            int[] window = [.. Enumerable.Range(bin - 9, 19).Where(other => other >= 0 && other < smooth.Length)];
            double[] line = Fit.PolynomialWeighted(
                [.. window.Select(other => (double)other - bin)],
                [.. window.Select(at => data.Sums[at] / data.Weights[at])],
                [.. window.Select(at => data.Weights[at] * Math.Pow(1 - Math.Pow(Math.Abs(at - bin) / HalfWidth, 3), 3))],
                order: 1);
            Assert.Equal(line[0], smooth[bin], 1e-9);
        });
    }

    [Theory]
    [InlineData(200)]
    [InlineData(257)]
    public void The_error_on_held_out_bins_is_their_weighted_sum_of_squares(int count)
    {
        WeightedSeries test = Noise(count, missing: 0.5), train = Noise(count, missing: 0.2);
        (HeldOutBins heldOut, LocalLinearSmoother smoother) = (new(test), new(train));
        for (int round = 0; round < 2; round++)
        {
            Assert.All([3.0, 13, 30, 60, 200], bandwidth =>
            {
                double[] predicted = new LocalLinearSmoother(train).Smooth(bandwidth, knots: 6).LinearOn(test.Times);
                double plain = Enumerable.Range(0, count).Where(bin => test.Weights[bin] > 0)
                    .Sum(bin => test.Weights[bin] * Math.Pow(test.Sums[bin] / test.Weights[bin] - predicted[bin], 2));
                Assert.Equal(plain, heldOut.SquaredError(smoother.Smooth(bandwidth, knots: 6)), 1e-8);
            });

            // Cross-validation in time puts the next fold in the same arrays.
            Array.ForEach([test.Sums, test.Weights, train.Sums, train.Weights], Array.Reverse);
            heldOut.Refresh();
            smoother.Refresh();
        }
    }

    private WeightedSeries Noise(int count, double missing)
    {
        double[] weights = Generate.Map(new double[count], _ => random.NextDouble() < missing ? 0 : 1 + random.NextDouble());
        return new(new TimeGrid(0, 1, count), [.. weights.Select(weight => weight * (5 + random.NextDouble()))], weights);
    }
}
