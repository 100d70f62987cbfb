using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Tests.Pipeline;

/// <summary>Simulated recordings of the paper's neuron at 10 kHz, and short ways to analyse them.</summary>
internal static class Bench
{
    public const double StepMs = 0.1;

    public static readonly Membrane Membrane = Experiment.Cell;

    public static readonly ModelSettings KnownModel = new()
    {
        Membrane = new() { TimeConstantMs = 20, RestingPotentialMv = -60, LeakConductanceNs = 10 },
    };

    public static float[][] Simulate(int trials, double durationMs, Rig? rig = null, Waveform? rateHz = null, int seed = 1) =>
        Simulator.Run(
            new Experiment().WithRate(rateHz ?? Waveform.Constant(300)).Truth,
            new TimeGrid(0, StepMs, (int)Math.Round(durationMs / StepMs)),
            trials,
            new SimulationOptions { Seed = seed, Rig = rig ?? new Rig(), Start = InitialState.Stationary });

    /// <summary>A cell with no input, so that what is added to it stands alone.</summary>
    public static float[][] Quiet(int trials, double durationMs, Rig? rig = null) =>
        Simulate(trials, durationMs, (rig ?? new Rig()) with { NoiseMv = 0.1 }, Waveform.Constant(0));

    public static Recording Record(IEnumerable<Sweep> sweeps, double stepMs = StepMs) =>
        new("memory", "test", "vm", 1000 / stepMs, [.. sweeps]);

    /// <summary>Sweeps named 0, 1 and so on, without current.</summary>
    public static Recording Record(float[][] traces, double stepMs = StepMs) =>
        Record(traces.Select((trace, index) => new Sweep($"{index}", trace) { CurrentPa = [0] }), stepMs);

    public static Analysis Analyse(
        Recording recording, InputSettings? input = null, ModelSettings? model = null, params Stage[] stages) =>
        RecordingAnalyzer.Run(
            recording, new AnalysisRequest([], input ?? new(), model ?? KnownModel, stages, 1, null),
            TestContext.Current.CancellationToken);

    public static Analysis Analyse(float[][] traces, params Stage[] stages) => Analyse(Record(traces), null, null, stages);

    public static float[][] Copy(this float[][] traces) => [.. traces.Select(trace => trace.ToArray())];

    /// <summary>Adds a function of the time in ms.</summary>
    public static void Add(this float[] trace, Func<double, double> changeMv)
    {
        for (int index = 0; index < trace.Length; index++)
        {
            trace[index] += (float)changeMv(index * StepMs);
        }
    }

    public static QualityCheck Check(this Analysis analysis, string name) => analysis.Quality.Single(check => check.Name == name);

    public static string[] TrialIds(this Analysis analysis) => [.. analysis.Ensemble.Trials.Select(trial => trial.Id)];

    public static void AssertWarns(this Analysis analysis, string words) =>
        Assert.Contains(words, string.Join("\n", analysis.Warnings), StringComparison.Ordinal);
}
