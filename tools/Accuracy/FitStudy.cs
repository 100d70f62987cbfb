using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Stages.Fitting;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Accuracy;

/// <summary>The error of fitted parameters and the coverage of their intervals. Each search starts a factor of 2 off.</summary>
internal static class FitStudy
{
    private const FreeParameter Size = FreeParameter.QuantalConductance;
    private const FreeParameter Decay = FreeParameter.Decay;

    public static Experiment Standard => Fitting(new(), Size, Decay);

    public static Experiment UnequalEvents => new() { Synapses = [Experiment.Excitatory with { AmplitudeCv = 0.6 }] };

    public static Experiment OneTrace =>
        Fitting(new Experiment { Trials = 1, DurationMs = 20_000 }.WithRate(Waveform.Constant(500)), Size, Decay);

    public static IReadOnlyDictionary<string, Experiment> Cases { get; } = new Dictionary<string, Experiment>
    {
        ["standard"] = Standard,
        ["no noise"] = Standard.WithRig(new Rig()),
        ["offsets of 1 mV, drift and hum"] = Standard.WithRig(Experiment.Untidy),
        ["5 traces of 500 ms"] = Standard with { Trials = 5, DurationMs = 500 },
        ["transient rate"] = Standard.WithRate(Waveform.Transient(50, 2000, 300, 20)),
        ["exponential kernel"] = Fitting(Of(Kernel.Exponential(5)), Size, Decay),
        ["biexponential kernel"] = Fitting(Of(Kernel.Biexponential(0.8, 4)), Size, Decay, FreeParameter.Rise),
        ["cv 0.6"] = Fitting(UnequalEvents, Size, FreeParameter.AmplitudeCv),
        ["time constant free"] =
            Fitting(new(), Size, FreeParameter.TimeConstant).TellingOfCell(cell => cell with { TimeConstantMs = 40 }),
        ["one trace of 20 s"] = OneTrace,
        ["one trace, resting potential unknown"] = OneTrace.TellingOfCell(cell => cell with { RestingPotentialMv = null }),
        ["two synapse types"] = Fitting(PairStudy.Standard, Size, Decay),
    };

    public static Experiment Fitting(Experiment experiment, params FreeParameter[] free) =>
        experiment.With(new FitStage { Free = free }).Through("fit").Telling(synapse => StartOff(synapse, free));

    /// <summary>Per fitted parameter. A run in which it was not fitted counts as an infinite error and a miss.</summary>
    public static IEnumerable<(string Key, double MedianError, double Bias, double Coverage)> Measure(
        Experiment experiment, int runs)
    {
        var all = experiment.Repeat(runs, (analysis, _) => analysis.Parameters);
        IEnumerable<Target> targets = experiment.Stages.OfType<FitStage>().Single().Free!
            .SelectMany(parameter => experiment.Synapses.Select((_, j) => new Target(parameter, j)));
        foreach (Target target in targets)
        {
            string key = FittedParameters.KeyOf(target, experiment.Truth);
            double truth = target.ValueIn(experiment.Truth);
            Parameter[] found = Array.ConvertAll(all, run => run[key]);
            double Error(Parameter fitted) => fitted.Origin == Origin.Fitted ? fitted.Value / truth - 1 : double.MaxValue;
            double[] errors = Array.ConvertAll(found, Error);
            double coverage = found.Average(fitted => fitted.Low <= truth && truth <= fitted.High ? 1.0 : 0);
            yield return (key, errors.Select(Math.Abs).Median(), errors.Median(), coverage);
        }
    }

    public static void Print(int runs)
    {
        Table.Start("Fit", "case", "runs", "parameter", "median error", "median bias", "coverage");
        foreach (var (name, experiment) in Cases)
        {
            int count = name == "standard" ? runs : runs / 2;
            foreach (var (key, error, bias, coverage) in Measure(experiment, count))
            {
                Table.Row(name, $"{count}", key, Table.Percent(error), Table.Percent(bias), Table.Percent(coverage));
            }
        }
    }

    private static Experiment Of(Kernel kernel) =>
        new() { Synapses = [Experiment.Excitatory with { Kernel = kernel, QuantalConductanceNs = 2 }] };

    private static SynapseSettings StartOff(SynapseSettings synapse, FreeParameter[] free) => synapse with
    {
        QuantalConductanceNs = synapse.QuantalConductanceNs * (free.Contains(Size) ? 2 : 1),
        AmplitudeCv = synapse.AmplitudeCv * (free.Contains(FreeParameter.AmplitudeCv) ? 0.5 : 1),
        Kernel = synapse.Kernel with
        {
            DecayMs = synapse.Kernel.DecayMs * (free.Contains(Decay) ? 2 : 1),
            RiseMs = synapse.Kernel.RiseMs * (free.Contains(FreeParameter.Rise) ? 0.5 : 1),
        },
    };
}
