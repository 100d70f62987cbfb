using System.Globalization;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Signals;

/// <summary>Stored sample times, understood as even steps with gaps between runs of them.</summary>
internal sealed class SampleGrid
{
    /// <summary>How far rounding may move a time, in steps. One dropped sample moves some time by at least half a step.</summary>
    private const double Tolerance = 0.4;

    /// <summary>Gaps may make a trace at most this many times longer than its samples.</summary>
    private const int LargestInflation = 100;

    /// <summary>A shorter gap is a few dropped samples, however short the runs are.</summary>
    private const int ShortestPause = 16;

    /// <summary>Each run's first sample among the stored ones, its length, and its place counted in steps.</summary>
    private readonly (int Index, int Count, long Position)[] runs;

    private SampleGrid(double start, double step, double relativeError, (int Index, int Count, long Position)[] runs) =>
        (Start, Step, RelativeError, this.runs) = (start, step, Math.Min(relativeError, 1e-3), runs);

    /// <summary>In the unit of the times, as is the step.</summary>
    public double Start { get; }

    public double Step { get; }

    /// <summary>How far the rounding of the times leaves the step in doubt.</summary>
    public double RelativeError { get; }

    /// <summary>Samples, those missing in gaps included.</summary>
    public long Length => runs[^1].Position + runs[^1].Count - runs[0].Position;

    public int GapCount => runs.Length - 1;

    /// <summary>Null if the times are not evenly spaced, or do not increase.</summary>
    public static SampleGrid? Fit(int count, Func<int, double> timeAt)
    {
        if (count < 2)
        {
            return null;
        }

        double step = (timeAt(count - 1) - timeAt(0)) / (count - 1);
        if (!(step > 0 && double.IsFinite(step)))
        {
            return null;
        }

        double departure = LargestDeparture(timeAt, 0, count, step);
        return departure <= Tolerance
            ? new SampleGrid(timeAt(0), step, 2 * departure / (count - 1), [(0, count, 0)])
            : FitWithGaps(count, timeAt);
    }

    /// <summary>
    /// Whether unnamed numbers start like times: in even steps, or from zero or above without ever falling. Vm does either only
    /// in a simulation, and then far below zero.
    /// </summary>
    public static bool LooksLikeTimes(int count, Func<int, double> valueAt)
    {
        const int Examined = 1000, FewestUneven = 32;
        int examined = Math.Min(count, Examined);
        if (Fit(examined, valueAt) is { GapCount: 0 } grid)
        {
            return grid.Start + (grid.Step * count) > 0;
        }

        IEnumerable<double> steps = Enumerable.Range(1, Math.Max(0, examined - 1)).Select(at => valueAt(at) - valueAt(at - 1));
        return examined >= FewestUneven && valueAt(0) >= 0 && steps.All(step => step >= 0)
            && 4 * steps.Count(step => step > 0) >= examined;
    }

    /// <summary>The roundest rate within the error, so that rounded times of 30 kHz do not give 29999.7 Hz.</summary>
    public static double Roundest(double rateHz, double relativeError) => Enumerable.Range(1, 15)
        .Select(digits => double.Parse(rateHz.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture))
        .FirstOrDefault(rounded => Math.Abs(rounded - rateHz) <= rateHz * Math.Max(relativeError, 1e-12), rateHz);

    /// <summary>
    /// Divides episodic times at their pauses: gaps of at least half a mean run. Times are episodic if they are mostly gaps, or
    /// come in three or more runs of one length.
    /// </summary>
    /// <param name="keepWhole">Divides them only if the gaps would take too much memory.</param>
    public SampleGrid[] Stretches(bool keepWhole)
    {
        long count = runs.Sum(run => (long)run.Count);
        bool isEpisodic = Length > 2 * count || (runs.Length > 2 && runs.All(run => run.Count == runs[0].Count));
        if ((keepWhole || !isEpisodic) && Length <= Math.Min(SizeLimits.SamplesPerSweep, count * LargestInflation))
        {
            return [this];
        }

        long pause = Math.Max(ShortestPause, count / runs.Length / 2);
        int[] firsts = [.. Enumerable.Range(0, runs.Length)
            .Where(run => run == 0 || runs[run].Position - runs[run - 1].Position - runs[run - 1].Count >= pause)];
        return [.. firsts.Zip(firsts.Skip(1).Append(runs.Length), (first, end) =>
            new SampleGrid(Start + (runs[first].Position * Step), Step, RelativeError, runs[first..end]))];
    }

    /// <summary>Takes this grid's samples from all the stored ones, and puts each at its time with NaN in the gaps.</summary>
    public float[] Place(float[] values)
    {
        float[] placed = new float[Length];
        Array.Fill(placed, float.NaN);
        foreach ((int index, int count, long position) in runs)
        {
            values.AsSpan(index, count).CopyTo(placed.AsSpan((int)(position - runs[0].Position)));
        }

        return placed;
    }

    private static SampleGrid? FitWithGaps(int count, Func<int, double> timeAt)
    {
        int spacing = Math.Max(1, count / 1001);
        double[] steps =
            [.. Enumerable.Range(0, (count - 1) / spacing).Select(k => timeAt((k * spacing) + 1) - timeAt(k * spacing)).Order()];
        double typical = steps[(steps.Length - 1) / 2];
        List<int> starts = [0];
        double gapTime = 0;
        for (int index = 1; index < count; index++)
        {
            double interval = timeAt(index) - timeAt(index - 1);
            if (!(interval > typical / 2 && typical > 0))
            {
                return null;
            }

            if (interval > 1.5 * typical)
            {
                starts.Add(index);
                gapTime += interval;
            }
        }

        // With gaps this frequent, the step itself varies.
        return starts.Count > 2 + (count / 4)
            ? null
            : PlaceRuns(count, timeAt, starts, (timeAt(count - 1) - timeAt(0) - gapTime) / (count - starts.Count));
    }

    private static SampleGrid? PlaceRuns(int count, Func<int, double> timeAt, List<int> starts, double step)
    {
        List<(int Index, int Count, long Position)> runs = [];
        double departure = 0;
        for (int run = 0; run < starts.Count; run++)
        {
            int start = starts[run], end = run + 1 < starts.Count ? starts[run + 1] : count;
            double position = Math.Max(
                Math.Round((timeAt(start) - timeAt(0)) / step), run == 0 ? 0 : runs[^1].Position + runs[^1].Count);
            departure = Math.Max(departure, LargestDeparture(timeAt, start, end, step));
            if (!(departure <= Tolerance && position < 1e15))
            {
                return null;
            }

            runs.Add((start, end - start, (long)position));
        }

        return new SampleGrid(timeAt(0), step, 2 * departure * starts.Count / (count - starts.Count), [.. runs]);
    }

    private static double LargestDeparture(Func<int, double> timeAt, int start, int end, double step)
    {
        double origin = timeAt(start), largest = 0;
        for (int index = start; index < end; index++)
        {
            largest = Math.Max(largest, Math.Abs(timeAt(index) - origin - ((index - start) * step)));
        }

        return largest / step;
    }
}
