using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Stages.Cumulants;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Tests.Figures;

public sealed class RecordingFiguresTests
{
    [Theory]
    [InlineData(4, "conductance rate traces mean sd residuals-1 cross-validation spectrum skewness kurtosis "
        + "autocorrelation-1 histogram-1")]
    [InlineData(1, "traces block-mean block-sd rate conductance autocorrelation-1 histogram-1 residuals-1 mean "
        + "cross-validation spectrum")]
    public void Repeats_and_a_single_trace_each_get_their_panels_in_their_own_order(int trials, string ids) =>
        Assert.Equal(ids, string.Join(' ', Sample.Full(trials).Report().Figures.Select(figure => figure.Id)));

    [Fact]
    public void A_peak_of_one_sample_shows_even_in_a_sweep_that_is_not_drawn()
    {
        var analysis = Sample.Bare(trials: 30, samples: 20_000);
        var trials = analysis.Ensemble.Conditions[0].Trials;
        trials[0].VoltageMv[777] = -95;
        trials[2].VoltageMv[12_345] = 20;

        var figure = Find(analysis, "traces");

        Assert.DoesNotContain(figure.Series, series => series.Member == "v2");
        Assert.Equal(-95, figure.Series.Single(series => series.Member == "v0").Values.Min());
        Assert.Equal(1234.5, figure.Positions[Array.IndexOf(figure.Series[0].Upper!, 20f)], 1.0);
    }

    [Fact]
    public void What_was_masked_is_drawn_in_its_place()
    {
        var analysis = Sample.Bare();
        analysis = Sample.MaskSpike(analysis, analysis.Ensemble.Trials.Last(), 1000);

        var figure = Find(analysis, "traces");

        Assert.Equal([(100, 102)], figure.Shaded);
        Assert.Equal(
            101, figure.Positions[Array.IndexOf(figure.Series.Single(series => series.Label == "Masked").Values, 30f)], 1e-9);
    }

    [Fact]
    public void Predictions_are_drawn_with_the_recording_noise_that_the_data_hold()
    {
        var analysis = Sample.Full();
        double Value(string id, string label) => Find(analysis, id).Series.Single(series => series.Label == label).Values[3];

        Assert.Equal(Math.Sqrt(4.4), Value("sd", "Measured"), 1e-6);
        Assert.Equal(2.1, Value("sd", "Predicted"), 1e-6);
        Assert.Equal(2.2 / Math.Pow(4.4, 1.5), Value("skewness", "Measured"), 1e-6);
        Assert.Equal(2 / Math.Pow(2.1, 3), Value("skewness", "Predicted"), 1e-6);
        Assert.Equal(1 / Math.Pow(2.1, 4), Value("kurtosis", "Predicted"), 1e-6);
    }

    [Fact]
    public void A_given_rate_is_drawn_beside_the_estimate()
    {
        var analysis = Sample.Full();
        var given = analysis.Neuron.Synapses[0] with { RateHz = Waveform.Constant(450) };
        analysis = analysis with { Model = analysis.Model.With(new() { Neuron = analysis.Neuron with { Synapses = [given] } }) };

        Assert.All(
            Find(analysis, "rate").Series.Single(series => series.Label == "Given").Values, value => Assert.Equal(450, value));
    }

    [Fact]
    public void A_spike_in_a_band_does_not_flatten_the_estimate_and_the_caption_says_so()
    {
        var analysis = Sample.Full();
        analysis.Get<InputResult>().Inputs[0].RateBand!.High[1000] = 50_000;

        var figure = Find(analysis, "rate");

        Assert.Equal(1600, figure.Y.Bounds.Max, 0.1);
        Assert.EndsWith("runs off the scale.", figure.Caption);
    }

    [Fact]
    public void A_band_that_is_wide_throughout_is_shown_whole()
    {
        var analysis = Sample.Full();
        Array.Fill(analysis.Get<InputResult>().Inputs[0].RateBand!.High, 5000);

        Assert.True(Find(analysis, "rate").Y.Bounds.Max > 5000);
    }

    [Fact]
    public void Density_curves_follow_the_density_between_the_bins()
    {
        var figure = Find(Sample.Full(), "histogram-1");

        var curve = figure.Positions.Zip(figure.Series.Single(series => series.Label == "Gaussian").Values);

        Assert.All(
            curve.Where(point => point.First is >= -61 and <= -49),
            point => Assert.Equal(0.2 * Math.Exp(-Math.Pow(point.First + 55, 2) / 8), point.Second, 0.001));
    }

    [Fact]
    public void The_count_of_sweeps_is_drawn_when_it_varies()
    {
        var analysis = Sample.Full();
        analysis.Get<CumulantsResult>().ByCondition[0].Counts[17] = 1;

        Assert.Equal((1, 4), Series.Extent(Find(analysis, "sweeps").Series));
    }

    private static Figure Find(Analysis analysis, string id) =>
        analysis.Report().Figures.Single(figure => figure.Id == id);
}
