using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Assembling;

/// <summary>Brings sweeps onto one time axis. A sweep that already fits keeps its array.</summary>
internal static class SweepCutter
{
    private const int FewestSamples = 8;

    /// <summary>The samples of the longest sweep that lie in the window.</summary>
    public static TimeGrid GridOf(IEnumerable<Sweep> sweeps, double stepMs, TimeWindow? window)
    {
        int length = sweeps.Max(sweep => sweep.VoltageMv.Length);
        var whole = new TimeGrid(0, stepMs, length);
        (int first, int end) = window is null
            ? new SampleSpan(0, length)
            : SampleSpan.Between(whole, window.StartMs, window.EndMs);
        if (end - first >= FewestSamples)
        {
            return new TimeGrid(whole[first], stepMs, end - first);
        }

        throw window is null
            ? new AnalysisException(
                $"The sweeps have only {Words.Count(length, "sample")}.",
                "Check with inspect that trials and samples are read the right way round.")
            : new AnalysisException(
                $"The window from {Words.Ms(window.StartMs)} to {Words.Ms(window.EndMs)} holds "
                + $"{Words.Count(end - first, "sample")}.",
                $"Choose a longer window between 0 and {Words.Ms(length * stepMs)}, counted from the start of the sweep.");
    }

    /// <summary>The part of a sweep on the grid, which may end before the grid does.</summary>
    public static Sweep Cut(Sweep sweep, TimeGrid grid)
    {
        int first = (int)Math.Round(grid.StartMs / grid.StepMs);

        // The grid starts at a whole sample, which may lie just after a stimulus at the start of the window.
        double startMs = grid.StartMs - grid.StepMs;
        double endMs = Math.Min(first + grid.Count, sweep.VoltageMv.Length) * grid.StepMs;
        return sweep with
        {
            VoltageMv = Slice(sweep.VoltageMv, first, grid.Count),
            CurrentPa = sweep.CurrentPa is { Length: > 1 } current
                ? Slice(current, Math.Min(first, current.Length - 1), grid.Count)
                : sweep.CurrentPa,
            StimulusTimesMs = sweep.StimulusTimesMs?.Where(timeMs => timeMs > startMs && timeMs < endMs).ToArray(),
        };
    }

    public static float[] Extend(float[] values, int count, float filler)
    {
        int length = values.Length;
        Array.Resize(ref values, count);
        values.AsSpan(Math.Min(length, count)).Fill(filler);
        return values;
    }

    private static float[] Slice(float[] values, int first, int count) => first == 0 && values.Length <= count
        ? values
        : values[Math.Min(first, values.Length)..Math.Min(first + count, values.Length)];
}
