using System.Numerics;
using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Numerics;

/// <summary>A function of time, known at evenly spaced knots that are close enough to interpolate between.</summary>
internal sealed record Curve(TimeGrid Times, double[] Values)
{
    public double Mean => FixedOrder.Sum<double>(Values) / Values.Length;

    public Curve Scaled(double factor)
    {
        var scaled = new double[Values.Length];
        TensorPrimitives.Multiply(Values, factor, scaled);
        return this with { Values = scaled };
    }

    /// <summary>Linear interpolation, which keeps the sign and the integral. Level beyond the ends.</summary>
    public double[] LinearOn(TimeGrid grid)
    {
        double[] result = GC.AllocateUninitializedArray<double>(grid.Count);
        Interpolate(grid, isCubic: false, result);
        return result;
    }

    /// <summary>Catmull-Rom interpolation, which does not flatten peaks between knots. Level beyond the ends.</summary>
    public double[] CubicOn(TimeGrid grid)
    {
        double[] result = GC.AllocateUninitializedArray<double>(grid.Count);
        Interpolate(grid, isCubic: true, result);
        return result;
    }

    /// <summary>As <see cref="LinearOn"/>, into a buffer of the grid's length.</summary>
    public void LinearInto(TimeGrid grid, Span<double> result) => Interpolate(grid, isCubic: false, result);

    /// <summary>The mean within a distance of each knot.</summary>
    public Curve MovingAverage(double halfWidthMs)
    {
        int reach = (int)Math.Min(halfWidthMs / Times.StepMs, Values.Length);
        double[] totals = RunningTotals(Values);
        var means = new double[Values.Length];
        for (int i = 0; i < means.Length; i++)
        {
            int from = Math.Max(i - reach, 0);
            int to = Math.Min(i + reach + 1, means.Length);
            means[i] = (totals[to] - totals[from]) / (to - from);
        }

        return this with { Values = means };
    }

    /// <summary>Element i is the sum of the first i values.</summary>
    public static double[] RunningTotals(ReadOnlySpan<double> values)
    {
        var totals = new double[values.Length + 1];
        double total = 0;
        for (int i = 0; i < values.Length; i++)
        {
            totals[i + 1] = total += values[i];
        }

        return totals;
    }

    /// <summary>Replaces each run of NaN by a line between the means on either side of it; by 0 if all are NaN.</summary>
    public static double[] BridgeGaps(double[] values, int reach = 1)
    {
        for (int start = TensorPrimitives.IsNaNAny<double>(values) ? 0 : values.Length; start < values.Length; start++)
        {
            if (!double.IsNaN(values[start]))
            {
                continue;
            }

            int end = start;
            while (end < values.Length && double.IsNaN(values[end]))
            {
                end++;
            }

            double before = MeanOfPresent(values.AsSpan(Math.Max(start - reach, 0)..start));
            double after = MeanOfPresent(values.AsSpan(end..Math.Min(end + reach, values.Length)));
            if (double.IsNaN(before))
            {
                before = double.IsNaN(after) ? 0 : after;
            }

            if (double.IsNaN(after))
            {
                after = before;
            }

            for (int i = start; i < end; i++)
            {
                values[i] = double.Lerp(before, after, (i - start + 1.0) / (end - start + 1));
            }

            start = end;
        }

        return values;
    }

    /// <summary>The mean of the values that are not NaN; NaN if there are none.</summary>
    public static double MeanOfPresent(ReadOnlySpan<double> values)
    {
        double sum = FixedOrder.Sum(values);
        if (!double.IsNaN(sum))
        {
            return sum / values.Length;
        }

        sum = 0;
        int count = 0;
        foreach (double value in values)
        {
            if (!double.IsNaN(value))
            {
                sum += value;
                count++;
            }
        }

        return sum / count;
    }

    private void Interpolate(TimeGrid grid, bool isCubic, Span<double> result)
    {
        double[] values = Values;
        (double first, double step) = ((grid.StartMs - Times.StartMs) / Times.StepMs, grid.StepMs / Times.StepMs);
        int last = values.Length - 1, i = 0;
        for (; i < result.Length && first + i * step <= 0; i++)
        {
            result[i] = values[0];
        }

        double perKnot = 1 / step;
        Vector<double> stride = new(Vector<double>.Count);
        for (double position; i < result.Length && (position = first + i * step) < last;)
        {
            int knot = double.ConvertToIntegerNative<int>(position);
            double left = values[knot], right = values[knot + 1], rise = right - left;
            double leftSlope = !isCubic || knot == 0 ? rise : (right - values[knot - 1]) / 2;
            double rightSlope = !isCubic || knot == last - 1 ? rise : (values[knot + 2] - left) / 2;
            double cube = leftSlope + rightSlope - 2 * rise, square = rise - leftSlope - cube;

            // What a vector writes beyond this interval, the next one overwrites.
            double reach = double.MinNative(Math.Ceiling((knot + 1 - first) * perKnot), result.Length);
            int end = Math.Max(double.ConvertToIntegerNative<int>(reach), i + 1);
            end -= first + (end - 1) * step >= knot + 1 ? 1 : 0;
            for (Vector<double> steps = Vector<double>.Indices; i < end; i += Vector<double>.Count, steps += stride)
            {
                Vector<double> x = new Vector<double>(position - knot) + steps * step;
                Vector<double> slope = new Vector<double>(leftSlope) + x * (new Vector<double>(square) + x * cube);
                Lanes.Store(new Vector<double>(left) + x * slope, result, i);
            }

            i = end;
        }

        result[i..].Fill(values[last]);
    }
}
