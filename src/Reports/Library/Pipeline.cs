using RecordingPipeline.Analytics;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;

namespace RecordingPipeline;

/// <summary>The analysis that <c>vmpipe analyze</c> runs, for a recording in memory.</summary>
public static class Pipeline
{
    /// <summary>Takes a recording through the stages. Several may be analysed at once, on different threads.</summary>
    /// <param name="recording">It is not changed: the analysis works on a copy of its samples.</param>
    /// <param name="options">What is known of the cell. What is left out is measured, fitted or assumed.</param>
    /// <param name="cancellation">Stops the analysis.</param>
    /// <exception cref="AnalysisException">The options are wrong, or the recording allows no trustworthy number.</exception>
    public static AnalysisResult Analyze(
        Recording recording, AnalysisOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(recording);
        RequireSound(recording);
        AnalysisRequest request = OptionBinder.RequestOf(options ?? new());
        Recording copy = recording with
        {
            Sweeps = [.. recording.Sweeps.Select(sweep => sweep with { VoltageMv = [.. sweep.VoltageMv] })],
        };
        return new AnalysisResult(RecordingAnalyzer.Run(copy, request, cancellation), request, recording.Source);
    }

    // A reader guarantees these, but a caller may have built the recording.
    private static void RequireSound(Recording recording)
    {
        if (!double.IsFinite(recording.SampleRateHz) || recording.SampleRateHz <= 0)
        {
            throw new AnalysisException("The sample rate is not a positive number.", "Give it in samples per second.");
        }

        if (recording.Sweeps.Count == 0 || recording.Sweeps.DistinctBy(sweep => sweep.Id).Count() < recording.Sweeps.Count)
        {
            throw new AnalysisException(
                "The recording has no sweeps, or two with the same id.", "Give one or more, each with an id of its own.");
        }

        static bool HasSoundCurrent(Sweep sweep) => sweep.CurrentPa is not { } current
            || ((current.Length == 1 || current.Length == sweep.VoltageMv.Length) && Array.TrueForAll(current, float.IsFinite));
        if (recording.Sweeps.FirstOrDefault(sweep => !HasSoundCurrent(sweep)) is { } unsound)
        {
            throw new AnalysisException(
                $"The current of sweep {unsound.Id} is not finite, or differs from its Vm in length.",
                "Give one value if it is constant, one for each sample, or null if it is unknown.");
        }
    }
}
