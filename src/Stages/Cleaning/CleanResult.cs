using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Stages.Cleaning;

/// <summary>The traces after cleaning, and what was found in them. Nothing writes to these samples again.</summary>
/// <param name="Traces">
/// Every sweep that was kept. Of a family of steps that is all, while later stages are handed the quietest.
/// </param>
/// <param name="Quality">The checks.</param>
/// <param name="Masks">What was taken out.</param>
/// <param name="Spikes">Whether masked or not.</param>
internal sealed record CleanResult(
    Ensemble Traces, IReadOnlyList<QualityCheck> Quality, IReadOnlyList<MaskedSpan> Masks, IReadOnlyList<SpikeTime> Spikes);

/// <summary>An action potential, whether or not it was masked. They are in order of trial and time.</summary>
/// <param name="TrialId">The trial that holds it.</param>
/// <param name="TimeMs">Of its peak, from the start of the sweep.</param>
/// <param name="OnsetMs">Of the foot of its upstroke.</param>
internal sealed record SpikeTime(string TrialId, double TimeMs, double OnsetMs);

internal enum QualityStatus
{
    Passed,
    Failed,
    NotMeasured,
}

/// <summary>A measure of the recording's quality beside its upper limit.</summary>
/// <param name="Name">A stable snake_case key.</param>
/// <param name="Description">What was measured, in words.</param>
/// <param name="Value">Null when it could not be measured.</param>
/// <param name="Limit">Null when the value is only reported.</param>
/// <param name="Unit">Of the value and the limit.</param>
internal sealed record QualityCheck(string Name, string Description, double? Value, double? Limit, string Unit)
{
    /// <summary>What was done about it, or why it was not measured.</summary>
    public string? Note { get; init; }

    public QualityStatus Status => Value is null ? QualityStatus.NotMeasured
        : Value > Limit ? QualityStatus.Failed
        : QualityStatus.Passed;
}

/// <summary>Samples of one trial that cleaning replaced with NaN.</summary>
/// <param name="TrialId">The trial they were taken from.</param>
/// <param name="FirstSample">Index into the trial.</param>
/// <param name="RemovedMv">What stood there, for the report to show.</param>
/// <param name="Reason">A word such as spike, artefact, padding or clipping.</param>
internal sealed record MaskedSpan(string TrialId, int FirstSample, float[] RemovedMv, string Reason);
