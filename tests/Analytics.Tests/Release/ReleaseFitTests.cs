using MathNet.Numerics.Distributions;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Release;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Tests.Release;

public sealed class ReleaseFitTests
{
    private static readonly double[] StimuliMs = [0, 50, 100, 150, 200, 700];
    private static readonly AmplitudeNoise Noise = new(0.05);
    private static readonly ReleaseModel Depressing = new(6, 0.5, 400);

    [Theory]
    [InlineData(0.5, 0, 0.3)]
    [InlineData(0.5, 0, 0)]
    [InlineData(0.15, 300, 0.3)]
    public void The_fit_finds_the_model_and_keeps_facilitation_only_where_there_is_some(
        double probability, double facilitationMs, double cv)
    {
        Train[] trains = Draw(new ReleaseModel(6, probability, 400, facilitationMs), StimuliMs, 100, cv);

        ReleaseFit fit = Fit(trains);

        (Bounded Found, double Truth)[] parameters =
            [(fit.Sites, 6), (fit.Probability, probability), (fit.QuantalMeanMv, 0.5), (fit.RecoveryMs!.Value, 400)];
        Assert.All(
            parameters, each => Assert.True(each.Found.Covers(each.Truth) && each.Found.High < 4 * each.Found.Low, $"{each}"));
        Assert.True(facilitationMs == 0 ? fit.FacilitationMs is null : fit.FacilitationMs!.Value.Covers(facilitationMs));
        Assert.False(fit.PoissonDoesAsWell);
        Assert.True(ReleaseCheck.PValueOf(Check(trains, fit)) > 0.05);
    }

    [Fact]
    public void Poisson_release_leaves_the_sites_and_their_probability_open()
    {
        var random = new Random(1);
        Train[] trains = [.. Enumerable.Range(0, 120)
            .Select(_ => new Train([0], [0.5 * Poisson.Sample(random, 1.5) + Normal.Sample(random, 0, Noise.SdMv)]))];

        ReleaseFit fit = Fit(trains);

        Assert.True(fit.PoissonDoesAsWell);
        Assert.Equal((null, null, null), (fit.Sites.KnownHigh, fit.Probability.KnownLow, fit.RecoveryMs));
        Assert.Equal(0.5, fit.QuantalMeanMv.Value, 0.02);
    }

    [Fact]
    public void The_interval_of_one_site_s_probability_is_the_binomial_one()
    {
        var random = new RandomStream(1, 0, Draws.Noise);
        Train[] trains = [.. Enumerable.Range(0, 200).Select(i => new Train([0], [(i % 5 < 3 ? 1 : 0) + Noise.Draw(random)]))];

        ReleaseFit fit = Fit(trains);

        // Wilson's interval for 120 of 200, at the score of 2.07 that the small-sample corrections give.
        Assert.Equal(new Bounded(1, 1, 1), fit.Sites);
        Assert.Equal(0.527, fit.Probability.Low, 0.004);
        Assert.Equal(0.669, fit.Probability.High, 0.004);
    }

    [Fact]
    public void The_check_names_a_gain_that_varies_between_trials_and_a_mean_that_is_off()
    {
        Train[] trains = Draw(Depressing, StimuliMs, 60, 0.3);
        Train[] Scaled(Func<int, int, double> factor) =>
            [.. trains.Select(
                (train, i) => train with { AmplitudesMv = [.. train.AmplitudesMv.Select((mv, k) => mv * factor(i, k))] })];
        Train[] uneven = Scaled((trial, _) => trial % 2 == 0 ? 0.4 : 1.6);
        Train[] dented = Scaled((_, stimulus) => stimulus == 2 ? 0.3 : 1);

        ReleaseTest mean = Check(dented, Fit(dented)).Single(test => test.Statistic == ReleaseStatistic.Mean);

        Assert.True(
            Check(uneven, Fit(uneven)).Single(test => test.Statistic == ReleaseStatistic.TrainCorrelation).PValue < 0.002);
        Assert.True(mean.PValue < 0.01);
        Assert.Equal((0, 2), mean.Place);
    }

    [Fact]
    public void Ratios_and_run_down_are_those_that_were_put_in()
    {
        double[] course = [2, 1.2, 0.9, 0.6, 0.4, 1.8];
        Train[] trains = [.. Enumerable.Range(0, 21)
            .Select(trial => new Train(StimuliMs, Array.ConvertAll(course, mv => mv * (1 - 0.4 * trial / 20))))];
        Protocol[] protocols = Protocol.Of(trains);

        var ratios = Plasticity.Of(trains, Assert.Single(protocols));

        Assert.Equal([0.6, 0.25, 0.9, 0.4],
            [ratios.PairedPulse!.Value.Value, ratios.SteadyState!.Value.Value, ratios.Recovered!.Value.Value,
                Plasticity.RunDown(trains, protocols).Value],
            (a, b) => Math.Abs(a - b) < 1e-9);
        Assert.All(Plasticity.WithoutRunDown(trains, 0.4), train => Assert.Equal(1.6, train.AmplitudesMv[0], 1e-9));
    }

    [Fact]
    public void Intervals_of_the_paired_pulse_ratio_and_of_run_down_cover_19_times_in_20()
    {
        double ratio = 1 - 0.5 * Math.Exp(-50.0 / 400);
        Train[][] runs = [.. Enumerable.Range(0, 1000).Select(seed => Draw(Depressing, [0, 50], 20, 0.3, seed))];

        Assert.InRange(
            runs.Count(trains => Plasticity.Of(trains, Protocol.Of(trains)[0]).PairedPulse!.Value.Covers(ratio)), 925, 975);
        Assert.InRange(runs.Count(trains => Plasticity.RunDown(trains, Protocol.Of(trains)).Covers(0)), 925, 975);
    }

    [Theory]
    [InlineData(0.05, true)]
    [InlineData(0.2, false)]
    public void Failures_are_counted_rightly_also_where_small_responses_hide_in_the_noise(double noiseMv, bool byThreshold)
    {
        var random = new RandomStream(1, 0, Draws.Noise);
        double[] amplitudesMv = [.. Enumerable.Range(0, 4000).Select(i => i % 4 * 0.5 + noiseMv * random.NextNormal())];

        var failures = FailureCount.For(amplitudesMv, noiseMv);

        Assert.Equal(byThreshold, failures.ThresholdMv is not null);
        Assert.Equal(0.25, failures.ShareOf(amplitudesMv), 0.02);
    }

    private static Train[] Draw(ReleaseModel model, double[] stimuliMs, int count, double cv, int seed = 1)
    {
        var random = new RandomStream(seed, 0, Draws.Events);
        return [.. Enumerable.Range(0, count).Select(_ => new Train(stimuliMs,
            Array.ConvertAll(
                model.Draw(stimuliMs, random), quanta => new Quantum(0.5, cv).Draw(quanta, random) + Noise.Draw(random))))];
    }

    private static ReleaseFit Fit(Train[] trains) => ReleaseFit.Of(trains, Noise, TestContext.Current.CancellationToken);

    private static List<ReleaseTest> Check(Train[] trains, ReleaseFit fit) =>
        ReleaseCheck.Run(trains, trains, fit, 5, TestContext.Current.CancellationToken);
}
