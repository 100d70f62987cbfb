using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Fitting;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Tests.Estimation;

public class FitTests
{
    private const string Size = "excitatory.quantal_conductance";
    private const FreeParameter FreeSize = FreeParameter.QuantalConductance;

    [Fact]
    public void Size_and_decay_are_found_from_a_factor_of_two_off_with_honest_intervals()
    {
        Assert.All(FitStudy.Measure(FitStudy.Standard, 100), parameter =>
        {
            Assert.InRange(parameter.MedianError, 0, 0.06);
            Assert.InRange(parameter.Coverage, 0.9, 0.99);
        });
    }

    [Theory]
    [InlineData("offsets of 1 mV, drift and hum", 0.06)]
    [InlineData("exponential kernel", 0.06)]
    [InlineData("biexponential kernel", 0.15)]
    [InlineData("cv 0.6", 0.2)]
    [InlineData("time constant free", 0.12)]
    [InlineData("one trace of 20 s", 0.06)]
    [InlineData("one trace, resting potential unknown", 0.1)]
    [InlineData("two synapse types", 0.12)]
    public void Other_models_and_recordings_are_fitted_too(string name, double medianError)
    {
        Assert.All(FitStudy.Measure(FitStudy.Cases[name], 5), parameter => Assert.InRange(parameter.MedianError, 0, medianError));
    }

    [Fact]
    public void The_final_rate_is_the_one_under_the_fitted_parameters()
    {
        Analysis analysis = FitStudy.Standard.Analyse(1);

        Assert.InRange(Truth.RmsError(analysis.Inputs[0].RateHz!, Truth.Rate(Experiment.Excitatory, analysis.Grid)), 0, 50);
        Assert.Equal(analysis.Parameters[Size].Value / Math.E, analysis.Parameters["excitatory.peak_conductance"].Value, 1e-9);
    }

    [Fact]
    public void Slow_noise_that_doubles_the_variance_is_not_booked_as_event_size()
    {
        Experiment experiment = FitStudy.Fitting(new(), FreeSize);
        Recording recording = experiment.Record(1);
        var noise = new MathNet.Numerics.Distributions.Normal(0, 1, new Random(1));
        foreach (Sweep sweep in recording.Sweeps)
        {
            // An Ornstein-Uhlenbeck process of 3 mV and 2 s.
            double level = 3 * noise.Sample();
            for (int i = 0; i < sweep.VoltageMv.Length; i++)
            {
                level += -level / 20_000 + 0.03 * noise.Sample();
                sweep.VoltageMv[i] += (float)level;
            }
        }

        Parameter size = experiment.Analyse(recording).Parameters[Size];

        Assert.InRange(4, size.Low!.Value, size.High!.Value);
        Assert.Equal(4, size.Value, 0.4);
    }

    [Fact]
    public void Noise_alone_gives_no_fitted_size()
    {
        Experiment silent = FitStudy.Fitting(new Experiment().WithRate(Waveform.Constant(0)), FreeSize);
        Experiment offset = silent.TellingOfCell(cell => cell with { RestingPotentialMv = -61 });

        Assert.All([silent, offset], experiment =>
        {
            Analysis analysis = experiment.Analyse(1);
            Parameter size = analysis.Parameters[Size];
            Assert.Equal((8, Origin.Given, null), (size.Value, size.Origin, size.Low));
            Assert.StartsWith("Not fitted", size.Note);
            Assert.Contains(analysis.Warnings, warning => warning.Contains("was not fitted"));
        });
    }

    [Fact]
    public void A_rise_that_the_data_do_not_show_is_not_given_as_a_result()
    {
        Synapse synapse = Experiment.Excitatory with { Kernel = Kernel.Biexponential(0.01, 5) };
        Experiment instant = FitStudy.Fitting(new() { Synapses = [synapse] }, FreeSize, FreeParameter.Rise);

        Analysis analysis = instant.Analyse(1);

        Assert.Equal(Origin.Given, analysis.Parameters["excitatory.rise"].Origin);
        Assert.StartsWith("Not fitted", analysis.Parameters["excitatory.rise"].Note);
        Assert.Equal(4, analysis.Parameters[Size].Value, 0.2);
    }

    [Fact]
    public void Nothing_is_fitted_when_nothing_is_free()
    {
        Analysis analysis = FitStudy.Standard.With(new FitStage { Free = [] }).Analyse(1);

        Assert.Equal(new Parameter(8, "nS", Origin.Given), analysis.Parameters[Size]);
    }

    [Theory]
    [InlineData(0, 5)]
    [InlineData(2.5, 2.5)]
    [InlineData(0.7, 6)]
    public void The_true_kernel_shape_usually_ranks_first(double riseMs, double decayMs)
    {
        Kernel kernel = riseMs == 0 ? Kernel.Exponential(decayMs)
            : riseMs == decayMs ? Kernel.Alpha(decayMs)
            : Kernel.Biexponential(riseMs, decayMs);
        Experiment experiment = new Experiment { Synapses = [Experiment.Excitatory with { Kernel = kernel }] }
            .Telling(synapse => synapse with { Kernel = new() })
            .With(new FitStage { RankKernels = true })
            .Through("fit");

        KernelRank[] winners = experiment.Repeat(7, (analysis, _) => analysis.Fit!.KernelRanking[0]);

        // AIC now and then prefers the biexponential, which contains the other two.
        Assert.InRange(winners.Count(best => best.Shape == kernel.Shape), 5, 7);
        Assert.All(
            winners.Where(best => best.Shape == kernel.Shape), best => Assert.Equal(decayMs, best.DecayMs, 0.15 * decayMs));
    }

    [Fact]
    public void A_sensitivity_is_what_a_run_with_that_membrane_gives()
    {
        Experiment experiment = FitStudy.Standard;
        Experiment slower = experiment.TellingOfCell(cell => cell with { TimeConstantMs = 22 });

        IReadOnlyList<Sensitivity> table = experiment.Analyse(1).Find<SensitivityResult>()!.Rows;

        Sensitivity Row(string changed) => table.Single(row => row.Changed == changed && row.Result == Size);
        Assert.Equal(slower.Analyse(1).Parameters[Size].Value, Row("membrane.time_constant").WhenHigher, 0.02);
        Assert.Equal(1.1, Row("membrane.leak_conductance").WhenHigher / Row("membrane.leak_conductance").Value, 0.002);
    }
}
