using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Tests.Estimation;

public class RealRecordingTests
{
    [Theory]
    [InlineData("connection_c1.h5", -69.4, true)]
    [InlineData("connection_c2.h5", -64.8, true)]
    [InlineData("connection_c1.h5", -69.4, false)]
    [InlineData("connection_c2.h5", -64.8, false)]
    public void Evoked_responses_give_their_nine_stimuli_and_their_mean(string file, double restMv, bool adaptive)
    {
        var model = new ModelSettings
        {
            Membrane = new() { TimeConstantMs = 25, RestingPotentialMv = restMv },
            Synapses = [new() { Kernel = new() { DecayMs = 1.5 } }],
        };
        var input = new InputSettings { Unit = "V", SampleRateHz = 10_000, ExcludeSweeps = ["v0"] };
        var deconvolve = new DeconvolveStage { Method = adaptive ? DeconvolutionMethod.Adaptive : DeconvolutionMethod.Dft };

        Analysis analysis = Analyse("hdf5/" + file, input, model, new Experiment().With(deconvolve).Stages);

        double[] rate = analysis.Inputs[0].RateHz!;
        double[] mean = analysis.Measured![0].ByOrder[0];
        IEnumerable<int> busiestMs = rate
            .Chunk(100)
            .Index()
            .OrderByDescending(window => window.Item.Sum())
            .Take(9)
            .Select(window => 10 * window.Index);
        Assert.Equal([100, 150, 200, 250, 300, 350, 400, 450, 1000], busiestMs.Order());
        Assert.InRange(rate.Min(), 0, 1);
        Assert.InRange(Math.Max(rate[..200].Max(), rate[^200..].Max()) / rate.Max(), 0, 0.1);
        Assert.InRange(Truth.RmsError(analysis.Compared!.Predicted![0][0], mean) / (mean.Max() - restMv), 0, 0.1);
        Assert.Equal(Origin.Fitted, analysis.Parameters["excitatory.quantal_conductance"].Origin);
    }

    [Fact]
    public void Spontaneous_events_give_a_stationary_fit_with_the_membrane_from_another_file()
    {
        string steps = Prerequisite.PublicRecording("abf/2023_04_11_0019.abf");
        var model = new ModelSettings { Membrane = new() { MeasureFrom = steps } };

        Analysis analysis = Analyse("abf/2023_04_11_0018.abf", new InputSettings(), model, Experiment.PaperStages);

        Assert.Equal(Origin.Fitted, analysis.Parameters["excitatory.quantal_conductance"].Origin);
        Assert.Equal(Origin.Measured, analysis.Parameters["membrane.time_constant"].Origin);
        Assert.Equal(-65.3979, analysis.Stationary!.Cumulants[0].Measured, 0.01);
        Assert.Equal(0.26, Math.Sqrt(analysis.Stationary!.Cumulants[1].Measured), 0.01);
    }

    private static Analysis Analyse(string file, InputSettings input, ModelSettings model, IReadOnlyList<Stage> stages)
    {
        var request = new AnalysisRequest([Prerequisite.PublicRecording(file)], input, model, stages, 0, null);
        return RecordingAnalyzer.Run(request, TestContext.Current.CancellationToken);
    }
}
