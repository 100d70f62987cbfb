using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Sharing;

namespace RecordingPipeline.Accuracy;

/// <summary>The shared share of the input, from 30 trials at each of three currents.</summary>
internal static class SharingStudy
{
    private const double RateHz = 400;

    public static Experiment Standard => new()
    {
        Trials = 30,
        CurrentsPa = [0, -200, 200],
        Synapses = [new("excitatory", 0, Kernel.Exponential(3), 3), new("inhibitory", -80, Kernel.Exponential(8), 5)],
        Stages = [.. new Experiment().Through("fit").Stages, new SharedInputStage()],
    };

    /// <summary>Both types get the same whole rate, of which a share is common to them.</summary>
    public static Analysis Analyse(Experiment experiment, double share, int seed)
    {
        NeuronModel model = experiment.Truth with
        {
            Synapses = [.. experiment.Synapses.Select(each => each with { RateHz = Waveform.Constant((1 - share) * RateHz) })],
            SharedInputs = [new([.. experiment.Synapses.Select(each => each.Name)], Waveform.Constant(share * RateHz))],
        };
        IEnumerable<Sweep> At(double currentPa, int index) => Simulator.Run(
                model with { CurrentPa = Waveform.Constant(currentPa) }, experiment.Samples, experiment.Trials,
                experiment.Simulation with { Seed = seed, FirstTrial = index * experiment.Trials })
            .Select((voltageMv, trial) => new Sweep($"{index}.{trial}", voltageMv) { CurrentPa = [(float)currentPa] });
        return experiment.Analyse(
            new Recording("simulated", "simulated", "vm", experiment.SampleRateHz, [.. experiment.CurrentsPa.SelectMany(At)]));
    }

    public static void Print(int runs)
    {
        (string, Experiment)[] cases =
        [
            ("1 s trials", Standard),
            ("300 ms trials", Standard with { DurationMs = 300 }),
            ("1 s, kernels not given", Standard.Telling(synapse => synapse with { Kernel = new() })),
        ];
        Table.Start(
            "Shared input", "case", "true share", "median", "interval holds it", "excludes the other", "not identifiable");
        foreach (var (name, experiment) in cases)
        {
            foreach (double share in new[] { 0, 0.5 })
            {
                Parameter[] fitted = [.. Enumerable.Range(1, runs / 5)
                    .Select(seed => Analyse(experiment, share, seed).Parameters[SharedInputResult.ShareKey])];
                Parameter[] known = Array.FindAll(fitted, each => double.IsFinite(each.Value));
                string Share(Func<Parameter, bool> test) => Table.Percent((double)fitted.Count(test) / fitted.Length);
                Table.Row(
                    name, Table.Ratio(share), Table.Ratio(known.Select(each => each.Value).Median()),
                    Share(each => each.Low <= share && share <= each.High),
                    Share(each => each.Low > 0.5 - share || each.High < 0.5 - share), Share(each => double.IsNaN(each.Value)));
            }
        }
    }
}
