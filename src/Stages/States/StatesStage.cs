using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.States;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.States;

/// <summary>The up and down states of a recording.</summary>
/// <param name="Spans">In order of trial and time. Empty if Vm has only one level.</param>
/// <param name="ThresholdMv">At the first current. NaN if there are no states there.</param>
/// <param name="ShortestMs">A briefer stay was ignored.</param>
/// <param name="TimeConstantMs">Of the membrane, which sets how far from a transition a state has settled.</param>
/// <param name="StepMs">Between samples.</param>
internal sealed record StatesResult(
    IReadOnlyList<StateSpan> Spans, double ThresholdMv, double ShortestMs, double TimeConstantMs, double StepMs)
{
    public StateDurations Durations(NetworkState state) => StateDurations.Of(Spans, state, StepMs, ShortestMs);

    /// <summary>The down states of a trial, clear of their edges. The index is in the order of the ensemble's trials.</summary>
    public IEnumerable<SampleSpan> QuietSpans(int trialIndex) => Interiors(trialIndex, NetworkState.Down);

    /// <summary>The stays of a trial in one state, clear of their edges.</summary>
    public IEnumerable<SampleSpan> Interiors(int trialIndex, NetworkState state) => Spans
        .Where(span => span.TrialIndex == trialIndex && span.State == state)
        .Select(span => span.Interior(TimeConstantMs, StepMs))
        .Where(interior => interior.Length > 0);
}

/// <summary>Cuts each sweep into up and down states.</summary>
internal sealed record StatesStage : Stage<StatesResult>
{
    public override string Name => "states";

    public override IReadOnlyList<Dependency> Reads => [Dependency.IfRan<CleanResult>()];

    [Setting("threshold", "The potential that parts up from down states. By default, halfway between the two peaks of Vm.",
        Dimension.Voltage, Minimum = -200, Maximum = 200)]
    public double? ThresholdMv { get; init; }

    [Setting("shortest", "A briefer stay beyond the threshold is not a state.", Dimension.Time, Positive = true)]
    public double ShortestMs { get; init; } = StateFinder.DefaultShortestMs;

    public override Outcome<StatesResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        double stepMs = input.Ensemble.Samples.StepMs;
        List<StateSpan> spans = [];
        List<FoundStates?> byCondition = [];
        int firstTrial = 0;
        foreach (Condition condition in input.Ensemble.Conditions)
        {
            cancellation.ThrowIfCancellationRequested();
            byCondition.Add(StateFinder.Find(condition.Trials, stepMs, ShortestMs, ThresholdMv));
            spans.AddRange(byCondition[^1]?.Spans.Select(span => span with { TrialIndex = firstTrial + span.TrialIndex }) ?? []);
            firstTrial += condition.Trials.Count;
        }

        if (spans.Count == 0)
        {
            log.Warn("no_states", ThresholdMv is { } givenMv
                ? $"No up and down states were found: Vm stays on one side of the threshold of {Words.Mv(givenMv)}."
                : $"No up and down states were found: Vm does not dwell at two levels {Words.Mv(LevelPair.LeastSeparationMv)} or "
                    + "more apart. To part it at a level of your choice, set the threshold of the states stage.");
        }
        else if (byCondition.Select(found => Reason(found?.Doubt)).FirstOrDefault(reason => reason is not null) is { } doubt)
        {
            log.Warn("doubtful_states", $"The two levels of Vm may not be up and down states: {doubt}. Look at the trace.");
        }

        return log.Done(new StatesResult(
            spans, byCondition[0]?.ThresholdMv ?? double.NaN, ShortestMs, input.Neuron.Membrane.TimeConstantMs, stepMs));
    }

    private static string? Reason(StateDoubt? doubt) => doubt switch
    {
        StateDoubt.TooFewTransitions => "it moves between them only a few times",
        StateDoubt.ShallowTrough => "it spends nearly as much time between them as at them",
        StateDoubt.UpNotNoisier => "it fluctuates no more at the upper one, as if the baseline or the current had moved",
        StateDoubt.FollowsSpikes => "it reaches the lower one after spikes, as in a pacemaker",
        StateDoubt.SmoothRhythm => "it swings smoothly and regularly, as under a sinusoidal input",
        _ => null,
    };
}
