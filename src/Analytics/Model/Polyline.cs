using System.Numerics.Tensors;

namespace RecordingPipeline.Analytics.Model;

/// <summary>Linear between knots and level beyond them.</summary>
internal sealed class Polyline : Waveform
{
    private readonly TimeGrid grid;
    private readonly double[]? timesMs;
    private readonly double[] values;
    private readonly (double Low, double High) wholeRange;

    public Polyline(TimeGrid grid, double[] values)
        : this(grid.Count, values)
    {
        Require.Grid(grid);
        this.grid = grid;
    }

    public Polyline(double[] timesMs, double[] values)
        : this(timesMs.Length, values)
    {
        this.timesMs = timesMs;
        for (int row = 0; row < timesMs.Length; row++)
        {
            if (!double.IsFinite(timesMs[row]) || (row > 0 && timesMs[row] < timesMs[row - 1]))
            {
                throw new AnalysisException(
                    $"The time in row {row + 1} of a table is missing or earlier than the one before.",
                    "Mend or remove that row.");
            }
        }
    }

    private Polyline(int timeCount, double[] values)
    {
        if (values.Length == 0 || values.Length != timeCount)
        {
            throw new AnalysisException(
                $"A table has {timeCount} times and {values.Length} values.", "Give one value for each of at least one time.");
        }

        this.values = values;
        wholeRange = (
            Require.Finite(TensorPrimitives.Min<double>(values), "least value of a rate, current or kernel"),
            Require.Finite(TensorPrimitives.Max<double>(values), "greatest value of a rate, current or kernel"));
    }

    public int Count => values.Length;

    private bool IsLevel => wholeRange.Low == wholeRange.High;

    public double Time(int knot) => timesMs is null ? grid[knot] : timesMs[knot];

    public double Value(int knot) => values[knot];

    public override double At(double timeMs) => Along(KnotUntil(timeMs), timeMs);

    /// <summary>The last knot no later than a time, or -1.</summary>
    public int KnotUntil(double timeMs)
    {
        if (timesMs is null)
        {
            // Rounding can put the quotient on the wrong side of a knot.
            int guess = (int)Math.Clamp(Math.Floor((timeMs - grid.StartMs) / grid.StepMs), -1, Count - 1);
            return guess >= 0 && grid[guess] > timeMs ? guess - 1
                : guess + 1 < Count && grid[guess + 1] <= timeMs ? guess + 1
                : guess;
        }

        int low = -1, high = Count;
        while (high - low > 1)
        {
            int middle = (low + high) >> 1;
            (low, high) = timesMs[middle] <= timeMs ? (middle, high) : (low, middle);
        }

        return low;
    }

    internal override (double Low, double High) Range(double fromMs, double toMs)
    {
        if (fromMs < Time(0) && toMs >= Time(Count - 1))
        {
            return wholeRange;
        }

        int first = KnotUntil(fromMs), last = KnotUntil(toMs);
        double start = Along(first, fromMs), end = Along(last, toMs), low = Math.Min(start, end), high = Math.Max(start, end);
        foreach (double value in values.AsSpan(first + 1, last - first))
        {
            (low, high) = (Math.Min(low, value), Math.Max(high, value));
        }

        return (low, high);
    }

    internal override double NextKnot(double afterMs) =>
        !IsLevel && KnotUntil(afterMs) + 1 is int next && next < Count ? Time(next) : double.PositiveInfinity;

    internal override double LastKnot(double untilMs) =>
        !IsLevel && KnotUntil(untilMs) is >= 0 and int last ? Time(last) : double.NegativeInfinity;

    internal override IEnumerable<double> Edges(double spanMs, double threshold)
    {
        for (int knot = 0; knot < Count && !IsLevel; knot++)
        {
            double before = knot > 0 ? Time(knot) - Time(knot - 1) : spanMs, rise = values[knot] - values[Math.Max(knot - 1, 0)];
            double after = knot + 1 < Count ? Time(knot + 1) - Time(knot) : spanMs;
            double next = values[Math.Min(knot + 1, Count - 1)] - values[knot];
            if (before == 0
                || (after > 0 && Math.Abs(next / after - rise / before) * Math.Min(spanMs, Math.Min(before, after)) > threshold))
            {
                yield return Time(knot);
            }
        }
    }

    internal override Moments MomentsOver(double fromMs, double toMs)
    {
        if (IsLevel)
        {
            return Moments.Of(values[0]);
        }

        int knot = KnotUntil(fromMs);
        double mean = 0, first = 0, second = 0, perMs = 1 / (toMs - fromMs), left = 0, leftValue = Along(knot, fromMs);
        for (bool isLast = false; !isLast; knot++)
        {
            isLast = knot + 1 == Count || Time(knot + 1) >= toMs;
            double right = isLast ? 1 : (Time(knot + 1) - fromMs) * perMs;
            double rightValue = isLast ? Along(knot, toMs) : values[knot + 1];

            // Simpson's rule, which is exact for these cubics.
            double width = right - left, middle = (left + right) / 2, middleValue = 2 * (leftValue + rightValue);
            mean += width * (leftValue + middleValue + rightValue);
            first += width * (leftValue * left + middleValue * middle + rightValue * right);
            second += width * (leftValue * left * left + middleValue * middle * middle + rightValue * right * right);
            (left, leftValue) = (right, rightValue);
        }

        return new Moments(mean / 6, first / 6, second / 6);
    }

    /// <summary>The value at a time, given its <see cref="KnotUntil"/>.</summary>
    public double Along(int knot, double timeMs) =>
        knot < 0 ? values[0]
        : knot == Count - 1 ? values[knot]
        : values[knot] + (values[knot + 1] - values[knot]) * ((timeMs - Time(knot)) / (Time(knot + 1) - Time(knot)));
}
