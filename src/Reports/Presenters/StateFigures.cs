using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.States;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.States;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The states on the trace, the two peaks of Vm, and the durations.</summary>
internal static class StateFigures
{
    private const int MostPoints = 12_000;
    private const int MostHistogramValues = 200_000;
    private const int HistogramBins = 60;

    // More up states than this cannot be told apart across a page.
    private const int MostUpStates = 30;

    public static Colour ColourOf(NetworkState state) => state == NetworkState.Up ? Colour.Vermilion : Colour.Blue;

    /// <summary>The first sweeps end to end, as far as single states can be seen.</summary>
    public static Figure Trace(StatesResult result, Ensemble traces)
    {
        StateSpan[] ups = [.. result.Spans.Where(span => span.State == NetworkState.Up)];
        StateSpan last = ups.Length > MostUpStates ? ups[MostUpStates] : result.Spans[^1];
        int length = traces.Samples.Count;
        int Place(StateSpan span, int sample) => span.TrialIndex * length + sample;
        int count = Place(last, ups.Length > MostUpStates ? last.Samples.First : last.Samples.End);
        float[] voltageMv = [.. traces.Trials.SelectMany(trial => trial.VoltageMv).Take(count)];
        var grid = new TimeGrid(traces.Samples.StartMs, traces.Samples.StepMs, count);
        var timeline = new Timeline(traces with { Samples = grid }, grid, MostPoints);
        double At(StateSpan span, int sample) => timeline.Position(grid[Place(span, sample)]);

        Series line = new("Vm", Mark.Line, Colour.Measured, timeline.Thinning.Extremes<float>(voltageMv)) { Width = 0.8 };
        return timeline.Figure("states", "States on the trace", new Axis("Vm", "mV"), [line]) with
        {
            X = timeline.Axis with { IsTime = count == length },
            Shaded = [.. ups.Take(MostUpStates).Select(up => (At(up, up.Samples.First), At(up, up.Samples.End)))],
            Guides = double.IsFinite(result.ThresholdMv) ? [result.ThresholdMv] : [],
            Caption = Phrases.Paragraph(
                "Up states are tinted, and the line is the threshold.",
                count > length ? "Sweeps are drawn end to end." : null,
                ups.Length > MostUpStates ? $"The first {MostUpStates} of {Words.Count(ups.Length, "up state")}." : null),
        };
    }

    public static Figure? Levels(StatesResult result, Ensemble traces)
    {
        Trial[] trials = [.. traces.Trials];
        int stride = (int)((long)trials.Length * traces.Samples.Count / MostHistogramValues + 1);
        double[] ValuesIn(NetworkState state) =>
        [
            .. result.Spans.Where(span => span.State == state)
                .SelectMany(span => Enumerable.Range(0, span.Samples.Length / stride)
                    .Select(i => (double)trials[span.TrialIndex].VoltageMv[span.Samples.First + i * stride]))
                .Where(double.IsFinite),
        ];

        double[][] values = [ValuesIn(NetworkState.Down), ValuesIn(NetworkState.Up)];
        double[] all = [.. values[0], .. values[1]];
        double lowMv = Robust.Quantile(all, 0.001), binMv = (Robust.Quantile(all, 0.999) - lowMv) / (HistogramBins - 3);
        Series Share(NetworkState state)
        {
            var counts = values[(int)state].CountBy(value => Math.Round((value - lowMv) / binMv) + 1).ToDictionary();
            var shares = Enumerable.Range(0, HistogramBins)
                .Select(bin => 100.0 * counts.GetValueOrDefault(bin) / all.Length / binMv);
            return Series.Of($"{state}", Mark.Bars, ColourOf(state).Faded(0.6), shares);
        }

        return binMv > 0
            ? new Figure(
                "state-levels", "Vm in each state", new Axis("Vm", "mV"), new Axis("Time", "% per mV") { IncludesZero = true },
                [.. Enumerable.Range(-1, HistogramBins).Select(bin => lowMv + bin * binMv)],
                [Share(NetworkState.Down), Share(NetworkState.Up)])
            : null;
    }

    public static Figure? Durations(StatesResult result)
    {
        StateSpan[] whole = [.. result.Spans.Where(span => span.IsWhole)];
        int[] lengths = [.. whole.Select(span => span.Samples.Length).Append(0).Distinct().Order()];
        Series Cumulative(NetworkState state)
        {
            int[] own = [.. whole.Where(span => span.State == state).Select(span => span.Samples.Length)];
            var shares = lengths.Select(length => 100.0 * own.Count(each => each <= length) / own.Length);
            return Series.Of($"{state}", Mark.Line, ColourOf(state), shares);
        }

        return whole.Length < 2 ? null : new Figure(
            "state-durations", "Durations", new Axis("Duration", "s"), new Axis("States no longer", "%") { Range = (0, 100) },
            [.. lengths.Select(length => length * result.StepMs / 1000)],
            [Cumulative(NetworkState.Down), Cumulative(NetworkState.Up)])
        {
            Caption = "Of the states whose start and end were both recorded.",
        };
    }
}
