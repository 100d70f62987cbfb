using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Fitting.ThirdCumulant;
using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Tests.Fitting;

public class EventSkewTests
{
    // For gamma sizes m1 m3 / m2^2 is (1 + 2 cv^2) / (1 + cv^2).
    [Theory]
    [InlineData(0, 1)]
    [InlineData(0.5, 1.2)]
    [InlineData(1, 1.5)]
    public void The_ratio_is_that_of_the_sizes_moments_and_its_stated_error_matches_its_scatter(double cv, double expected)
    {
        Synapse synapse = SimulatedCell.Excitatory with { AmplitudeCv = cv, RateHz = Waveform.Constant(200) };
        SimulatedCell cell = new SimulatedCell { Trials = 20 }.With(synapse);

        EventSkew[] skews = [.. cell.Fits(30, FreeParameter.QuantalConductance).Select(fit => fit.Skew!)];

        double[] ratios = Array.ConvertAll(skews, skew => skew.Ratio);
        Assert.Equal(expected, EventSkew.RatioFor(EventSizes.Gamma(cv)), 1e-12);
        Assert.InRange(ratios.Mean() / expected, 0.95, 1.05);
        Assert.InRange(skews.Average(skew => skew.RatioError) / ratios.StandardDeviation(), 0.7, 1.5);
        Assert.All(skews, skew => Assert.True(skew.ShowsEvents && !skew.RulesOutEvents));
    }

    [Fact]
    public void Fluctuations_of_the_same_spectrum_without_skew_rule_events_out()
    {
        // The difference of two independent recordings keeps the spectrum's shape and has no odd cumulants.
        SimulatedCell cell = new SimulatedCell { Trials = 30 }
            .With(SimulatedCell.Excitatory with { QuantalConductanceNs = 0.5, RateHz = Waveform.Constant(200) });
        var (first, second) = (cell.Record(1), cell.Record(2));
        foreach (var (trial, other) in first.Trials.Zip(second.Trials))
        {
            for (int t = 0; t < trial.VoltageMv.Length; t++)
            {
                trial.VoltageMv[t] = -58.5f + (trial.VoltageMv[t] - other.VoltageMv[t]) / MathF.Sqrt(2);
            }
        }

        EventSkew skew = SimulatedCell.Fit(first, cell.Truth, FreeParameter.QuantalConductance).Skew!;

        Assert.Equal(0, skew.Ratio, 3 * skew.RatioError);
        Assert.True(skew.RulesOutEvents);
        Assert.False(skew.ShowsEvents);
    }
}
