using System.Numerics;
using System.Numerics.Tensors;

namespace RecordingPipeline.Analytics.Numerics;

/// <summary>
/// Quantiles by quickselect, reordering their input, which must hold no NaN. Its partition does not branch on the values, which
/// on noise makes it several times faster than MathNet's.
/// </summary>
internal static class OrderStatistics
{
    private const int ShortestPartitioned = 8;

    /// <summary>Hyndman and Fan's definition 8, which is nearly median-unbiased. NaN of no values.</summary>
    public static double Quantile(Span<double> values, double fraction)
    {
        if (values.IsEmpty)
        {
            return double.NaN;
        }

        double position = (values.Length + 1.0 / 3) * fraction + 1.0 / 3;
        int below = (int)position;
        if (below <= 0 || below >= values.Length)
        {
            return below <= 0 ? TensorPrimitives.Min<double>(values) : TensorPrimitives.Max<double>(values);
        }

        Select(values, below - 1);
        double lower = values[below - 1];
        return lower + (position - below) * (TensorPrimitives.Min<double>(values[below..]) - lower);
    }

    /// <summary>Puts the value of a rank in its place, with none greater before it and none smaller after.</summary>
    private static void Select(Span<double> values, int rank)
    {
        // Should the pivots keep being poor, sorting bounds the cost.
        int mostRounds = 4 * BitOperations.Log2((uint)values.Length);
        for (int round = 0; round < mostRounds && values.Length >= ShortestPartitioned; round++)
        {
            (double a, double b, double c) = (values[values.Length / 4], values[values.Length / 2], values[^(values.Length / 4)]);
            double pivot = double.MaxNative(double.MinNative(a, b), double.MinNative(double.MaxNative(a, b), c));
            int split = MoveForward(values, pivot);
            if (split == 0)
            {
                // The pivot is the least value, and digitised data may hold it many times.
                split = MoveForward(values, Math.BitIncrement(pivot));
                if (rank < split)
                {
                    return;
                }
            }

            values = rank < split ? values[..split] : values[split..];
            rank -= rank < split ? 0 : split;
        }

        values.Sort();
    }

    /// <summary>Moves the values below a limit to the front, and counts them.</summary>
    private static int MoveForward(Span<double> values, double limit)
    {
        int count = 0;
        for (int i = 0; i < values.Length; i++)
        {
            double value = values[i];
            values[i] = values[count];
            values[count] = value;
            count += value < limit ? 1 : 0;
        }

        return count;
    }
}
