using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Evoked;

/// <summary>Times from a stimulus.</summary>
internal readonly record struct StimulusWindow(double FromMs, double ToMs)
{
    public double WidthMs => ToMs - FromMs;
}

/// <summary>Trials, each with the times of its stimuli in order. A masked sample is NaN. The samples are never changed.</summary>
internal sealed record StimulatedTrials(TimeGrid Samples, IReadOnlyList<float[]> VoltageMv, IReadOnlyList<double[]> StimuliMs)
{
    /// <summary>Infinite for single stimuli. It is the lowest decile, so that a stray doublet does not set it.</summary>
    public double ShortIntervalMs =>
        StimuliMs.SelectMany(times => times.Skip(1).Zip(times, (later, earlier) => later - earlier)).Order().ToArray()
            is { Length: > 0 } intervals ? intervals[intervals.Length / 10] : double.PositiveInfinity;

    public BinnedTrial[] Binned() => [.. VoltageMv.Zip(StimuliMs, (trace, times) => BinnedTrial.Of(trace, Samples, times))];

    /// <summary>The nearest window that starts and ends on a sample.</summary>
    public StimulusWindow Snap(StimulusWindow window) =>
        new(Offset(window.FromMs) * Samples.StepMs, Offset(window.ToMs) * Samples.StepMs);

    /// <summary>
    /// The mean over all stimuli of each sample of a window, less the window's first. NaN where most are masked.
    /// </summary>
    public double[] Average(StimulusWindow window)
    {
        int count = Offset(window.ToMs) - Offset(window.FromMs) + 1;
        (float[] Trace, int First)[] whole = [.. VoltageMv
            .Zip(StimuliMs, (trace, times) => times.Select(time => (Trace: trace, First: FirstSample(time, window))))
            .SelectMany(epochs => epochs)
            .Where(epoch => epoch.First >= 0 && epoch.First + count <= Samples.Count)];
        return [.. Enumerable.Range(0, count).Select(offset =>
            whole.Select(epoch => (double)epoch.Trace[epoch.First + offset] - epoch.Trace[epoch.First])
                .Where(double.IsFinite).ToArray() is var present && 2 * present.Length > whole.Length
                ? present.Average()
                : double.NaN)];
    }

    /// <summary>With a waveform, given at the samples of a window, taken from every stimulus. NaN in it masks.</summary>
    public StimulatedTrials Without(StimulusWindow window, double[] waveformMv) => this with
    {
        VoltageMv = [.. VoltageMv.Zip(StimuliMs, (trace, times) =>
        {
            float[] left = [.. trace];
            foreach (int first in times.Select(time => FirstSample(time, window)))
            {
                for (int sample = Math.Max(first, 0); sample < Math.Min(first + waveformMv.Length, left.Length); sample++)
                {
                    left[sample] -= (float)waveformMv[sample - first];
                }
            }

            return left;
        })],
    };

    public StimulatedTrials Blanked(StimulusWindow window) =>
        Without(window, [.. Enumerable.Repeat(double.NaN, Offset(window.ToMs) - Offset(window.FromMs) + 1)]);

    private int Offset(double durationMs) => (int)Math.Round(durationMs / Samples.StepMs);

    private int FirstSample(double stimulusMs, StimulusWindow window) =>
        Offset(stimulusMs - Samples.StartMs) + Offset(window.FromMs);
}
