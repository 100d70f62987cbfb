using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace RecordingPipeline.Analytics.Numerics;

/// <summary>
/// Sums that round alike on every processor. Those of TensorPrimitives add in an order that follows the width of the processor's
/// vectors, and in single precision that is enough to tip the search for events.
/// </summary>
internal static class FixedOrder
{
    public static T Sum<T>(ReadOnlySpan<T> values)
        where T : unmanaged, INumberBase<T> => Accumulate<T, Values<T>>(values, values);

    public static T Dot<T>(ReadOnlySpan<T> first, ReadOnlySpan<T> second)
        where T : unmanaged, INumberBase<T> => Accumulate<T, Products<T>>(first, second);

    public static T SumOfSquares<T>(ReadOnlySpan<T> values)
        where T : unmanaged, INumberBase<T> => Dot(values, values);

    public static T Norm<T>(ReadOnlySpan<T> values)
        where T : unmanaged, IRootFunctions<T> => T.Sqrt(SumOfSquares(values));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static T Accumulate<T, TTerms>(ReadOnlySpan<T> first, ReadOnlySpan<T> second)
        where T : unmanaged, INumberBase<T>
        where TTerms : struct, ITerms<T>
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(second.Length, first.Length);
        ref Vector256<T> x = ref Unsafe.As<T, Vector256<T>>(ref MemoryMarshal.GetReference(first));
        ref Vector256<T> y = ref Unsafe.As<T, Vector256<T>>(ref MemoryMarshal.GetReference(second));
        nint vectors = first.Length / Vector256<T>.Count, k = 0;

        // Four sums, so that no addition waits for the one before.
        Vector256<T> a = default, b = default, c = default, d = default;
        for (; k + 4 <= vectors; k += 4)
        {
            a += TTerms.Of(Unsafe.Add(ref x, k), Unsafe.Add(ref y, k));
            b += TTerms.Of(Unsafe.Add(ref x, k + 1), Unsafe.Add(ref y, k + 1));
            c += TTerms.Of(Unsafe.Add(ref x, k + 2), Unsafe.Add(ref y, k + 2));
            d += TTerms.Of(Unsafe.Add(ref x, k + 3), Unsafe.Add(ref y, k + 3));
        }

        for (; k < vectors; k++)
        {
            a += TTerms.Of(Unsafe.Add(ref x, k), Unsafe.Add(ref y, k));
        }

        Vector256<T> whole = (a + b) + (c + d);
        Vector128<T> half = whole.GetLower() + whole.GetUpper();
        T sum = Vector128<T>.Count == 2 ? half[0] + half[1] : (half[0] + half[1]) + (half[2] + half[3]);
        for (int i = (int)vectors * Vector256<T>.Count; i < first.Length; i++)
        {
            sum += TTerms.Of(first[i], second[i]);
        }

        return sum;
    }

    private interface ITerms<T>
    {
        static abstract T Of(T first, T second);

        static abstract Vector256<T> Of(Vector256<T> first, Vector256<T> second);
    }

    private readonly struct Values<T> : ITerms<T>
    {
        public static T Of(T first, T second) => first;

        public static Vector256<T> Of(Vector256<T> first, Vector256<T> second) => first;
    }

    private readonly struct Products<T> : ITerms<T>
        where T : INumberBase<T>
    {
        public static T Of(T first, T second) => first * second;

        public static Vector256<T> Of(Vector256<T> first, Vector256<T> second) => first * second;
    }
}
