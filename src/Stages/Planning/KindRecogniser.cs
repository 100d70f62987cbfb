using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.States;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Assembling;
using RecordingPipeline.Stages.Evoked;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Planning;

/// <summary>Decides what kind of recording this is, from the traces before cleaning. Nothing else does.</summary>
internal static class KindRecogniser
{
    // A test pulse takes a small part of a sweep that is about something else.
    private const double LongestTestPulseShare = 0.25;

    // The first that gives a reason decides.
    private static readonly (RecordingKind Kind, Func<Analysis, int, string?> Reason)[] Tests =
    [
        (RecordingKind.Evoked, (analysis, _) => HasStimuli(analysis.Ensemble)),
        (RecordingKind.Steps, (analysis, _) => HasSteps(analysis)),
        (RecordingKind.Evoked, (analysis, _) => StimulusEvidence.Reason(analysis.Ensemble)),
        (RecordingKind.Repeats, (analysis, seed) => HasResponse(analysis.Ensemble, seed)),
        (RecordingKind.States, (analysis, _) => HasStates(analysis.Ensemble)),
    ];

    /// <returns>The kind, and why as a sentence.</returns>
    public static (RecordingKind Kind, string Reason) Of(Analysis analysis, AnalysisRequest request)
    {
        if (request.Input.Kind is { } given)
        {
            return (given, "The setting kind says so.");
        }

        foreach (var (kind, test) in Tests)
        {
            if (test(analysis, request.Seed) is { } reason)
            {
                return (kind, reason);
            }
        }

        return (RecordingKind.Spontaneous, analysis.Ensemble.TrialCount == 1
            ? "There is one sweep, without stimuli or current steps."
            : "Nothing in the sweeps is locked to their start.");
    }

    private static string? HasStimuli(Ensemble traces) =>
        traces.Trials.Any(trial => trial.StimulusTimesMs.Count > 0) ? "The times of stimuli are known." : null;

    private static string? HasSteps(Analysis analysis) =>
        analysis.Find<AssemblyResult>() is { IsStepFamily: true } ? "The sweeps are responses to a family of currents."
        : analysis.Ensemble.Conditions.Any(condition => CurrentSize.SteppedShare(condition.CurrentPa) > LongestTestPulseShare)
            ? "The injected current changes for much of each sweep."
        : null;

    private static string? HasResponse(Ensemble traces, int seed) =>
        traces.Conditions.Count > 1 ? $"The sweeps are repeats at {traces.Conditions.Count} currents."
        : TimeLocking.IsLocked(traces.Conditions[0].Trials, seed) ? "The sweeps share a time course."
        : null;

    private static string? HasStates(Ensemble traces) =>
        StateFinder.Find(traces.Conditions[0].Trials, traces.Samples.StepMs) is { Doubt: StateDoubt.None, Levels: var levels }
            ? $"Vm alternates between a quiet level at {Words.Mv(levels.DownMv)} and a noisy one at {Words.Mv(levels.UpMv)}."
            : null;
}
