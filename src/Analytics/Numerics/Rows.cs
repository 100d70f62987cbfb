using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace RecordingPipeline.Analytics.Numerics;

/// <summary>Arithmetic on rows of equal length, in which NaN is a missing value.</summary>
internal static class Rows
{
    /// <summary>At each time, of the rows that have a value. There must be a row.</summary>
    public static double[] MeanAcross(IEnumerable<double[]> rows)
    {
        double[]? sums = null, counts = null;
        foreach (double[] row in rows)
        {
            (sums, counts) = (sums ?? new double[row.Length], counts ?? new double[row.Length]);
            AddPresent<double>(row, sums, counts);
        }

        TensorPrimitives.Divide<double>(sums, counts, sums);
        return sums!;
    }

    /// <summary>Adds a row to the sums, and 1 to the counts, where it has a value.</summary>
    public static void AddPresent<T>(ReadOnlySpan<T> row, Span<T> sums, Span<T> counts)
        where T : unmanaged, INumberBase<T>
    {
        ReadOnlySpan<Vector<T>> vectors = MemoryMarshal.Cast<T, Vector<T>>(row);
        Span<Vector<T>> sumVectors = MemoryMarshal.Cast<T, Vector<T>>(sums)[..vectors.Length];
        Span<Vector<T>> countVectors = MemoryMarshal.Cast<T, Vector<T>>(counts)[..vectors.Length];
        for (int k = 0; k < vectors.Length; k++)
        {
            Vector<T> values = vectors[k], present = Vector.Equals(values, values);
            sumVectors[k] += present & values;
            countVectors[k] += present & Vector<T>.One;
        }

        for (int k = vectors.Length * Vector<T>.Count; k < row.Length; k++)
        {
            (sums[k], counts[k]) = T.IsNaN(row[k]) ? (sums[k], counts[k]) : (sums[k] + row[k], counts[k] + T.One);
        }
    }
}
