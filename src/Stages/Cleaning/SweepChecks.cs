using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Stages.Cleaning;

/// <summary>
/// Leaves out sweeps in which the cell was lost or that are far from their repeats, and names those that are odd.
/// </summary>
internal sealed class SweepChecks(CleanStage settings, Workbench bench, StageLog log)
{
    /// <summary>Comes before the masks, which would take a lost cell for one long spike.</summary>
    public void CheckLost()
    {
        string[] lost =
        [
            .. bench.Ensemble.Conditions
                .SelectMany(condition => LostCell.Among(condition.Trials, bench.Ensemble.Samples.StepMs))
                .Select(trial => trial.Id),
        ];
        if (lost.Length > 0 && settings.ExcludeOutliers == false)
        {
            log.Warn("lost_cell", $"The cell seems lost in {Words.Sweeps(lost)}, KEPT because exclude_outliers is off.");
        }
        else
        {
            LeaveOut(lost, "lost_cell", "in which the cell was lost");
        }
    }

    public void CheckOutliers()
    {
        double limit = settings.Limits.Outlier;
        (string Id, double Score, bool IsFar)[] sweeps =
        [
            .. bench.Ensemble.Conditions
                .Where(condition => condition.Trials.Count >= TrialLevels.FewestForOutliers)
                .SelectMany(Judge)
                .Where(sweep => double.IsFinite(sweep.Score)),
        ];
        string[] outliers = [.. sweeps.Where(sweep => sweep.Score > limit).Select(sweep => sweep.Id)];
        string[] leftOut = settings.ExcludeOutliers switch
        {
            true => outliers,
            false => [],
            null => [.. sweeps.Where(sweep => sweep.IsFar).Select(sweep => sweep.Id)],
        };
        if (2 * leftOut.Length > sweeps.Length)
        {
            throw new AnalysisException($"Most sweeps count as outliers: {Words.Sweeps(leftOut)}.", "Raise limits.outlier.");
        }

        LeaveOut(leftOut, "outlying_sweeps",
            $"more than {Words.Number(limit)} robust SDs from the other repeats in level or time course");
        string[] kept = [.. outliers.Except(leftOut)];
        string note = (leftOut.Length > 0 ? $"Left out: {Words.Sweeps(leftOut)}. " : "")
            + (kept.Length > 0 ? $"Kept: {Words.Sweeps(kept)}." : "");
        bench.Report(
            new QualityCheck("outlier", "Most outlying sweep", sweeps.Max(sweep => (double?)sweep.Score), limit, "SD")
            {
                Note = sweeps.Length == 0 ? $"It takes {TrialLevels.FewestForOutliers} repeats."
                    : note.Length == 0 ? null
                    : note.TrimEnd(),
            },
            kept.Length == 0
                ? null
                : $"Look at {Words.Sweeps(kept)}, kept although unlike the others; exclude_sweeps or exclude_outliers "
                    + "leaves sweeps out.",
            isMinor: settings.ExcludeOutliers is null);
    }

    private IEnumerable<(string Id, double Score, bool IsFar)> Judge(Condition condition)
    {
        var levels =
            TrialLevels.ForOutliers([.. condition.Trials.Select(trial => trial.VoltageMv)], bench.Ensemble.Samples.StepMs);
        return condition.Trials.Select(trial => trial.Id).Zip(levels.OutlierScores(), levels.AreFar(settings.Limits.Outlier));
    }

    private void LeaveOut(string[] ids, string code, string why)
    {
        if (ids.Length == 0)
        {
            return;
        }

        bench.Drop(ids);
        string sentence = $"The analysis left out {Words.Sweeps(ids)}, {why}.";
        log.Step(sentence);
        if (settings.ExcludeOutliers is null)
        {
            log.Note(code, $"{sentence} Set exclude_outliers to false to keep every sweep.");
        }
    }
}
