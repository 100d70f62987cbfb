using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Stages.Comparing;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Accuracy;

/// <summary>How often the verdict is inconsistent at the 5% level, when the model is true and when it is not.</summary>
internal static class VerdictStudy
{
    public static Experiment SizeFitted => new();

    public static Experiment SizeAndDecayFitted => Whole(FitStudy.Standard);

    public static Experiment Gain(Experiment experiment) =>
        experiment with { Simulation = experiment.Simulation with { GainSpread = 0.3 } };

    public static Experiment Bursts(Experiment experiment) =>
        experiment with { Simulation = experiment.Simulation with { BurstSize = 2 } };

    /// <summary>Gives the true rate, times a factor, as the hypothesis.</summary>
    public static Experiment GivenRate(Experiment experiment, double factor) => experiment.Telling(synapse => synapse with
    {
        Rate = new WaveformSettings
        {
            Shape = WaveformShape.Sinusoid,
            Baseline = 500 * factor,
            Amplitude = 300 * factor,
            FrequencyHz = 4,
        },
    });

    public static double Rejected(Experiment experiment, int runs) =>
        experiment.Repeat(runs, (analysis, _) => analysis.Comparison!.Verdict == Verdict.Inconsistent ? 1.0 : 0).Average();

    public static void Print(int runs)
    {
        Experiment shortStep = (SizeFitted with { Trials = 10, DurationMs = 500 }).WithRate(Waveform.Step(200, 600, 150, 350));
        (string Name, Experiment Experiment, int Runs)[] cases =
        [
            ("true: size fitted", SizeFitted, runs),
            ("true: size and decay fitted", SizeAndDecayFitted, runs),
            ("true: rate given", GivenRate(SizeFitted, 1), runs),
            ("true: no noise", SizeFitted.WithRig(new Rig()), runs / 2),
            ("true: offsets of 1 mV, drift and hum", SizeFitted.WithRig(Experiment.Untidy), runs / 2),
            ("true: 10 traces of 500 ms, step rate", shortStep, runs / 2),
            ("true: transient from 20 Hz", SizeFitted.WithRate(Waveform.Transient(20, 2000, 300, 10)), runs / 2),
            ("true: cv 0.6", FitStudy.UnequalEvents, runs / 2),
            ("true: one trace of 20 s", Whole(FitStudy.OneTrace), runs / 2),
            ("true: two synapse types", PairStudy.Standard, runs / 4),
            ("false: gain spread of 30%", Gain(SizeAndDecayFitted), runs / 4),
            ("false: bursts of 2, 4 ms apart", Bursts(SizeAndDecayFitted), runs / 4),
            ("false: given rate 20% high", GivenRate(SizeAndDecayFitted, 1.2), runs / 4),
            ("false: given rate 20% low", GivenRate(SizeAndDecayFitted, 0.8), runs / 4),
        ];
        Table.Start("Verdict", "model", "runs", "inconsistent", "undetermined", "each test alone");
        foreach (var (name, experiment, count) in cases)
        {
            Comparison[] results = experiment.Repeat(count, (analysis, _) => analysis.Comparison!);
            string Share(Verdict verdict) => Table.Percent(results.Average(result => result.Verdict == verdict ? 1.0 : 0));
            IEnumerable<string> tests = results
                .SelectMany(result => result.Tests)
                .GroupBy(test => test.Name)
                .Select(test => $"{test.Key} {100 * test.Count(one => one.PValue < 0.05) / count}");
            Table.Row(name, $"{count}", Share(Verdict.Inconsistent), Share(Verdict.Undetermined), string.Join(", ", tests));
        }
    }

    private static Experiment Whole(Experiment experiment) =>
        experiment with { Stages = [.. experiment.Stages, new CompareStage()] };
}
