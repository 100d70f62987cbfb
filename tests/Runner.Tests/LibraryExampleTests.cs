using RecordingPipeline;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Analytics.Theory;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Runner.Tests;

/// <summary>Compiles and runs the code of docs/library.md.</summary>
public class LibraryExampleTests
{
    [Fact]
    public void The_page_shows_the_code_that_runs_here()
    {
        static string Squeezed(string code) => string.Concat(code.Where(letter => !char.IsWhiteSpace(letter)));
        string source = Squeezed(File.ReadAllText(Checkout.PathOf("tests/Runner.Tests/LibraryExampleTests.cs")));
        string[] blocks = File.ReadAllText(Checkout.PathOf("docs/library.md")).Split("```csharp")[1..];

        Assert.Equal(5, blocks.Length);
        Assert.All(blocks, block => Assert.Contains(Squeezed(block.Split("```")[0]), source, StringComparison.Ordinal));
    }

    [Fact]
    public void The_whole_analysis_gives_the_samples_rate_and_a_report()
    {
        using var scratch = new ScratchFolder();
        string path = Checkout.PathOf("sample-data/sinusoid.h5"), folder = scratch.PathOf("cell");

        AnalysisResult result = Analyse(path, folder);
        Parameter rate = result.Parameters["excitatory.rate"];
        double[] rateHz = result.Numbers("timecourse", "excitatory_rate_Hz");
        bool isAnyAssumed = result.Diagnostics.Any(each => each.Code == "assumed_parameters");

        Assert.InRange(300, rate.Low!.Value, rate.High!.Value);
        Assert.Equal(550, rateHz[rateHz.Length / 20], 100.0);
        Assert.True(isAnyAssumed, "The reversal potential was assumed, and a diagnostic says so.");
        Assert.Contains("<h1>sinusoid.h5</h1>", File.ReadAllText(Path.Combine(folder, "report.html")));
    }

    [Fact]
    public void The_estimator_example_recovers_the_samples_rate_and_predicts_its_mean()
    {
        string path = Checkout.PathOf("sample-data/sinusoid.h5");

        (RateEstimate estimate, Prediction prediction) = FromFile(path);

        IReadOnlyList<Sweep> sweeps = RecordingReader.Read(path).Sweeps;
        Assert.Equal(300, estimate.RateHz.Average(), 15.0);
        Assert.InRange(
            prediction.MeanMv.Select((mean, i) => Math.Abs(mean - sweeps.Average(sweep => sweep.VoltageMv[i]))).Average(), 0, 1);
    }

    [Fact]
    public void The_model_example_agrees_with_its_simulation()
    {
        (StationaryPrediction steady, double[] power, double density, float[][] traces) = FromModel();

        Assert.Equal(steady.Cumulants[0], traces.Average(trace => trace.Average()), 0.5);
        Assert.True(power[0] > power[1] && power[1] > power[2]);
        Assert.Equal(1 / Math.Sqrt(2 * Math.PI * steady.Cumulants[1]), density, 0.01);
    }

    private static AnalysisResult Analyse(string path, string folder)
    {
        Recording recording = RecordingReader.Read(path);
        var options = new AnalysisOptions { TimeConstantMs = 20, RestingPotentialMv = -60, LeakConductanceNs = 10 };
        AnalysisResult result = Pipeline.Analyze(recording, options);
        result.WriteReport(folder);
        return result;
    }

    private static (RateEstimate, Prediction) FromFile(string path)
    {
        Recording recording = RecordingReader.Read(path);
        float[][] traces = [.. recording.Sweeps.Select(sweep => sweep.VoltageMv)];

        var membrane = new Membrane(TimeConstantMs: 20, RestingPotentialMv: -60, LeakConductanceNs: 10);
        var synapse = new Synapse("excitatory", ReversalPotentialMv: 0, Kernel.Alpha(2.5), QuantalConductanceNs: 4);
        RateEstimate estimate = RateEstimator.Estimate(new NeuronModel(membrane, [synapse]), traces, recording.SampleRateHz);

        var model = new NeuronModel(membrane, [synapse with { RateHz = Waveform.Sampled(estimate.Times, [.. estimate.RateHz]) }]);
        Prediction prediction = Predictor.Cumulants(model, estimate.Times, new() { Start = InitialState.Stationary });
        return (estimate, prediction);
    }

    private static (StationaryPrediction, double[], double, float[][]) FromModel()
    {
        var model = new NeuronModel(new Membrane(20, -60, 10),
        [
            new Synapse("excitatory", 0, Kernel.Biexponential(0.5, 3), 4) { RateHz = Waveform.Constant(500), AmplitudeCv = 0.6 },
            new Synapse("inhibitory", -80, Kernel.Exponential(10), 6) { RateHz = Waveform.Constant(200) },
        ]);

        StationaryPrediction steady = Predictor.Stationary(model, lagStepMs: 1, lagCount: 50);
        double[] power = Predictor.Spectrum(model, frequenciesHz: [1, 10, 100]);
        double density = new EdgeworthDensity(steady.Cumulants, order: 4).At(steady.Cumulants[0]);

        var samples = new TimeGrid(StartMs: 0, StepMs: 0.1, Count: 10_000);
        float[][] traces = Simulator.Run(model, samples, trials: 50, new() { Seed = 1, Start = InitialState.Stationary });
        return (steady, power, density, traces);
    }
}
