using System.Numerics.Tensors;
using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics.Comparing;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Comparing;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Tests.Comparing;

public class VerdictTests
{
    [Fact]
    public void The_true_model_is_rejected_about_as_often_as_the_level_says()
    {
        Assert.InRange(VerdictStudy.Rejected(VerdictStudy.SizeFitted, 100), 0.02, 0.09);
    }

    [Fact]
    public void Gain_bursts_and_a_wrong_rate_are_caught()
    {
        Experiment right = VerdictStudy.SizeAndDecayFitted;
        Experiment[] wrong = [VerdictStudy.Gain(right), VerdictStudy.Bursts(right), VerdictStudy.GivenRate(right, 1.2)];

        Assert.All(wrong, experiment => Assert.InRange(VerdictStudy.Rejected(experiment, 15), 0.8, 1));
    }

    [Fact]
    public void It_says_when_and_by_how_much_the_mean_departs_from_a_given_rate()
    {
        Experiment experiment = VerdictStudy.GivenRate(VerdictStudy.SizeFitted, 1);
        Recording recording = experiment.Record(1);
        foreach (Sweep sweep in recording.Sweeps)
        {
            for (int i = 6000; i < 8000; i++)
            {
                sweep.VoltageMv[i] += (float)(5 * Math.Pow(double.SinPi((i - 6000) / 2000.0), 2));
            }
        }

        Comparison comparison = experiment.Analyse(recording).Comparison!;

        StatisticTest mean = comparison.Tests.Single(test => test.Name == "mean");
        Assert.Equal(Verdict.Inconsistent, comparison.Verdict);
        Assert.InRange(700, mean.StartMs - 20, mean.EndMs + 20);
        Assert.Matches(@"^The mean of Vm is [34](\.\d+)? mV above", comparison.Explanation);
    }

    [Fact]
    public void A_simulation_from_rest_is_predicted_from_rest()
    {
        Experiment experiment = VerdictStudy.GivenRate(VerdictStudy.SizeFitted, 1) with { Simulation = new SimulationOptions() };

        Analysis analysis = experiment.Analyse(1);

        Assert.Equal(-60, analysis.Compared!.Predicted![0][0][0], 1e-6);
        Assert.Equal(Verdict.Consistent, analysis.Comparison!.Verdict);
    }

    [Fact]
    public void Predictions_match_many_trials_with_the_noise_accounted_for()
    {
        Experiment many = new Experiment { Trials = 400, DurationMs = 300 }
            .WithRig(new Rig { NoiseMv = 1 })
            .With(new CompareStage { TimesMs = [150] });

        Analysis analysis = many.Analyse(1);

        double[][] measured = analysis.Measured![0].ByOrder;
        double[][] predicted = analysis.Compared!.Predicted![0];
        AutocorrelationCurve correlation = Assert.Single(analysis.Compared!.Autocorrelations);
        DensityComparison density = Assert.Single(analysis.Compared!.Densities);
        Assert.InRange(Truth.RmsError(measured[0], predicted[0]), 0, 0.3);
        Assert.Equal(1, analysis.Compared!.NoiseVarianceMv2, 0.15);
        Assert.Equal(1, measured[1].Average() / (predicted[1].Average() + analysis.Compared!.NoiseVarianceMv2), 0.06);
        Assert.InRange(Truth.RmsError(correlation.Measured, correlation.Predicted), 0, 0.07);
        Assert.InRange(Truth.RmsError(density.Measured, density.Edgeworth4) / density.Gaussian.Max(), 0, 0.06);
    }

    [Theory]
    [InlineData(2, 200)]
    [InlineData(1, 300)]
    [InlineData(1, 10)]
    [InlineData(30, 5)]
    public void Too_little_data_is_undetermined(int trials, double durationMs)
    {
        Comparison comparison = new Experiment { Trials = trials, DurationMs = durationMs }.Analyse(1).Comparison!;

        Assert.Equal((Verdict.Undetermined, null), (comparison.Verdict, comparison.PValue));
    }

    [Fact]
    public void Identical_trials_are_undetermined()
    {
        var experiment = new Experiment();
        Recording recording = experiment.Record(1);
        float[] firstMv = recording.Sweeps[0].VoltageMv;
        Sweep[] copies = [.. recording.Sweeps.Select(sweep => sweep with { VoltageMv = [.. firstMv] })];

        Analysis analysis = experiment.Analyse(recording with { Sweeps = copies });

        Assert.Equal(Verdict.Undetermined, analysis.Comparison!.Verdict);
        Assert.NotEqual(Origin.Fitted, analysis.Parameters["excitatory.quantal_conductance"].Origin);
    }

    [Fact]
    public void A_stationary_trace_has_cumulants_whose_intervals_hold_the_prediction()
    {
        Analysis analysis = new Experiment { Trials = 1, DurationMs = 30_000 }.WithRate(Waveform.Constant(500)).Analyse(1);

        Assert.Equal(Verdict.Consistent, analysis.Comparison!.Verdict);
        Assert.InRange(analysis.Stationary!.StationarityPValue!.Value, 0.01, 1);
        Assert.All(analysis.Stationary!.Cumulants, cumulant => Assert.InRange(cumulant.Predicted, cumulant.Low, cumulant.High));
        Parameter rate = analysis.Parameters["excitatory.rate"];
        Assert.InRange(500, rate.Low!.Value, rate.High!.Value);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(4)]
    public void A_changing_rate_in_one_trace_fails_the_stationarity_check(double frequencyHz)
    {
        Waveform rateHz = Waveform.Sinusoid(500, 200, frequencyHz);

        Analysis analysis = new Experiment { Trials = 1, DurationMs = 20_000 }.WithRate(rateHz).Analyse(1);

        Assert.InRange(analysis.Stationary!.StationarityPValue!.Value, 0, 0.001);
        Assert.Equal(Verdict.Undetermined, analysis.Comparison!.Verdict);
    }

    [Fact]
    public void Each_current_is_predicted_and_a_bend_in_the_line_is_caught()
    {
        Experiment pair = PairStudy.Standard;
        Recording bent = pair.Record(1);
        foreach (Sweep sweep in bent.Sweeps.Take(pair.Trials))
        {
            TensorPrimitives.Add(sweep.VoltageMv, 2, sweep.VoltageMv);
        }

        Analysis straight = pair.Analyse(1);

        Assert.Equal(Verdict.Consistent, straight.Comparison!.Verdict);
        Assert.All(straight.Compared!.Predicted!, (predicted, c) =>
        {
            double standardErrorMv = Math.Sqrt(predicted[1].Average() / pair.Trials);
            Assert.InRange(Truth.RmsError(predicted[0], straight.Measured![c].ByOrder[0]), 0, 1.5 * standardErrorMv);
        });
        Assert.InRange(pair.Analyse(bent).Comparison!.Tests.Single(test => test.Name == "linearity").PValue, 0, 1e-4);
    }
}
