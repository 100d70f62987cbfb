using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Stages.Cleaning;

/// <summary>
/// Looks for drift and baseline offsets. Synaptic input can mimic each of them, so they are corrected only on
/// request. With several currents, each is treated alone and the worst is reported.
/// </summary>
internal sealed class LevelChecks(CleanStage settings, Workbench bench, StageLog log)
{
    private readonly TimeGrid samples = bench.Ensemble.Samples;

    private SampleSpan Whole => new(0, samples.Count);

    public void Run()
    {
        SampleSpan baseline = settings.Baseline is { } window ? SampleSpan.Between(samples, window.StartMs, window.EndMs) : Whole;
        if (baseline.Length < 2)
        {
            throw new AnalysisException(
                "The baseline of the stage clean lies outside the analysed traces.",
                $"Choose one between {Words.Ms(samples.StartMs)} and {Words.Ms(samples.EndMs)}.");
        }

        CheckDriftWithin();
        CheckDriftAcross(baseline);
        CheckScatter(baseline);
    }

    private static float[][] Traces(Condition condition) => [.. condition.Trials.Select(trial => trial.VoltageMv)];

    private static double[] Offsets(float[][] repeats, SampleSpan baseline) =>
        new TrialLevels(repeats, baseline, Math.Max(1, baseline.Length / 24)).Offsets;

    private void CheckDriftWithin()
    {
        int windows = (int)Math.Min(samples.Count / 2, samples.Count * samples.StepMs / settings.DriftWindowMs);
        bool followsCurve = bench.Ensemble.TrialCount == 1 && windows >= 3;
        Check(
            new QualityCheck("drift_within", "Steady drift within a trial", null, settings.Limits.DriftMv, "mV")
            {
                Note = $"It takes {Words.Ms(Drift.ShortestMs)} of mostly unmasked trace, at a steady current.",
            },
            condition => condition.CurrentPa.Length == 1
                ? Drift.Within(Traces(condition), samples.StepMs)
                : (double.NaN, double.NaN),
            !settings.RemoveDrift ? null : (repeats, changeMv) => Array.ForEach(repeats, trial =>
            {
                if (followsCurve)
                {
                    Drift.RemoveCurve(trial, windows);
                }
                else
                {
                    Drift.RemoveLine(trial, changeMv);
                }
            }),
            followsCurve
                ? $"Drift was removed by subtracting the lines that join the means of {windows} equal parts of the trace."
                : "Steady drift within trials was removed by subtracting one line from all repeats.",
            "It is read as a change of synaptic input. If it is not one, remove_drift subtracts it.");
    }

    private void CheckDriftAcross(SampleSpan baseline) => Check(
        new QualityCheck("drift_across", "Drift from the first trial to the last", null, settings.Limits.DriftMv, "mV")
        {
            Note = "It takes 4 repeats.",
        },
        condition =>
        {
            int gaps = condition.Trials.Count - 1;
            Trend trend = gaps < 3 ? new Trend(double.NaN, double.NaN) : Trend.Of(Offsets(Traces(condition), baseline));
            return (trend.Slope * gaps, trend.ChanceSlope * gaps);
        },
        !settings.RemoveDrift || bench.Ensemble.TrialCount == 1
            ? null
            : (repeats, changeMv) => Shift(repeats, [.. repeats.Select((_, index) => changeMv * index / (repeats.Length - 1))]),
        "Drift across trials was removed by subtracting a level that grows evenly from the first trial to the last.",
        "It adds to the variance across trials; remove_drift subtracts it.");

    private void CheckScatter(SampleSpan baseline)
    {
        Check(
            new QualityCheck(
                "baseline_scatter", "Baseline scatter between trials (SD)", null, settings.Limits.BaselineScatterMv, "mV")
            {
                Note = "It takes 3 repeats, or 2 of at least 300 ms.",
            },
            condition => condition.Trials.Count > 1
                ? TrialLevels.Scatter(Traces(condition), baseline, samples.StepMs)
                : (double.NaN, double.NaN),
            !settings.AlignBaselines ? null : (repeats, _) => Shift(repeats, Offsets(repeats, baseline)),
            $"Each trial was shifted to the mean level of its repeats between {Words.Ms(samples[baseline.First])} and "
                + $"{Words.Ms(samples[baseline.End])}.",
            "It adds to the variance across trials. The stage fit allows for that, and align_baselines removes it.");
    }

    private static void Shift(float[][] repeats, double[] offsetsMv)
    {
        foreach ((float[] trial, double offsetMv) in repeats.Zip(offsetsMv).Where(pair => double.IsFinite(pair.Second)))
        {
            Samples.ShiftAndMarkMissing(trial, (float)-offsetMv);
        }
    }

    /// <param name="unmeasured">The check as it stands if no condition can be measured.</param>
    /// <param name="measure">The size, and the size that fluctuations alone could reach, which the limit is raised to.</param>
    /// <param name="correct">Null unless the user asked for it.</param>
    private void Check(
        QualityCheck unmeasured,
        Func<Condition, (double SizeMv, double ChanceMv)> measure,
        Action<float[][], double>? correct,
        string correction,
        string advice)
    {
        var measured = bench.Ensemble.Conditions
            .Select(condition => (Condition: condition, Result: measure(condition)))
            .Where(entry => double.IsFinite(entry.Result.SizeMv + entry.Result.ChanceMv))
            .Select(entry =>
                (entry.Condition, entry.Result.SizeMv, LimitMv: Math.Max(unmeasured.Limit!.Value, entry.Result.ChanceMv)))
            .ToList();
        if (correct is not null && measured.Count < bench.Ensemble.Conditions.Count)
        {
            log.Warn(
                "not_corrected",
                $"{unmeasured.Description} was NOT CORRECTED{(measured.Count > 0 ? " at every current" : "")}, "
                + $"because it could not be measured. {unmeasured.Note}");
        }

        if (measured.Count == 0)
        {
            bench.Report(unmeasured, null);
            return;
        }

        if (correct is not null)
        {
            measured.ForEach(entry => correct(Traces(entry.Condition), entry.SizeMv));
            log.Step(correction);
        }

        (_, double sizeMv, double limitMv) = measured.MaxBy(entry => Math.Abs(entry.SizeMv) - entry.LimitMv);
        string note = (limitMv > unmeasured.Limit ? "The limit is raised to what the fluctuations could give by chance. " : "")
            + (correct is null ? "" : "Corrected.");
        bench.Report(
            unmeasured with { Value = Math.Abs(sizeMv), Limit = limitMv, Note = note.Length > 0 ? note.TrimEnd() : null },
            correct is null ? advice : null,
            isMinor: true);
    }
}
