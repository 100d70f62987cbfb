using MathNet.Numerics.Distributions;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Tests.Estimation;

/// <summary>The two estimators of a rate, on series with white noise of unit variance.</summary>
public class DenoisingTests
{
    private const int Length = 1024;
    private const int Runs = 20;

    private static readonly double[] UnitVariances = Series(_ => 1);

    [Fact]
    public void The_wiener_filter_nears_the_error_of_one_that_knows_the_spectrum_and_states_its_own()
    {
        var random = new Random(1);
        double[] power = Series(k => 400 / (1 + Math.Pow(k / 10.0, 4)));
        double error = 0;
        double stated = 0;
        for (int run = 0; run < Runs; run++)
        {
            double[] truth = Series(k => Normal.Sample(random, 0, Math.Sqrt(power[k])));
            double[] noisy = Noisy(truth, random);
            var filter = new WienerFilter(noisy, UnitVariances);
            error += MeanSquareError(filter.Apply(noisy), truth) / Runs;
            stated += filter.ErrorVariance / Runs;
        }

        Assert.InRange(error / power.Average(signal => signal / (signal + 1)), 0.9, 1.2);
        Assert.InRange(stated / error, 0.8, 1.25);
    }

    // Least squares leaves one unit of variance for each parameter: level and slope, or level, two phases and frequency.
    [Theory]
    [InlineData(0, 2)]
    [InlineData(3.3, 4)]
    public void A_line_or_a_sinusoid_costs_the_wiener_filter_little_more_than_its_parameters(double cycles, int parameters)
    {
        var random = new Random(2);
        double[] truth = Series(i => cycles == 0 ? 3.0 * i / Length : 2 * Math.Sin(2 * Math.PI * cycles * i / Length + 1));

        double error = Enumerable.Range(0, Runs).Average(_ => MeanSquareError(Wiener(Noisy(truth, random)), truth));

        Assert.InRange(error * Length / parameters, 0.5, 2);
    }

    [Fact]
    public void Haar_shrinkage_returns_a_series_whole_when_it_has_no_noise()
    {
        var random = new Random(3);
        double[] values = Series(_ => 10 + random.NextDouble());
        var shrinker = new HaarShrinker(values, UnitVariances, [new double[Length], new double[Length]], stepMs: 1);

        Assert.Equal(values, shrinker.Apply(values, noiseFactor: 1), (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Fact]
    public void Haar_shrinkage_keeps_a_step_that_the_wiener_filter_blurs_and_states_its_error()
    {
        var random = new Random(4);
        double[] truth = Series(i => i is >= 300 and < 650 ? 25 : 20);
        double haarError = 0;
        double wienerError = 0;
        double stated = 0;
        for (int run = 0; run < Runs; run++)
        {
            double[] noisy = Noisy(truth, random);
            double[] pilot = Wiener(noisy);
            double[][] errors = [.. Enumerable.Range(0, 5).Select(_ => Noisy(new double[Length], random))];
            var variance = new double[Length];
            double[] shrunk = new HaarShrinker(pilot, UnitVariances, errors, stepMs: 1).Apply(noisy, noiseFactor: 1, variance);
            haarError += MeanSquareError(shrunk, truth) / Runs;
            wienerError += MeanSquareError(pilot, truth) / Runs;
            stated += variance.Average() / Runs;
        }

        // An oracle that keeps just the true coefficients pays for about one at each of the ten scales of each edge.
        Assert.InRange(haarError, 0, 1.5 * 20 / Length);
        Assert.InRange(haarError / wienerError, 0, 0.35);
        Assert.InRange(stated / haarError, 0.7, 2);
    }

    private static double[] Wiener(double[] values)
    {
        var cosines = new CosineTransform(Length);
        double[] coefficients = cosines.Forward(values);
        return cosines.Inverse(new WienerFilter(coefficients, UnitVariances).Apply(coefficients));
    }

    private static double[] Series(Func<int, double> valueAt) => [.. Enumerable.Range(0, Length).Select(valueAt)];

    private static double[] Noisy(double[] truth, Random random) => Series(i => Normal.Sample(random, truth[i], 1));

    private static double MeanSquareError(double[] estimate, double[] truth) => MathNet.Numerics.Distance.MSE(estimate, truth);
}
