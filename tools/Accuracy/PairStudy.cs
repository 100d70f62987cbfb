using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Accuracy;

/// <summary>The separation of excitation and inhibition, from three currents with 10 trials each.</summary>
internal static class PairStudy
{
    public static Experiment Standard => new()
    {
        Trials = 10,
        CurrentsPa = [0, -300, 300],
        Synapses =
        [
            Experiment.Excitatory with { RateHz = Waveform.Sinusoid(600, 400, 3) },
            new("inhibitory", -80, Kernel.Exponential(10), 2) { RateHz = Waveform.Transient(200, 800, 300, 80) },
        ],
    };

    /// <summary>
    /// Per synapse, the RMS error of the conductance over its peak (the median and the worst of the runs), and the share of times
    /// at which its band holds the truth.
    /// </summary>
    public static IEnumerable<(string Name, double Median, double Worst, double Coverage)> Measure(
        Experiment experiment, int runs, bool isAveraged = false)
    {
        double[][] truths = [.. experiment.Synapses.Select(synapse => Truth.Conductance(synapse, experiment.Samples))];
        (double Error, double Coverage)[] Score(int seed)
        {
            Recording recording = experiment.Record(seed);
            Analysis analysis =
                experiment.Through("fit").Analyse(isAveraged ? Averaged(recording, experiment.Trials) : recording);
            return
            [
                .. truths.Zip(analysis.Inputs, (truth, input) =>
                    (Truth.RmsError(input.ConductanceNs!, truth) / truth.Max(), Truth.Coverage(input.ConductanceBand!, truth))),
            ];
        }

        (double Error, double Coverage)[][] scores = [.. Enumerable.Range(1, runs).AsParallel().AsOrdered().Select(Score)];
        foreach (var (j, synapse) in experiment.Synapses.Index())
        {
            double[] errors = [.. scores.Select(run => run[j].Error)];
            yield return (synapse.Name, errors.Median(), errors.Max(), scores.Average(run => run[j].Coverage));
        }
    }

    /// <summary>One trace at each current: the mean of its trials.</summary>
    public static Recording Averaged(Recording recording, int trials)
    {
        static float[] Mean(Sweep[] repeats) =>
            [.. repeats[0].VoltageMv.Select((_, i) => repeats.Average(sweep => sweep.VoltageMv[i]))];
        Sweep[] means = [.. recording.Sweeps.Chunk(trials).Select(repeats => repeats[0] with { VoltageMv = Mean(repeats) })];
        return recording with { Sweeps = means };
    }

    public static void Print(int runs)
    {
        Experiment large = Standard with
        {
            CurrentsPa = [0, -150, 150],
            Synapses =
            [
                Standard.Synapses[0] with { AmplitudeCv = 0.6 },
                Standard.Synapses[1] with { QuantalConductanceNs = 6, AmplitudeCv = 0.4 },
            ],
        };
        (string, Experiment, bool)[] cases =
        [
            ("standard", Standard, false),
            ("averaged to one trace at each current", Standard, true),
            ("large, unequal events; half the currents", large, false),
        ];
        Table.Start("Two conductances", "case", "synapse", "median error", "worst error", "band");
        foreach (var (name, experiment, isAveraged) in cases)
        {
            foreach (var (synapse, median, worst, coverage) in Measure(experiment, runs / 10, isAveraged))
            {
                Table.Row(name, synapse, Table.Percent(median), Table.Percent(worst), Table.Percent(coverage));
            }
        }
    }
}
