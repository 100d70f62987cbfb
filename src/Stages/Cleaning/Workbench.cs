using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Stages.Cleaning;

/// <summary>The traces while they are being cleaned, and what has been found so far. It does not leave the stage.</summary>
/// <param name="traces">As assembled.</param>
/// <param name="log">Of the stage.</param>
/// <param name="areStagesListed">
/// If so, the stages that allow for minor faults may be missing, and every failed check warns.
/// </param>
internal sealed class Workbench(Ensemble traces, StageLog log, bool areStagesListed)
{
    private readonly List<QualityCheck> quality = [];

    /// <summary>Their samples are changed in place, since a copy would double the memory of an analysis.</summary>
    public Ensemble Ensemble { get; private set; } = traces;

    public List<MaskedSpan> Masks { get; } = [];

    public List<SpikeTime> Spikes { get; } = [];

    public CleanResult ToResult() => new(Ensemble, quality, Masks, Spikes);

    /// <summary>Adds a check, and a warning with the check's name as its code if it failed.</summary>
    /// <param name="advice">What a failure means and what to do. Null if it has been corrected, which needs no warning.</param>
    /// <param name="isMinor">Whether the default stages allow for the fault, so that a note will do.</param>
    public void Report(QualityCheck check, string? advice, bool isMinor = false)
    {
        check = check.Value is { } value && !double.IsFinite(value) ? check with { Value = null } : check;
        quality.Add(check);
        if (check.Status == QualityStatus.Failed && advice is not null)
        {
            Action<string, string> say = isMinor && !areStagesListed ? log.Note : log.Warn;
            say(
                check.Name,
                $"{check.Description}: {Words.Amount(check.Value!.Value, check.Unit)}, above the limit of "
                + $"{Words.Amount(check.Limit!.Value, check.Unit)}. {advice}");
        }
    }

    /// <summary>Replaces samples with NaN, and keeps what stood there for the report.</summary>
    public void Mask(Trial trial, IEnumerable<SampleSpan> spans, string reason)
    {
        foreach (SampleSpan span in SampleSpan.Merge(spans))
        {
            Span<float> removed = trial.VoltageMv.AsSpan(span.First, span.Length);
            Masks.Add(new MaskedSpan(trial.Id, span.First, removed.ToArray(), reason));
            removed.Fill(float.NaN);
        }
    }

    /// <summary>Puts each condition at its holding current, once what departs from that is masked.</summary>
    public void KeepHoldingCurrents() => Ensemble = Ensemble with
    {
        Conditions = [.. Ensemble.Conditions.Select(condition => condition with { CurrentPa = [condition.CurrentPa[0]] })],
    };

    /// <summary>Leaves out trials with their masks and spikes, and any condition that has none left.</summary>
    public void Drop(IReadOnlyCollection<string> trialIds)
    {
        HashSet<string> ids = [.. trialIds];
        IEnumerable<Condition> conditions = Ensemble.Conditions
            .Select(condition => condition with { Trials = [.. condition.Trials.Where(trial => !ids.Contains(trial.Id))] });
        Ensemble = Ensemble with { Conditions = [.. conditions.Where(condition => condition.Trials.Count > 0)] };
        Masks.RemoveAll(mask => ids.Contains(mask.TrialId));
        Spikes.RemoveAll(spike => ids.Contains(spike.TrialId));
    }
}
