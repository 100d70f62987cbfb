using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace RecordingPipeline.Analytics.Theory.Exact;

/// <summary>Eight polynomials side by side, one to a lane, so that one pass of an operator serves all orders.</summary>
internal readonly struct Field
{
    public const int Lanes = 8;

    private readonly double[] store;
    private readonly int offset;
    private readonly int length;

    private Field(double[] store, int offset, int length) => (this.store, this.offset, this.length) = (store, offset, length);

    public Span<Vector512<double>> Rows => MemoryMarshal.Cast<double, Vector512<double>>(Values);

    /// <summary>Row by row; row r, lane l is at r * <see cref="Lanes"/> + l.</summary>
    public Span<double> Values => store.AsSpan(offset, length);

    /// <summary>Fields of zeros, aligned to cache lines, with a row of padding in front of each.</summary>
    public static Field[] Allocate(int count, int rows)
    {
        int stride = (rows + 1) * Lanes;
        double[] store = GC.AllocateArray<double>(count * stride + Lanes, pinned: true);
        int aligned = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(store, 0) & 63) / sizeof(double);
        return [.. Enumerable.Range(0, count).Select(index => new Field(store, aligned + index * stride + Lanes, rows * Lanes))];
    }

    /// <summary>The sum of the rows, each times its weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Vector512<double> Weighted(double[] weights)
    {
        Vector512<double> sum = Vector512<double>.Zero;
        Span<Vector512<double>> rows = Rows;
        for (int row = 0; row < rows.Length; row++)
        {
            sum += rows[row] * weights[row];
        }

        return sum;
    }

    /// <summary>
    /// The rows with lane l holding lane l - shift. Lanes below the shift hold other rows' values, to be multiplied by 0.
    /// </summary>
    public ReadOnlySpan<Vector512<double>> Shifted(int shift) =>
        MemoryMarshal.Cast<double, Vector512<double>>(store.AsSpan(offset - shift, length));
}
