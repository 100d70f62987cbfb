using MathNet.Numerics.Distributions;
using RecordingPipeline.Analytics.Release;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Tests.Release;

public sealed class TrainLikelihoodTests
{
    private static readonly double[] StimuliMs = [0, 30, 200];

    [Fact]
    public void The_recursion_gives_the_frequency_of_each_pattern_of_release()
    {
        // With equal quanta and little noise, the density at a pattern is its probability times the noise's peak.
        const int Count = 100_000;
        var model = new ReleaseModel(3, 0.3, 150, 80);
        var noise = new AmplitudeNoise(0.01);
        var random = new RandomStream(1, 0, Draws.Events);
        var patterns = Enumerable.Range(0, Count).Select(_ => model.Draw(StimuliMs, random)).CountBy(q => (q[0], q[1], q[2]));
        foreach (((int first, int second, int third), int seen) in patterns.Where(pattern => pattern.Value > 100))
        {
            double[] terms =
                new TrainLikelihood([new Train(StimuliMs, [first, second, third])], noise).Binomial(model, new Quantum(1, 0));
            double expected = Count * Math.Exp(terms.Sum()) / Math.Pow(Normal.PDF(0, noise.SdMv, 0), 3);

            Assert.InRange(seen - expected, -4 * Math.Sqrt(expected), 4 * Math.Sqrt(expected));
        }
    }

    [Theory]
    [InlineData(4, 0.2)]
    [InlineData(100, 0.6)]
    public void The_density_of_a_later_amplitude_has_the_binomial_mean_and_variance(int sites, double cv)
    {
        var model = new ReleaseModel(sites, 0.4, 100);
        var quantum = new Quantum(2.0 / sites, cv);
        var noise = new AmplitudeNoise(0.05, 0.1, 0, 0.2);
        double[] amplitudes = [.. Enumerable.Range(-100, 500).Select(step => step * 0.01)];
        Train[] trains = [.. amplitudes.Select(mv => new Train([0, 50], [double.NaN, mv]))];

        double[] chances = [.. new TrainLikelihood(trains, noise).Binomial(model, quantum).Chunk(2)
            .Select(terms => Math.Exp(terms.Sum()) * 0.01)];

        double share = 0.4 * (1 - 0.4 * Math.Exp(-0.5)), mean = 2 * share;
        double variance = sites * Math.Pow(quantum.MeanMv, 2) * share * (1 + cv * cv - share) + noise.VarianceMv2;
        Assert.Equal(1, chances.Sum(), 0.001);
        Assert.Equal(mean, chances.Zip(amplitudes, (chance, mv) => chance * mv).Sum(), 0.001);
        Assert.Equal(variance, chances.Zip(amplitudes, (chance, mv) => chance * Math.Pow(mv - mean, 2)).Sum(), 0.001);
    }

    [Fact]
    public void Many_sites_of_low_probability_release_as_a_Poisson_process()
    {
        var likelihood = new TrainLikelihood([new Train(StimuliMs, [0.02, 1.1, 0.45])], new AmplitudeNoise(0.05));
        var model = new ReleaseModel(100, 0.01, 100);
        var quantum = new Quantum(0.5, 0.3);

        Assert.Equal(
            likelihood.Poisson(model, 1, quantum), likelihood.Binomial(model, quantum), (a, b) => Math.Abs(a - b) < 0.02);
    }

    [Fact]
    public void A_long_train_settles_where_release_and_refilling_balance()
    {
        var random = new Random(1);
        for (int draw = 0; draw < 50; draw++)
        {
            var model =
                new ReleaseModel(1, 0.05 + 0.9 * random.NextDouble(), 20 + 500 * random.NextDouble(), 200 * random.NextDouble());
            double refill = 1 - Math.Exp(-25 / model.RecoveryMs);
            double raised = model.Probability / (1 - (1 - model.Probability) * Math.Exp(-25 / model.FacilitationMs));

            Assert.Equal(
                raised * refill / (1 - (1 - raised) * (1 - refill)),
                model.MeanPerSite([.. Enumerable.Range(0, 400).Select(k => 25.0 * k)])[^1], 1e-9);
        }
    }
}
