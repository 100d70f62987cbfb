using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Tests.Estimation;

public class RateTests
{
    private static readonly Experiment Small = new Experiment { Trials = 10, DurationMs = 500 }.Through("deconvolve");

    [Theory]
    [InlineData("smooth: 4 Hz sinusoid", 1.0, 1.15)]
    [InlineData("smooth: two sinusoids", 1.0, 1.15)]
    [InlineData("transient: peak after 10 ms", 0.9, 1.15)]
    [InlineData("step up and down", 0.9, 1.15)]
    public void The_rate_is_about_as_good_as_the_oracles_or_better(string shape, double adaptive, double dft)
    {
        Waveform rateHz = RateStudy.Rates[shape];
        foreach (Rig rig in new[] { new Rig(), Experiment.Noisy })
        {
            var (ratio, rateCoverage, conductanceCoverage) = RateStudy.Measure(rateHz, DeconvolutionMethod.Adaptive, rig, 20);
            Assert.InRange(ratio, 0, adaptive);
            Assert.InRange(rateCoverage, 0.88, 1);
            Assert.InRange(conductanceCoverage, 0.82, 1);
            Assert.InRange(RateStudy.Measure(rateHz, DeconvolutionMethod.Dft, rig, 20).Ratio, 0, dft);
        }
    }

    [Theory]
    [InlineData(3)]
    [InlineData(40)]
    [InlineData(300)]
    public void Smoothing_matches_the_local_linear_fit_by_its_definition(double bandwidthMs)
    {
        SynapticInput input = Small.With(new SmoothStage { BandwidthMs = bandwidthMs }).WithRig(new Rig()).Analyse(1).Inputs[0];

        double[] expected = Truth.LocalLinear(input.RawConductanceNs, bandwidthMs * 10);

        Assert.InRange(Truth.RmsError(input.ConductanceNs!, expected) / expected.Max(), 0, 0.002);
    }

    [Fact]
    public void Leaving_out_samples_undersmooths_clean_traces_and_blocks_do_not()
    {
        double Bandwidth(CrossValidation leftOut) =>
            Small.WithRig(new Rig()).With(new SmoothStage { CrossValidation = leftOut }).Analyse(1)
                .Find<InputResult>()!.Recovery.Smoothed[0].BandwidthMs;

        Assert.InRange(Bandwidth(CrossValidation.Samples), 0, 2);
        Assert.InRange(Bandwidth(CrossValidation.Trials), 20, 100);
        Assert.InRange(Bandwidth(CrossValidation.Blocks), 20, 100);
    }

    [Fact]
    public void Only_the_papers_circular_transform_rings_at_the_ends()
    {
        Experiment rising = Small.WithRate(Waveform.Step(200, 800, 250));
        double WorstAtEnds(DeconvolutionMethod method)
        {
            double[] rate = rising.With(new DeconvolveStage { Method = method }).Analyse(1).Inputs[0].RateHz!;
            return Math.Max(rate[..100].Max(hz => Math.Abs(hz - 200)), rate[^100..].Max(hz => Math.Abs(hz - 1000)));
        }

        Assert.InRange(WorstAtEnds(DeconvolutionMethod.Adaptive), 0, 200);
        Assert.InRange(WorstAtEnds(DeconvolutionMethod.Dft), 0, 400);
        Assert.InRange(WorstAtEnds(DeconvolutionMethod.Paper), 5000, double.MaxValue);
    }

    [Fact]
    public void One_trace_gives_a_changing_rate_by_leaving_out_blocks()
    {
        Experiment single = (Small with { Trials = 1, DurationMs = 10_000 }).WithRate(Waveform.Sinusoid(500, 300, 0.5));

        Analysis analysis = single.Analyse(1);

        double[] truth = Truth.Rate(single.Synapses[0], analysis.Grid);
        Assert.Equal(CrossValidation.Blocks, analysis.Find<InputResult>()!.Recovery.Smoothed[0].Search!.LeftOut);
        Assert.InRange(Truth.RmsError(analysis.Inputs[0].RateHz!, truth), 0, 50);
        Assert.InRange(Truth.Coverage(analysis.Inputs[0].RateBand!, truth), 0.8, 1);
        Assert.InRange(
            Truth.StatedError(analysis.Inputs[0].RateBand!) / Truth.RmsError(analysis.Inputs[0].RateHz!, truth), 0.7, 1.6);
    }

    [Fact]
    public void Masked_times_are_blank_and_leave_the_rest_as_it_was()
    {
        Recording recording = Small.Record(1);
        foreach (var (i, sweep) in recording.Sweeps.Index())
        {
            sweep.VoltageMv.AsSpan(2000, 300).Fill(float.NaN);
            sweep.VoltageMv.AsSpan(3000 + 150 * i, 200).Fill(float.NaN);
        }

        Analysis analysis = Small.Analyse(recording);

        double[] rate = analysis.Inputs[0].RateHz!;
        double[] whole = Small.Analyse(1).Inputs[0].RateHz!;
        int[] counts = analysis.Measured![0].Counts;
        Assert.All(rate[2005..2295], hz => Assert.True(double.IsNaN(hz)));
        Assert.Equal((10, 0, 9), (counts[0], counts[2100], counts[3050]));
        Assert.InRange(Truth.RmsError([.. rate[..1990], .. rate[2310..]], [.. whole[..1990], .. whole[2310..]]), 0, 20);
    }

    [Fact]
    public void The_library_gives_the_pipelines_rate()
    {
        float[][] trials = [.. Small.Record(1).Sweeps.Select(sweep => sweep.VoltageMv)];

        RateEstimate estimate = RateEstimator.Estimate(Small.Truth, trials, Small.SampleRateHz);

        Assert.Equal(Small.Analyse(1).Inputs[0].RateHz!, estimate.RateHz);
    }

    [Fact]
    public void Three_currents_give_each_conductance_to_six_percent_of_its_peak()
    {
        Assert.All(PairStudy.Measure(PairStudy.Standard, 5), synapse => Assert.InRange(synapse.Median, 0, 0.06));
    }

    [Fact]
    public void One_current_is_refused_for_two_synapse_types_with_the_reason()
    {
        var refusal = Assert.Throws<AnalysisException>(() => (PairStudy.Standard with { CurrentsPa = [0] }).Analyse(1));

        Assert.Contains("cannot be separated", refusal.Cause);
        Assert.Contains("two or more currents", refusal.Remedy);
    }
}
