using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Row = System.Runtime.Intrinsics.Vector256<float>;

namespace RecordingPipeline.Analytics.Simulation;

/// <summary>Deals rows of eight trials, one row for each time, out to a trace for each trial.</summary>
internal static class LaneCopy
{
    private const int Lanes = MembraneIntegrator.Lanes;

    /// <summary>Lanes beyond the last trace are dropped.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ToTraces(ReadOnlySpan<Row> rows, ReadOnlySpan<float[]> traces, int start)
    {
        int done = 0;
        for (; Avx.IsSupported && traces.Length == Lanes && done + Lanes <= rows.Length; done += Lanes)
        {
            Transpose(rows.Slice(done, Lanes), traces, start + done);
        }

        ReadOnlySpan<float> values = MemoryMarshal.Cast<Row, float>(rows);
        for (int lane = 0; lane < traces.Length && done < rows.Length; lane++)
        {
            Span<float> target = traces[lane].AsSpan(start, rows.Length);
            for (int row = done; row < target.Length; row++)
            {
                target[row] = values[Lanes * row + lane];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Transpose(ReadOnlySpan<Row> rows, ReadOnlySpan<float[]> traces, int start)
    {
        var early = TransposeHalves(rows[0], rows[1], rows[2], rows[3]);
        var late = TransposeHalves(rows[4], rows[5], rows[6], rows[7]);
        Store(early.A, late.A, traces[0], traces[4], start);
        Store(early.B, late.B, traces[1], traces[5], start);
        Store(early.C, late.C, traces[2], traces[6], start);
        Store(early.D, late.D, traces[3], traces[7], start);
    }

    /// <summary>Each half of the four rows, as a 4 x 4 matrix of its own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Row A, Row B, Row C, Row D) TransposeHalves(Row a, Row b, Row c, Row d)
    {
        Row lowAc = Avx.UnpackLow(a, c), lowBd = Avx.UnpackLow(b, d);
        Row highAc = Avx.UnpackHigh(a, c), highBd = Avx.UnpackHigh(b, d);
        return (
            Avx.UnpackLow(lowAc, lowBd), Avx.UnpackHigh(lowAc, lowBd),
            Avx.UnpackLow(highAc, highBd), Avx.UnpackHigh(highAc, highBd));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Row early, Row late, float[] lower, float[] upper, int start)
    {
        Avx.Permute2x128(early, late, 0x20).CopyTo(lower, start);
        Avx.Permute2x128(early, late, 0x31).CopyTo(upper, start);
    }
}
