using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Prose;

/// <summary>The few sentences at the top of a recording's page.</summary>
internal static class Findings
{
    public static string Verdict(Comparison? comparison)
    {
        string p = comparison?.PValue is { } value && double.IsFinite(value) ? $" ({Numbers.PStatement(value)})" : "";
        return comparison?.Verdict switch
        {
            null => "The recording was not tested against the model.",
            Stages.Results.Verdict.Consistent => $"The recording is consistent with the {comparison.Model}{p}.",
            Stages.Results.Verdict.Inconsistent => $"The recording does not agree with the {comparison.Model}{p}.",
            _ => $"This recording cannot tell whether the {comparison.Model} holds.",
        };
    }

    /// <summary>"10 sweeps of 1 s at 10 kHz".</summary>
    public static string Extent(Analysis analysis)
    {
        var samples = analysis.Ensemble.Samples;
        return $"{Words.Count(analysis.Ensemble.TrialCount, "sweep")} of {Numbers.Time(samples.Count * samples.StepMs)}"
            + $" at {Numbers.Frequency(analysis.Source.SampleRateHz)}";
    }
}
