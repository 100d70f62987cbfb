using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Theory;
using static RecordingPipeline.Analytics.Tests.Theory.Models;

namespace RecordingPipeline.Analytics.Tests.Theory;

/// <summary>Shared input, synchrony and the laws of sizes, in the exact method and in the simulation method.</summary>
public class CorrelatedInputTests
{
    private static readonly TimeGrid Times = new(0, 8, 5);
    private static readonly PredictionOptions Fine = new() { Tolerance = 1e-5, CovarianceFromMs = [8] };

    public static TheoryData<int> Seeds { get; } = [.. Enumerable.Range(0, 8)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Exact_agrees_with_simulation_within_sampling_error(int seed)
    {
        NeuronModel model = Correlated(seed, 1 + seed % 2, 0.05, 0.2);
        var options = new PredictionOptions { Start = StartFor(seed), CovarianceFromMs = [16], Tolerance = 1e-3 };

        Prediction exact = Predict(model, Times, options);
        Prediction sampled =
            Predict(model, Times, options with { Method = PredictionMethod.Simulation, Trials = 8000, Seed = seed });

        for (int order = 1; order <= 4; order++)
        {
            AssertWithinErrors(exact.Cumulant(order)[2..], sampled.Cumulant(order)[2..], sampled.SamplingError(order)![2..]);
        }

        Autocovariance curve = sampled.Autocovariances[0];
        AssertWithinErrors(exact.Autocovariances[0].CovarianceMv2, curve.CovarianceMv2, curve.SamplingErrorMv2!);
    }

    // Small events take the Taylor series, and large ones the nodes.
    [Theory]
    [InlineData(0.01)]
    [InlineData(8)]
    public void Events_shared_by_two_like_types_are_pairs_of_synapses_in_synchrony(double quantalNs)
    {
        NeuronModel one = One(Kernel.Exponential(3), quantalNs, Waves, 0.5);
        Synapse silent = one.Synapses[0] with { RateHz = Waveform.Constant(0) };
        NeuronModel two = one with { Synapses = [silent, silent with { Name = "f" }], SharedInputs = [new(["e", "f"], Waves)] };

        Prediction shared = Predict(two, Times, Fine);

        AssertClose(Predict(one with { Synapses = [one.Synapses[0].InSynchrony([0, 1])] }, Times, Fine), shared, 2e-5);
        AssertClose(Predict(One(Kernel.Exponential(3), 2 * quantalNs, Waves, 0.5 / Math.Sqrt(2)), Times, Fine), shared, 2e-5);
    }

    [Fact]
    public void A_table_of_two_sizes_is_two_types_of_equal_events()
    {
        Synapse Part(double quantalNs, double rateHz) =>
            One(Kernel.Exponential(3), quantalNs, Waveform.Constant(rateHz)).Synapses[0];
        Synapse mixed = Part(6, 400) with { Sizes = EventSizes.Table([1, 5], [3, 1]) };

        AssertClose(
            Predict(new(Models.Passive, [Part(3, 300), Part(15, 100)]), Times, Fine),
            Predict(new(Models.Passive, [mixed]), Times, Fine), 2e-5);
    }

    [Fact]
    public void Lognormal_sizes_are_a_fine_table_of_their_density()
    {
        double logSd = Math.Sqrt(Math.Log(1 + 0.9 * 0.9));
        double[] scores = [.. Enumerable.Range(-80, 181).Select(row => row / 10.0)];
        Synapse synapse = One(Alpha, 4, Waves).Synapses[0];
        var table = EventSizes.Table([.. scores.Select(x => Math.Exp(logSd * x))], [.. scores.Select(x => Math.Exp(-x * x / 2))]);

        AssertClose(
            Predict(new(Models.Passive, [synapse with { Sizes = table }]), Times, Fine),
            Predict(new(Models.Passive, [synapse with { Sizes = EventSizes.Lognormal(0.9) }]), Times, Fine), 2e-5);
    }

    [Theory]
    [InlineData("Geometric", 6)]
    [InlineData("Poisson", 2)]
    [InlineData("Fixed", 0)]
    public void A_named_law_of_synchrony_has_its_mean_and_variance(string law, double variance)
    {
        Synapse together = One(Alpha, 4, Waves, 0.5).Synapses[0].InSynchrony(Enum.Parse<SynchronyLaw>(law).Probabilities(3));

        Assert.Equal(12, together.QuantalConductanceNs, 1e-12);
        Assert.Equal(Math.Sqrt(variance + 3 * 0.25) / 3, together.AmplitudeCv, 1e-12);
        Assert.Equal(1 + together.AmplitudeCv * together.AmplitudeCv, together.Sizes.Moment(2), 1e-12);
    }

    [Fact]
    public void The_spectrum_under_shared_input_agrees_with_simulation()
    {
        var inhibition = new Synapse("i", -80, Kernel.Exponential(4), 12) { RateHz = Waveform.Constant(20) };
        NeuronModel model = One(Kernel.Exponential(3), 4, Waveform.Constant(30));
        var shared = new SharedInput(["e", "i"], Waveform.Constant(300));
        model = model with { Synapses = [model.Synapses[0], inhibition], SharedInputs = [shared] };
        double[] frequenciesHz = [0, 0.3, 3, 20, 100, 900];

        (double[] power, double[] errors) = Predictor.SimulatedSpectrum(
            model, [.. frequenciesHz, 5000], new() { Trials = 30_000 }, TestContext.Current.CancellationToken);

        double[] exact = Predictor.Spectrum(model, frequenciesHz, null, TestContext.Current.CancellationToken);
        AssertWithinErrors(exact, power, errors);
        Assert.All(exact.Zip(errors), pair => Assert.InRange(pair.Second / pair.First, 0.03, 0.12));
        Assert.True(double.IsNaN(power[^1]));
    }

    [Fact]
    public void Sampling_errors_are_the_scatter_between_seeds()
    {
        var options = new PredictionOptions { Method = PredictionMethod.Simulation, Trials = 1000, CovarianceFromMs = [5] };
        NeuronModel model = One(Alpha, 4, Waveform.Constant(1000));

        Prediction[] runs =
            [.. Enumerable.Range(0, 100).Select(seed => Predict(model, new(0, 5, 3), options with { Seed = seed }))];

        void AssertScatter(Func<Prediction, double> value, Func<Prediction, double> error) =>
            Assert.InRange(runs.Select(value).StandardDeviation() / runs.Select(error).RootMeanSquare(), 0.8, 1.25);
        Assert.All([1, 2, 3, 4], order => AssertScatter(run => run.Cumulant(order)[2], run => run.SamplingError(order)![2]));
        AssertScatter(run => run.Autocovariances[0].CovarianceMv2[1], run => run.Autocovariances[0].SamplingErrorMv2![1]);
    }

    [Theory]
    [InlineData("e", "e", "twice")]
    [InlineData("e", "gaba", "'gaba'")]
    public void A_shared_input_must_name_different_synapses_of_the_model(string first, string second, string explanation)
    {
        NeuronModel model = One(Alpha, 4, Waves) with { SharedInputs = [new([first, second], Waves)] };

        Assert.Contains(
            explanation, Assert.Throws<AnalysisException>(() => Predict(model, Times)).Message, StringComparison.Ordinal);
    }

    private static void AssertWithinErrors(double[] exact, double[] sampled, double[] errors) =>
        Assert.All(exact.Index(), each => Assert.InRange((sampled[each.Index] - each.Item) / errors[each.Index], -4.5, 4.5));
}
