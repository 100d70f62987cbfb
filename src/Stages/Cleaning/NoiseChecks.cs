using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Stages.Cleaning;

/// <summary>Measures what the rig adds to every sample: mains hum, which can be removed, and fast noise.</summary>
internal static class NoiseChecks
{
    private const int MostTrials = 16;

    public static void Run(CleanStage settings, Workbench bench, StageLog log, CancellationToken cancellation)
    {
        float[][] trials = [.. bench.Ensemble.Trials.Select(trial => trial.VoltageMv)];
        double stepMs = bench.Ensemble.Samples.StepMs;
        CheckHum(settings, bench, log, trials, cancellation);

        double noiseMv =
            Robust.Median(Samples.Spread(trials.Length, MostTrials).Select(index => NoiseLevel.Of(trials[index], stepMs)));
        bench.Report(
            new QualityCheck("noise", "Fast recording noise (SD)", noiseMv, settings.Limits.NoiseMv, "mV")
            {
                Note = double.IsNaN(noiseMv) ? "There are too few neighbouring samples." : null,
            },
            "Small events and fast kinetics are hard to recover from such traces.",
            isMinor: true);
    }

    private static void CheckHum(
        CleanStage settings, Workbench bench, StageLog log, float[][] trials, CancellationToken cancellation)
    {
        double stepMs = bench.Ensemble.Samples.StepMs;
        var detector = new HumDetector(trials, stepMs);
        double[] candidatesHz = settings.MainsFrequencyHz is { } givenHz ? [givenHz] : [50, 60];

        // A 20 Hz train has a line at 60 Hz, which must not win over real hum at 50 Hz.
        Hum? hum =
            candidatesHz.Select(detector.Measure).OfType<Hum>().MaxBy(found => found.AmplitudeMv * (found.IsLocked ? 0.2 : 1));
        var check = new QualityCheck("hum", "Mains hum (amplitude)", hum?.AmplitudeMv, settings.Limits.HumMv, "mV");
        if (hum is null)
        {
            string need =
                $"It takes {Words.Ms(HumDetector.ShortestMs)} of mostly unmasked trace, sampled well above the mains frequency.";
            bench.Report(check with { Note = need }, null);
            if (settings.RemoveHum)
            {
                log.Warn("not_corrected", $"Hum was NOT REMOVED, because it could not be measured. {need}");
            }

            return;
        }

        // A fundamental too weak to stand out is still there if its harmonics are, or if the user says so.
        int[] removed = settings.RemoveHum && (hum.Harmonics.Count > 0 || settings.MainsFrequencyHz is not null)
            ? [.. hum.Harmonics.Prepend(1).Distinct()]
            : [];
        foreach (float[] trial in trials)
        {
            cancellation.ThrowIfCancellationRequested();
            Array.ForEach(removed, harmonic => HumRemover.Remove(trial, stepMs, harmonic * hum.FrequencyHz));
        }

        string Lines(IEnumerable<int> harmonics) =>
            Words.List(harmonics.Select(harmonic => Words.Number(harmonic * hum.FrequencyHz))) + " Hz";
        string locked = hum.IsLocked
            ? " Its phase is the same in every trial, so it may be the response to a periodic stimulus."
            : "";
        if (removed.Length > 0)
        {
            log.Step(
                $"Mains hum was removed by subtracting sinusoids fitted to each trial at {Lines(removed)}.");
            if (hum.IsLocked)
            {
                log.Warn("locked_line_removed", $"A line at {Lines(hum.Harmonics)} was removed as hum.{locked}");
            }
        }

        string found = hum.Harmonics.Count > 0
            ? $"At {Lines(hum.Harmonics)}."
            : $"No line stands out; the fluctuations could hide one of {Words.Mv(hum.HiddenMv)}.";
        bench.Report(
            check with { Note = found + (removed.Length > 0 ? " Removed." : "") },
            removed.Length > 0
                ? null
                : $"It lies at {Lines(hum.Harmonics)} and distorts the cumulants; remove_hum subtracts it.{locked}");
    }
}
