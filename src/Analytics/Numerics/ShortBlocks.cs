using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace RecordingPipeline.Analytics.Numerics;

/// <summary>The means of blocks of a few samples, four blocks at a time. NaN for a block that holds one.</summary>
internal static class ShortBlocks
{
    public const int Shortest = Width;

    /// <summary>Up to this many differences from a block's first sample add up all but exactly in single precision.</summary>
    public const int Longest = 64;

    private const int Width = 4;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Means(ReadOnlySpan<float> values, int length, Span<double> means)
    {
        // The last vector of a block overlaps the one before it, and counts only where it does not.
        nuint last = (nuint)(length - Width);
        Vector128<float> fresh = Vector128.GreaterThanOrEqual(Vector128<int>.Indices, Vector128.Create(-length & 3)).AsSingle();
        ref float start = ref MemoryMarshal.GetReference(values[..(means.Length * length)]);
        double share = 1.0 / length;
        for (int block = 0; block < means.Length; block += Width)
        {
            // Past the end, the last block stands in.
            ref float a = ref Unsafe.Add(ref start, (nint)block * length);
            ref float b = ref Unsafe.Add(ref a, block + 1 < means.Length ? length : 0);
            ref float c = ref Unsafe.Add(ref b, block + 2 < means.Length ? length : 0);
            ref float d = ref Unsafe.Add(ref c, block + 3 < means.Length ? length : 0);
            Vector128<float> sumA = fresh & Above(ref a, last), sumB = fresh & Above(ref b, last);
            Vector128<float> sumC = fresh & Above(ref c, last), sumD = fresh & Above(ref d, last);
            for (nuint offset = 0; offset < last; offset += Width)
            {
                Lanes.FetchAhead(in Unsafe.Add(ref a, offset));
                Lanes.FetchAhead(in Unsafe.Add(ref c, offset));
                (sumA, sumB) = (sumA + Above(ref a, offset), sumB + Above(ref b, offset));
                (sumC, sumD) = (sumC + Above(ref c, offset), sumD + Above(ref d, offset));
            }

            Vector128<float> sums = SumsOf(sumA, sumB, sumC, sumD), firsts = Vector128.Create(a, b, c, d);
            Vector256<double> four = Widen(firsts) + share * Widen(sums);
            if (block + Width <= means.Length)
            {
                four.StoreUnsafe(ref means[block]);
                continue;
            }

            for (int lane = 0; block + lane < means.Length; lane++)
            {
                means[block + lane] = four[lane];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Above(ref float first, nuint offset) =>
        Vector128.LoadUnsafe(ref first, offset) - Vector128.Create(first);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Widen(Vector128<float> values) => Vector256.WidenLower(values.ToVector256Unsafe());

    /// <summary>The sum of each vector's lanes: of neighbours first, and then of the two halves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> SumsOf(Vector128<float> a, Vector128<float> b, Vector128<float> c, Vector128<float> d)
    {
        Vector128<float> even = Vector128.Create(-1, 0, -1, 0).AsSingle(), lower = Vector128.Create(-1, -1, 0, 0).AsSingle();
        Vector128<float> ab = Vector128.ConditionalSelect(even, a, b)
            + Vector128.Shuffle(Vector128.ConditionalSelect(even, b, a), Vector128.Create(1, 0, 3, 2));
        Vector128<float> cd = Vector128.ConditionalSelect(even, c, d)
            + Vector128.Shuffle(Vector128.ConditionalSelect(even, d, c), Vector128.Create(1, 0, 3, 2));
        return Vector128.ConditionalSelect(lower, ab, cd)
            + Vector128.Shuffle(Vector128.ConditionalSelect(lower, cd, ab), Vector128.Create(2, 3, 0, 1));
    }
}
