using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Analytics.Theory;

namespace RecordingPipeline.Accuracy;

/// <summary>The series for the first-passage probability against simulation, on random models, and the speed of both.</summary>
internal static class PassageStudy
{
    private static readonly TimeGrid Times = new(0, 2, 101);

    public static void Print(int runs)
    {
        Table.Start("First passage over 200 ms", "series", "models", "median error", "worst error", "within 0.02");
        foreach (var group in Enumerable.Range(2, runs / 2).Select(Measure).GroupBy(run => run.Verdict, run => run.Error))
        {
            Table.Row(
                group.Key, $"{group.Count()}", Table.Percent(group.Median()), Table.Percent(group.Max()),
                $"{group.Count(error => error <= 0.02)}");
        }
    }

    public static void PrintSpeed(int runs)
    {
        Synapse excitation = Experiment.Excitatory with { RateHz = Waveform.Sinusoid(250, 250, 20, 12.5) };
        var inhibition = new Synapse("inhibitory", -80, Kernel.Exponential(8), 5) { RateHz = Waveform.Constant(200) };
        var times = new TimeGrid(0, 0.1, 1000);
        Table.Start("First passage at 1,000 times", "synapse types", "series, ms of CPU", "100,000 trials, ms of CPU", "ratio");
        (Synapse[], double)[] cases = [([excitation], -44), ([excitation, inhibition], -53)];
        foreach ((Synapse[] synapses, double thresholdMv) in cases)
        {
            var model = new NeuronModel(Experiment.Cell, synapses);
            double seriesMs = CpuMs(runs, () => Predictor.FirstPassage(model, times, thresholdMv));
            double simulatedMs = CpuMs(2, () => Simulator.Run(model, times, 100_000));
            Table.Row($"{synapses.Length}", Table.Ratio(seriesMs), Table.Ratio(simulatedMs), Table.Ratio(simulatedMs / seriesMs));
        }
    }

    private static double CpuMs(int repeats, Action work) => Enumerable.Range(0, repeats).Select(_ =>
    {
        TimeSpan before = Environment.CpuUsage.TotalTime;
        work();
        return (Environment.CpuUsage.TotalTime - before).TotalMilliseconds;
    }).Median();

    /// <summary>The largest error of the values that are given.</summary>
    private static (string Verdict, double Error) Measure(int seed)
    {
        var random = new Random(seed);
        NeuronModel model = RandomModel(random);
        var options =
            new PredictionOptions { Start = (InitialState)random.Next(2), Order = 2, Tolerance = 1e-3, Trials = 20_000 };
        Prediction spread = Predictor.Cumulants(model, Times, options with { EstimateError = false });
        double sds = -0.5 + 3.3 * random.NextDouble();
        double thresholdMv = spread.MeanMv.Zip(spread.VarianceMv2, (mean, square) => mean + sds * Math.Sqrt(square)).Max();
        FirstPassage series = Predictor.FirstPassage(model, Times, thresholdMv, options);
        FirstPassage counted =
            Predictor.FirstPassage(model, Times, thresholdMv, options with { Method = PredictionMethod.Simulation, Seed = seed });
        return (
            double.IsNaN(series.Probability[^1]) ? "left empty from some time on"
                : series.Warnings.Any(warning => warning.Contains("probability", StringComparison.Ordinal)) ? "with a warning"
                : "given",
            series.Probability.Zip(counted.Probability, (a, b) => Math.Abs(a - b)).Aggregate(0.0, double.MaxNumber));
    }

    private static NeuronModel RandomModel(Random random)
    {
        double Between(double low, double high) => low * Math.Pow(high / low, random.NextDouble());
        var membrane = new Membrane(Between(8, 40), -70 + 10 * random.NextDouble(), Between(5, 25));
        (int types, int shape) = (1 + random.Next(2), random.Next(4));
        Waveform Rate(double hertz) => shape switch
        {
            0 => Waveform.Constant(hertz),
            1 => Waveform.Step(0.3 * hertz, hertz, 20, 90),
            2 => Waveform.Sinusoid(hertz, (0.3 + 0.7 * random.NextDouble()) * hertz, Between(8, 50)),
            _ => Waveform.Transient(0.3 * hertz, 2 * hertz, 15, Between(4, 30)),
        };
        Synapse Draw(int j)
        {
            // The size is the fraction of the driving force that one event covers.
            double decayMs = j == 0 ? Between(1, 6) : Between(3, 12), size = Between(0.01, 0.2), cv = Between(0.2, 0.8);
            Kernel[] kernels =
                [Kernel.Exponential(decayMs), Kernel.Alpha(decayMs), Kernel.Biexponential(decayMs * Between(0.15, 0.6), decayMs)];
            EventSizes[] laws = [EventSizes.Gamma(0), EventSizes.Gamma(cv), EventSizes.Lognormal(cv)];
            double quantalNs = size * membrane.TimeConstantMs * membrane.LeakConductanceNs / decayMs;
            return new Synapse($"s{j}", j == 0 ? 0 : -80, kernels[random.Next(3)], quantalNs)
            {
                RateHz = Rate(1000 * Between(0.15, 1.5) / (size * membrane.TimeConstantMs)),
                Sizes = laws[random.Next(3)],
            };
        }

        var model = new NeuronModel(membrane, [.. Enumerable.Range(0, types).Select(Draw)]);
        double sharedHz = random.NextDouble() * model.Synapses.Min(synapse => synapse.RateHz!.At(50));
        return types == 2 && random.Next(3) == 0 ? model with { SharedInputs = [new(["s0", "s1"], Rate(sharedHz))] } : model;
    }
}
