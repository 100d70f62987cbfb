using System.Numerics;
using System.Runtime.CompilerServices;

namespace RecordingPipeline.Analytics.Numerics;

/// <summary>Vectors that may reach past the end of an array, so that a loop needs no second form for its last elements.</summary>
internal static class Lanes
{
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
