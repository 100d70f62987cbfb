using System.Numerics;

namespace RecordingPipeline.Reports.Figures;

/// <summary>
/// Shortens a series for drawing without losing a peak. Each bucket of samples becomes two points, at its first and last
/// position, which hold its lowest and highest value in the order they came. A series that is short enough is kept whole.
/// </summary>
internal sealed class Thinning
{
    private readonly int count;
    private readonly int width;

    public Thinning(int count, int maxPoints)
    {
        this.count = count;
        width = count <= maxPoints ? 1 : (count - 1) / Math.Max(1, maxPoints / 2) + 1;
    }

    public bool KeepsAll => width == 1;

    /// <summary>Samples per bucket.</summary>
    public int Width => width;

    public int Length => KeepsAll ? count : 2 * ((count - 1) / width + 1);

    public double[] Positions(Func<int, double> positionOfSample)
    {
        double[] positions = new double[Length];
        for (int point = 0; point < positions.Length; point++)
        {
            int sample = KeepsAll ? point : Math.Min(point / 2 * width + point % 2 * (width - 1), count - 1);
            positions[point] = positionOfSample(sample);
        }

        return positions;
    }

    /// <summary>A thinned series without values.</summary>
    public float[] Gaps()
    {
        float[] points = new float[Length];
        Array.Fill(points, float.NaN);
        return points;
    }

    public float[] Extremes<T>(ReadOnlySpan<T> values)
        where T : struct, IFloatingPointIeee754<T>
    {
        float[] points = Gaps();
        Merge(values, 0, points);
        return points;
    }

    /// <summary>The lowest value of each bucket, for the lower edge of a band.</summary>
    public float[] Floor<T>(ReadOnlySpan<T> values)
        where T : struct, IFloatingPointIeee754<T> => Level(Extremes(values), float.Min);

    public float[] Ceiling<T>(ReadOnlySpan<T> values)
        where T : struct, IFloatingPointIeee754<T> => Level(Extremes(values), float.Max);

    /// <summary>Gives both points of each bucket the one of their values that is chosen.</summary>
    public float[] Level(float[] points, Func<float, float, float> choose)
    {
        for (int point = 0; !KeepsAll && point < points.Length; point += 2)
        {
            points[point] = points[point + 1] = choose(points[point], points[point + 1]);
        }

        return points;
    }

    /// <summary>Adds samples that begin part-way through the series to what is already thinned.</summary>
    public void Merge<T>(ReadOnlySpan<T> values, int firstSample, float[] points)
        where T : struct, IFloatingPointIeee754<T>
    {
        int end = Math.Min(count, firstSample + values.Length);
        for (int start = Math.Max(0, firstSample); start < end;)
        {
            int bucket = start / width;
            int stop = Math.Min(end, (bucket + 1) * width);
            var (first, second) = InOrder(values[(start - firstSample)..(stop - firstSample)]);
            if (KeepsAll)
            {
                points[bucket] = first;
            }
            else
            {
                ref float left = ref points[2 * bucket], right = ref points[2 * bucket + 1];
                (left, right) = float.IsNaN(left) ? (first, second) : InOrder([left, right, first, second]);
            }

            start = stop;
        }
    }

    private static (float First, float Second) InOrder<T>(ReadOnlySpan<T> values)
        where T : struct, IFloatingPointIeee754<T>
    {
        // The native forms do not branch, which on noise is several times faster. They are safe because no NaN reaches them.
        T low = T.PositiveInfinity, high = T.NegativeInfinity;
        foreach (var value in values)
        {
            if (T.IsFinite(value))
            {
                low = T.MinNative(low, value);
                high = T.MaxNative(high, value);
            }
        }

        // Adding zero turns -0 into 0, the one case in which processors differ.
        float lowest = float.CreateTruncating(low) + 0f, highest = float.CreateTruncating(high) + 0f;
        if (!float.IsFinite(lowest) || !float.IsFinite(highest))
        {
            return (float.NaN, float.NaN);
        }

        int index = 0;
        while (values[index] != low && values[index] != high)
        {
            index++;
        }

        return values[index] == low ? (lowest, highest) : (highest, lowest);
    }
}
