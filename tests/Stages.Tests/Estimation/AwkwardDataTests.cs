using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Tests.Estimation;

public class AwkwardDataTests
{
    [Fact]
    public void One_trial_that_outlasts_the_rest_neither_spoils_the_rate_nor_gets_a_narrow_band()
    {
        Experiment experiment = new Experiment { Trials = 10, DurationMs = 500 }.Through("deconvolve");
        Recording recording = experiment.Record(1);
        foreach (Sweep sweep in recording.Sweeps.Skip(1))
        {
            sweep.VoltageMv.AsSpan(3500).Fill(float.NaN);
        }

        Analysis analysis = experiment.Analyse(recording);

        SynapticInput input = analysis.Inputs[0];
        double[] truth = Truth.Rate(Experiment.Excitatory, analysis.Grid);
        static double Width(Band band, Range span) => band.High[span].Average() - band.Low[span].Average();
        Assert.InRange(Truth.RmsError(input.RateHz![..3400], truth[..3400]), 0, 60);
        Assert.InRange(Truth.RmsError(input.RateHz[3600..], truth[3600..]), 0, 250);
        Assert.All((Band[])[input.RateBand!, input.ConductanceBand!], band =>
            Assert.InRange(Width(band, 4000..) / Width(band, ..3000), 1.2, 2 * Math.Sqrt(experiment.Trials)));
    }

    [Fact]
    public void Weak_currents_do_not_bias_the_two_conductances_and_weaker_ones_are_refused()
    {
        Experiment weak = PairStudy.Standard.Through("smooth") with { CurrentsPa = [0, -100, 100] };
        double truth = weak.Synapses.Sum(synapse => Truth.Conductance(synapse, weak.Samples).Average());

        double[] totals = weak.Repeat(30, (analysis, _) => analysis.Inputs.Sum(input => input.ConductanceNs!.Average()));

        Assert.Equal(1, totals.Average() / truth, 0.04);
        Assert.Contains(
            "move Vm by only", Assert.Throws<AnalysisException>(() => (weak with { CurrentsPa = [0, 20] }).Analyse(1)).Cause);
    }

    [Fact]
    public void A_rise_that_cannot_be_identified_is_not_held_where_the_data_refute_it()
    {
        Experiment experiment = FitStudy
            .Fitting(new(), FreeParameter.QuantalConductance, FreeParameter.Decay, FreeParameter.Rise)
            .Telling(synapse => synapse with { Kernel = new() { Shape = KernelShape.Biexponential, RiseMs = 0.5, DecayMs = 5 } });

        Assert.All(experiment.Repeat(6, (analysis, _) => analysis.Parameters["excitatory.rate"].Value),
            rateHz => Assert.Equal(500, rateHz, 75.0));
    }

    [Fact]
    public void Sparse_events_on_a_wandering_baseline_get_their_size_from_the_skew_even_with_the_rest_given()
    {
        var minis = new Experiment { Trials = 1, DurationMs = 30_000 }.WithRate(Waveform.Constant(3)).Through("fit");
        Recording recording = minis.Record(1);
        float[] traceMv = recording.Sweeps[0].VoltageMv;
        for (int i = 0; i < traceMv.Length; i++)
        {
            traceMv[i] += 0.4f + 0.6f * MathF.Sin(i * 2e-5f);
        }

        Assert.Equal(4, minis.Analyse(recording).Parameters["excitatory.quantal_conductance"].Value, 0.6);
    }

    [Fact]
    public void The_conductance_band_holds_the_error_of_a_fitted_resting_potential()
    {
        Experiment experiment = WithoutRest(new());
        double[] truth = Truth.Conductance(Experiment.Excitatory, experiment.Samples);

        SynapticInput[] inputs = experiment.Repeat(8, (analysis, _) => analysis.Inputs[0]);

        Assert.InRange(inputs.Average(input => Truth.Coverage(input.ConductanceBand!, truth)), 0.9, 1);
        double error = Math.Sqrt(inputs.Average(input => Math.Pow(Truth.RmsError(input.ConductanceNs!, truth), 2)));
        Assert.InRange(inputs.Average(input => Truth.StatedError(input.ConductanceBand!)) / error, 0.7, 2);
    }

    [Theory]
    [InlineData(10, 1000)]
    [InlineData(1, 20_000)]
    public void Symmetric_noise_with_a_synaptic_spectrum_gets_no_event_size(int trials, double durationMs)
    {
        Experiment experiment = WithoutRest(new() { Trials = trials, DurationMs = durationMs });
        Recording recording = experiment.Record(1), other = experiment.Record(2);
        Sweep Difference(Sweep first, Sweep second) =>
            first with { VoltageMv = [.. first.VoltageMv.Zip(second.VoltageMv, (a, b) => -65 + (a - b) / 10)] };

        Analysis analysis = experiment.Analyse(recording with { Sweeps = [.. recording.Sweeps.Zip(other.Sweeps, Difference)] });

        Parameter size = analysis.Parameters["excitatory.quantal_conductance"];
        Assert.NotEqual(Origin.Fitted, size.Origin);
        Assert.Contains("lack the skew", size.Note, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(20)]
    public void A_size_that_rests_on_the_baseline_alone_holds_the_truth_or_is_not_given(int trials)
    {
        Parameter[] sizes = WithoutRest(new() { Trials = trials })
            .Repeat(6, (analysis, _) => analysis.Parameters["excitatory.quantal_conductance"]);

        Parameter[] fitted = Array.FindAll(sizes, size => size.Origin == Origin.Fitted);
        Assert.InRange(fitted.Length, trials == 20 ? 6 : 0, 6);
        Assert.InRange(fitted.Count(size => size.Low > 4 || size.High < 4), 0, 1);
        Assert.All(sizes.Except(fitted), size => Assert.StartsWith("Not fitted", size.Note, StringComparison.Ordinal));
    }

    [Fact]
    public void A_free_time_constant_and_decay_keep_their_starting_order()
    {
        Synapse exponential = Experiment.Excitatory with { Kernel = Kernel.Exponential(4), QuantalConductanceNs = 1 };
        Experiment experiment = FitStudy
            .Fitting(new() { Synapses = [exponential] }, FreeParameter.QuantalConductance, FreeParameter.Decay,
            FreeParameter.TimeConstant)
            .TellingOfCell(cell => cell with { TimeConstantMs = 28 });

        Assert.All(experiment.Repeat(8, (analysis, _) => analysis), analysis =>
        {
            Assert.Equal(20, analysis.Parameters["membrane.time_constant"].Value, 6.0);
            Assert.Contains(analysis.Warnings, warning => warning.StartsWith("Vm cannot tell", StringComparison.Ordinal));
        });
    }

    private static Experiment WithoutRest(Experiment experiment) =>
        experiment.Through("fit").TellingOfCell(cell => cell with { RestingPotentialMv = null });
}
