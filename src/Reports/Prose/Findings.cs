using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Prose;

/// <summary>The few sentences at the top of a recording's page.</summary>
internal static class Findings
{
    public const string NoAnswer = "The stages that ran give no estimate for this recording.";

    /// <summary>How the answer's sentence ends.</summary>
    public static string VerdictClause(Analysis analysis) => analysis.Comparison switch
    {
        // What steps measure does not rest on the model that was tested.
        _ when analysis.Kind == RecordingKind.Steps => "",
        { Verdict: Verdict.Consistent } tested => $", consistent with the {tested.Model}",
        { Verdict: Verdict.Inconsistent } tested => $", but the recording departs from the {tested.Model}",
        _ => "",
    };

    /// <summary>What the tests found, or why there were none. Agreement is in the answer, and needs only its p-value.</summary>
    public static string Grounds(Comparison? comparison) => comparison switch
    {
        null => "The recording was not tested against the model.",
        { Verdict: Verdict.Consistent, PValue: { } p } => $"No test finds more than chance would give ({Numbers.PStatement(p)}).",
        { Verdict: Verdict.Inconsistent, PValue: { } p } => $"{comparison.Explanation} Over all tests, {Numbers.PStatement(p)}.",
        _ => comparison.Explanation,
    };

    /// <summary>What the recording was taken for, and why.</summary>
    public static string Recognition(RecordingKind kind, string reason) => Phrases.Paragraph(
        kind switch
        {
            RecordingKind.Steps => "Analysed as responses to current.",
            RecordingKind.States => "Analysed as up and down states.",
            RecordingKind.Repeats => "Analysed as repeats of one response.",
            RecordingKind.Evoked => "Analysed as evoked responses.",
            _ => "Analysed as spontaneous activity.",
        },
        reason);

    /// <summary>"10 sweeps of 1 s at 10 kHz".</summary>
    public static string Extent(Analysis analysis)
    {
        var samples = analysis.Ensemble.Samples;

        // Of a family of steps the ensemble holds only the sweeps of the time course, which would pass for all that were used.
        string sweeps = analysis.Kind == RecordingKind.Steps ? "sweeps" : Words.Count(analysis.Ensemble.TrialCount, "sweep");
        return $"{sweeps} of {Numbers.Time(samples.Count * samples.StepMs)} at {Numbers.Frequency(analysis.Source.SampleRateHz)}";
    }
}
