using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Repeats;
using RecordingPipeline.Analytics.States;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.States;

internal enum KeptTrials
{
    Both,
    Up,
    Down,
}

/// <summary>
/// A trial, kept or not, with Vm and the state just before its stimulus. The state is null if Vm is masked there.
/// </summary>
internal sealed record SplitTrial(Trial Trial, int ConditionIndex, double LevelMv, NetworkState? State);

/// <summary>Repeats by the state that they were in before a time from the start of the sweep.</summary>
internal sealed record SplitResult(IReadOnlyList<SplitTrial> Trials, double BeforeMs, KeptTrials Kept)
{
    public int CountOf(NetworkState? state) => Trials.Count(trial => trial.State == state);
}

/// <summary>On request, sorts repeats by the state before the stimulus, and passes on those of one state.</summary>
internal sealed record SplitStage : Stage<SplitResult>
{
    // The onset that is fitted to the mean may be a little late, and single trials start earlier than their mean.
    private const double OnsetMarginMs = 3;

    public override string Name => "split";

    public override IReadOnlyList<Dependency> Reads => [Dependency.IfRan<CleanResult>()];

    [Setting(
        "state", "Analyses only the trials that are in this state before the stimulus. With both, all are kept and labelled.")]
    public KeptTrials? State { get; init; }

    [Setting(
        "before", "The time before which the state is read. By default the first stimulus, or else the onset of the response.",
        Dimension.Time)]
    public double? BeforeMs { get; init; }

    [Setting("threshold", "The potential that parts up from down states. By default, the one that parts the trials best.",
        Dimension.Voltage, Minimum = -200, Maximum = 200)]
    public double? ThresholdMv { get; init; }

    public override Outcome<SplitResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        if (State is null && BeforeMs is null && ThresholdMv is null)
        {
            return log.Skipped<SplitResult>("No split was asked for.");
        }

        Ensemble traces = input.Ensemble;
        double beforeMs = BeforeMs ?? StimulusMs(input);
        var window = SampleSpan.Between(traces.Samples, beforeMs - PriorStates.WindowMs, beforeMs);
        if (window.Length == 0)
        {
            throw new AnalysisException(
                $"The sweeps have no samples just before {Words.Ms(beforeMs)}, so the state there is unknown.",
                "Set split.before to a time within the sweep.");
        }

        PriorStates[] found =
            [.. traces.Conditions.Select(own => PriorStates.Of(own.Trials, window, traces.Samples.StepMs, ThresholdMv))];
        IEnumerable<SplitTrial> Labelled(Condition own, int c) =>
            own.Trials.Select((trial, i) => new SplitTrial(trial, c, found[c].LevelsMv[i], found[c].States[i]));
        var result = new SplitResult([.. traces.Conditions.SelectMany(Labelled)], beforeMs, State ?? KeptTrials.Both);
        string counts = $"Before {Words.Ms(beforeMs)}, the cell was in an up state in "
            + $"{Words.Count(result.CountOf(NetworkState.Up), "trial")} and in a down state in "
            + $"{result.CountOf(NetworkState.Down)}"
            + (result.CountOf(null) is > 0 and int masked ? $"; {masked} had no samples there." : ".");
        Ensemble? kept = result.Kept == KeptTrials.Both ? null : Keep(traces, result, counts);
        log.Note("split_by_state",
            kept is null ? counts : $"{counts} Only the {StateInputResult.NameOf(Wanted)} trials are analysed.");
        if (result.CountOf(NetworkState.Up) > 0 && result.CountOf(NetworkState.Down) > 0 && !found.All(own => own.AreDistinct))
        {
            log.Note(
                "states_overlap", "Vm before the stimulus does not fall into two clear groups, so the split is a cut through a "
                + "range of levels. To place the cut yourself, set split.threshold.");
        }

        return log.Done(result) with { Traces = kept };
    }

    private NetworkState Wanted => State == KeptTrials.Up ? NetworkState.Up : NetworkState.Down;

    private static double StimulusMs(StageInput input)
    {
        if (input.Ensemble.Trials.SelectMany(trial => trial.StimulusTimesMs).ToArray() is [_, ..] stimuliMs)
        {
            return stimuliMs.Min();
        }

        var drives = new TrialDrives(input.Ensemble, input.Neuron.Membrane, [0]);
        return drives.Times.Count > 0 && ResponseShape.Of(drives.Times, drives.Conditions[0].MeanMv) is { IsClear: true } shape
            ? Math.Round(shape.OnsetMs - OnsetMarginMs)
            : throw new AnalysisException(
                "The trials cannot be split by state: no stimulus is known, and the response has no clear onset.",
                "Set split.before to the time of the stimulus.");
    }

    private Ensemble Keep(Ensemble traces, SplitResult result, string counts)
    {
        Condition[] conditions =
        [
            .. result.Trials.Where(each => each.State == Wanted).GroupBy(each => each.ConditionIndex, each => each.Trial)
                .Select(kept => traces.Conditions[kept.Key] with { Trials = [.. kept] }),
        ];
        return conditions.Length == traces.Conditions.Count
            ? traces with { Conditions = conditions }
            : throw new AnalysisException(
                $"No trial is left{(traces.Conditions.Count > 1 ? " at one of the currents" : "")}. {counts}",
                "Set split.threshold, or choose another split.state.");
    }
}
