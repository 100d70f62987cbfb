using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Events;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Events.Review;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;
using RecordingPipeline.Stages.States;

namespace RecordingPipeline.Stages.Events;

/// <summary>
/// Finds single EPSPs and IPSPs, counts those too small to see, and takes the baseline's wander off the traces.
/// </summary>
internal sealed record EventsStage : Stage<EventsResult>
{
    // The noise cannot be learnt from less.
    private const double LeastSearchedMs = 400;

    // A cell's time constant moves by about this much with its potential and over a recording, however well steps measured it.
    private const double TimeConstantDriftLogSd = 0.04;

    public override string Name => "events";

    public override IReadOnlyList<Dependency> Reads => [Dependency.IfRan<CleanResult>(), Dependency.IfRan<StatesResult>()];

    [Setting("threshold", "The score that an event needs, in standard deviations of the noise. By default it is the score at "
        + "which a peak in this recording is as likely an event as noise.", Minimum = 2, Maximum = 1000)]
    public double? Threshold { get; init; }

    /// <summary>False when the user has said which parameters to fit, so that the events only fill their table.</summary>
    public bool MayReviseModel { get; init; } = true;

    public override Outcome<EventsResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        CleanResult? cleaned = input.Find<CleanResult>();
        Ensemble traces = input.Kind == RecordingKind.Steps && cleaned is not null ? cleaned.Traces : input.Ensemble;
        Func<int, IEnumerable<SampleSpan>>? quiet = QuietSpans(input, traces);
        var firing = Firing.Of((cleaned?.Spikes ?? []).Select(spike => (spike.TrialId, spike.OnsetMs, spike.TimeMs)), traces);
        bool hasHiddenEdges = input.Kind == RecordingKind.Steps && traces.Conditions is [{ CurrentPa.Length: 1 }];
        List<Stretch> stretches =
            hasHiddenEdges ? [] : Stretch.Of(traces, quiet ?? (_ => [new(0, traces.Samples.Count)]), firing.Spans);
        LogEstimate membraneMs = input.Parameters[ParameterKey.TimeConstant]
            .Estimate(ParameterDoubt.AssumedTimeConstant).Widened(TimeConstantDriftLogSd);
        var prior = new SearchPrior(membraneMs.Value, membraneMs.LogSd, Threshold);
        if (input.Kind == RecordingKind.Steps)
        {
            bool isSteady = stretches.TrueForAll(stretch => stretch.CurrentPa is null);
            stretches = isSteady ? firing.Subthreshold(stretches, traces) : stretches;
            bool isEnough = stretches.Sum(stretch => stretch.WatchedMs) >= LeastSearchedMs;
            stretches = isEnough ? EventDetector.BelowRestlessness(stretches, prior, cancellation) : stretches;
        }

        if (stretches.Sum(stretch => stretch.WatchedMs) < LeastSearchedMs)
        {
            log.Note("events_not_searched", "Single events were not looked for: " + (hasHiddenEdges
                ? "the current is not known, so its edges cannot be told from events."
                : $"under {Words.Ms(LeastSearchedMs)} of the recording is quiet and free of spikes and edges."));
            var none = new EventsResult(traces, null, []) { IsFiring = firing.Dominates };
            return log.Done(none) with { Revision = EventModel.NotSearched(input) };
        }

        var events = EventAnalysis.Of(traces, stretches, prior, cancellation);
        (events, ReviewResult? review) = Reviewing.Apply(events, traces, input.Request, log);
        bool mayRevise = MayReviseModel && input.Neuron.Synapses is [{ RateHz: null }];
        var model = new EventModel(input, events, isQuietOnly: quiet is not null, mayRevise, log);
        var result = new EventsResult(traces, events.Reported(model.Baseline), model.Types)
        {
            Review = review,
            GaveModel = model.GivesSynapse,
            AreFromQuietTimes = quiet is not null,
            IsFiring = firing.Dominates,
        };
        Ensemble? levelled = model.Baseline is { } baseline ? events.Levelled(traces, baseline, model.LevelMv) : null;
        return log.Done(result) with { Revision = model.Revision, Traces = levelled };
    }

    /// <summary>Null where the whole of every trial is searched.</summary>
    private static Func<int, IEnumerable<SampleSpan>>? QuietSpans(StageInput input, Ensemble traces)
    {
        if (input.Find<StatesResult>() is { Spans.Count: > 0 } states)
        {
            return states.QuietSpans;
        }

        if (input.Kind != RecordingKind.Repeats)
        {
            return null;
        }

        List<SampleSpan>[] byTrial =
        [
            .. traces.Conditions.SelectMany(condition => Enumerable.Repeat(
                QuietTimes.Of(condition, traces.Samples.StepMs, input.Neuron.Membrane.TimeConstantMs), condition.Trials.Count)),
        ];
        return trial => byTrial[trial];
    }
}
