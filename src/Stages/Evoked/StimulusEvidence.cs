using RecordingPipeline.Analytics.Evoked;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Stages.Evoked;

/// <summary>Looks in the traces for stimuli whose times nobody gave.</summary>
internal static class StimulusEvidence
{
    /// <summary>In the trials of the current nearest zero. Null if there is no sign of any.</summary>
    public static FoundStimuli? Find(Ensemble traces) =>
        StimulusFinder.Find(traces.Samples, [.. traces.Conditions[0].Trials.Select(trial => trial.VoltageMv)]);

    /// <summary>Why the recording is surely one of evoked responses, as a sentence; else null.</summary>
    public static string? Reason(Ensemble traces) =>
        Find(traces) is { IsClear: true } found ? $"The sweeps share {Describe(found)}." : null;

    public static string Describe(FoundStimuli found) =>
        Words.Count(found.TimesMs.Length, found.Source == StimulusSign.Artefacts ? "stimulus artefact" : "sharp onset")
        + $", at {Words.List(found.TimesMs.Select(time => Words.Ms(Math.Round(time, 1))), longest: 12)}";
}
