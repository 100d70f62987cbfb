using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace RecordingPipeline.Analytics.Numerics;

/// <summary>Vectors that may reach past the end of an array, so that a loop needs no second form for its last elements.</summary>
internal static class Lanes
{
    private const int FetchedAheadBytes = 8192;

    /// <summary>
    /// Asks for the memory that a pass will reach two pages on. A processor looks ahead only within a page, so this speeds up a
    /// pass over traces that are not in its cache. It is a hint, and harmless at any address.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void FetchAhead<T>(ref readonly T current)
        where T : unmanaged
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0((byte*)Unsafe.AsPointer(in current) + FetchedAheadBytes);
        }
    }

    /// <summary>Lanes past the end hold 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<T> Load<T>(ReadOnlySpan<T> values, int index)
        where T : unmanaged =>
        values.Length - index >= Vector<T>.Count ? Vector.LoadUnsafe(in values[index]) : LoadPart(values[index..]);

    /// <summary>Lanes past the end are dropped.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store<T>(Vector<T> vector, Span<T> values, int index)
        where T : unmanaged
    {
        if (values.Length - index >= Vector<T>.Count)
        {
            vector.StoreUnsafe(ref values[index]);
        }
        else
        {
            StorePart(vector, values[index..]);
        }
    }

    private static Vector<T> LoadPart<T>(ReadOnlySpan<T> part)
        where T : unmanaged
    {
        Span<T> whole = stackalloc T[Vector<T>.Count];
        part.CopyTo(whole);
        return new Vector<T>(whole);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void StorePart<T>(Vector<T> vector, Span<T> part)
        where T : unmanaged
    {
        for (int lane = 0; lane < part.Length; lane++)
        {
            part[lane] = vector[lane];
        }
    }
}
