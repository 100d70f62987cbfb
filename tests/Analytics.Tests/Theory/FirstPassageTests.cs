using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Theory;
using static RecordingPipeline.Analytics.Tests.Theory.Models;

namespace RecordingPipeline.Analytics.Tests.Theory;

public class FirstPassageTests
{
    private static readonly TimeGrid Times = new(0, 1, 61);
    private static readonly PredictionOptions Counted = new() { Method = PredictionMethod.Simulation, Trials = 8000 };

    public static TheoryData<int> Seeds { get; } = [.. Enumerable.Range(0, 10)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_series_agrees_with_simulation(int seed)
    {
        NeuronModel model = Correlated(seed + 40, 1 + seed % 2, 0.02, 0.08);
        var options = new PredictionOptions { Start = StartFor(seed), Order = 2, Tolerance = 1e-2, EstimateError = false };
        Prediction spread = Predict(model, Times, options);
        double thresholdMv = spread.MeanMv.Zip(spread.VarianceMv2, (mean, square) => mean + seed % 3 * Math.Sqrt(square)).Max();

        FirstPassage series = Passage(model, Times, thresholdMv, options);
        FirstPassage counted = Passage(model, Times, thresholdMv, Counted with { Start = options.Start, Seed = seed });

        Assert.Empty(series.Warnings);

        // The rate jumps with the current at 25 ms, where a count in a window about that time has the mean of both sides.
        Assert.All(Enumerable.Range(0, Times.Count).Where(index => index != 25), index =>
        {
            Assert.Equal(counted.Probability[index], series.Probability[index], 0.01 + 3 * counted.ProbabilityError![index]);
            Assert.Equal(counted.CrossingRateHz[index], series.CrossingRateHz[index],
                0.1 * series.CrossingRateHz.Max() + 4 * counted.CrossingRateErrorHz![index]);
        });
    }

    [Fact]
    public void Tiny_events_cross_at_Rices_rate_for_a_Gaussian_process()
    {
        // Filtered by exponentials of 2.5 ms and of the effective 10 ms, V has a slope whose variance is its own over 25 ms^2.
        NeuronModel model = One(Kernel.Exponential(2.5), 1e-5, Waveform.Constant(4e8));
        double sdMv = 30 * Math.Sqrt(1e-6 / 2 * 2.5 / 12.5) / 2;

        FirstPassage passage = Passage(model, new(0, 1, 1), -30 + 1.5 * sdMv, new() { Start = InitialState.Stationary });

        Assert.Equal(1, passage.CrossingRateHz[0] / (1000 / (2 * Math.PI * 5) * Math.Exp(-1.5 * 1.5 / 2)), 0.01);
        Assert.Equal(0.0668, passage.Probability[0], 1e-3);
    }

    // Taking crossings as independent would give a probability too high by 0.1.
    [Fact]
    public void Crossings_that_cluster_are_counted_once()
    {
        NeuronModel model = One(Kernel.Exponential(1), 2, Waveform.Constant(2000)) with { Membrane = new(40, -60, 10) };
        (var times, double thresholdMv) = (new TimeGrid(0, 20, 6), -42.2);

        FirstPassage series = Passage(model, times, thresholdMv, new() { Start = InitialState.Stationary });
        FirstPassage counted =
            Passage(model, times, thresholdMv, Counted with { Start = InitialState.Stationary, Trials = 3000 });

        double independent =
            1 - (1 - series.Probability[0]) * Math.Exp(-0.1 * series.CrossingRateHz[0] / (1 - series.Probability[0]));
        Assert.InRange(independent - counted.Probability[^1], 0.07, 1);
        Assert.Equal(counted.Probability, series.Probability, (first, second) => Math.Abs(first - second) < 0.03);
    }

    [Fact]
    public void The_times_asked_for_do_not_change_the_values()
    {
        NeuronModel model = One(Alpha, 4, Waves);

        FirstPassage fine = Passage(model, new(0, 0.1, 601), -46), coarse = Passage(model, new(0, 30, 3), -46);

        Assert.Equal(fine.Probability[300], coarse.Probability[1], 1e-9);
        Assert.Equal(fine.CrossingRateHz[300], coarse.CrossingRateHz[1], 1e-6);
    }

    // The current alone brings V halfway to -40 mV at 10 ms + 20 ms x log 2 = 23.86 ms.
    [Theory]
    [InlineData(0)]
    [InlineData(100)]
    public void A_current_step_with_little_or_no_noise_crosses_when_the_membrane_has_charged(double rateHz)
    {
        NeuronModel model = One(Alpha, 1e-3, Waveform.Constant(rateHz)) with { CurrentPa = Waveform.Step(0, 200, 10, 30) };

        double[] probability = Passage(model, new(0, 0.1, 601), -50).Probability;

        Assert.All(probability[..239], value => Assert.Equal(0, value, 1e-6));
        Assert.All(probability[239..], value => Assert.Equal(1, value, 1e-6));
    }

    [Theory]
    [InlineData(-70, 1)]
    [InlineData(-60, 1)]
    [InlineData(1, 0)]
    public void A_threshold_outside_the_range_of_the_potential_is_never_crossed(double thresholdMv, double probability)
    {
        FirstPassage passage = Passage(One(Alpha, 80, Waves), Times, thresholdMv);

        Assert.All(passage.Probability, value => Assert.Equal(probability, value));
        Assert.All(passage.CrossingRateHz, value => Assert.Equal(0, value));
    }

    // At the lower rate the threshold is so many SDs away that every Edgeworth series would agree on no crossings at all.
    [Theory]
    [InlineData(0.2)]
    [InlineData(5)]
    public void Where_single_events_cross_the_series_gives_no_number_and_simulation_counts_the_events(double rateHz)
    {
        (NeuronModel model, var times) = (One(Kernel.Exponential(1), 60, Waveform.Constant(rateHz)), new TimeGrid(0, 100, 5));

        FirstPassage series = Passage(model, times, -53), counted = Passage(model, times, -53, Counted with { Trials = 2000 });

        Assert.True(double.IsNaN(series.CrossingRateHz[^1]));
        Assert.Contains("--method simulation", Assert.Single(series.Warnings), StringComparison.Ordinal);
        Assert.Equal(1 - Math.Exp(-rateHz * 0.4), counted.Probability[^1], 4 * counted.ProbabilityError![^1]);
        Assert.False(Math.Abs(series.Probability[^1] - counted.Probability[^1]) > 0.03);
    }

    private static FirstPassage Passage(
        NeuronModel model, TimeGrid times, double thresholdMv, PredictionOptions? options = null) =>
        Predictor.FirstPassage(model, times, thresholdMv, options, TestContext.Current.CancellationToken);
}
