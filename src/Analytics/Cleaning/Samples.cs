using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace RecordingPipeline.Analytics.Cleaning;

/// <summary>Vectorised passes over a trace, in which NaN is a missing sample.</summary>
internal static class Samples
{
    // Up to this many differences from a block's first sample add up all but exactly in single precision.
    private const int LongestShortBlock = 64;

    /// <summary>The whole number of samples nearest to a duration, and at least one.</summary>
    public static int In(double durationMs, double stepMs) => (int)Math.Clamp(Math.Round(durationMs / stepMs), 1, 1 << 29);

    /// <summary>Adds a constant, and replaces infinities with NaN.</summary>
    public static void ShiftAndMarkMissing(Span<float> values, float shift)
    {
        Span<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(values);
        foreach (ref Vector<float> vector in vectors)
        {
            // x - x is 0 for a number and NaN for an infinity.
            vector += vector - vector + new Vector<float>(shift);
        }

        foreach (ref float value in values[(vectors.Length * Vector<float>.Count)..])
        {
            value = float.IsFinite(value) ? value + shift : float.NaN;
        }
    }

    public static int CountMissing(ReadOnlySpan<float> values)
    {
        ReadOnlySpan<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(values);
        Vector<int> counts = Vector<int>.Zero;
        foreach (Vector<float> vector in vectors)
        {
            counts -= Vector.AsVectorInt32(Vector.IsNaN(vector));
        }

        int count = Vector.Sum(counts);
        foreach (float value in values[(vectors.Length * Vector<float>.Count)..])
        {
            count += float.IsNaN(value) ? 1 : 0;
        }

        return count;
    }

    /// <summary>The least and the greatest sample; an empty range if there is none.</summary>
    public static (float Low, float High) Range(ReadOnlySpan<float> values)
    {
        ReadOnlySpan<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(values);
        (float low, float high) = (float.PositiveInfinity, float.NegativeInfinity);
        (Vector<float> lows, Vector<float> highs) = (new(low), new(high));
        foreach (Vector<float> vector in vectors)
        {
            lows = Vector.ConditionalSelect(Vector.LessThan(vector, lows), vector, lows);
            highs = Vector.ConditionalSelect(Vector.GreaterThan(vector, highs), vector, highs);
        }

        for (int lane = 0; lane < Vector<float>.Count; lane++)
        {
            (low, high) = (Math.Min(low, lows[lane]), Math.Max(high, highs[lane]));
        }

        foreach (float value in values[(vectors.Length * Vector<float>.Count)..])
        {
            (low, high) = (float.MinNumber(low, value), float.MaxNumber(high, value));
        }

        return (low, high);
    }

    /// <summary>The first index from a start on whose sample is above a level, or the length if there is none.</summary>
    public static int NextAbove(ReadOnlySpan<float> values, int start, float level)
    {
        int index = start;
        while (index + Vector<float>.Count <= values.Length
            && !Vector.GreaterThanAny(new Vector<float>(values[index..]), new Vector<float>(level)))
        {
            index += Vector<float>.Count;
        }

        while (index < values.Length && !(values[index] > level))
        {
            index++;
        }

        return Math.Min(index, values.Length);
    }

    /// <summary>Every run of samples that are exactly one value.</summary>
    public static IEnumerable<SampleSpan> RunsOf(float[] values, float value)
    {
        int bits = BitConverter.SingleToInt32Bits(value);
        for (int start = 0, offset; (offset = Bits(values)[start..].IndexOf(bits)) >= 0;)
        {
            SampleSpan run = RunAround(values, start + offset);
            start = run.End;
            yield return run;
        }
    }

    /// <summary>The samples on both sides of one that are exactly equal to it.</summary>
    public static SampleSpan RunAround(float[] values, int index)
    {
        ReadOnlySpan<int> bits = Bits(values);
        int length = bits[index..].IndexOfAnyExcept(bits[index]);
        return new SampleSpan(bits[..index].LastIndexOfAnyExcept(bits[index]) + 1, length < 0 ? bits.Length : index + length);
    }

    /// <summary>At most so many indices below a count, evenly spread.</summary>
    public static IEnumerable<int> Spread(int count, int most)
    {
        int taken = Math.Clamp(count, 0, most);
        return Enumerable.Range(0, taken).Select(index => (int)((long)index * count / taken));
    }

    /// <summary>The mean of each whole block of samples. NaN for a block of which more than half is missing.</summary>
    public static double[] BlockMeans(ReadOnlySpan<float> values, int blockLength)
    {
        double[] means = GC.AllocateUninitializedArray<double>(values.Length / blockLength);
        MeansOfIntactBlocks(values, blockLength, means);
        for (int block = 0; block < means.Length; block++)
        {
            if (double.IsNaN(means[block]))
            {
                (double sum, int count) = Sum(values.Slice(block * blockLength, blockLength));
                means[block] = 2 * count >= blockLength ? sum / count : double.NaN;
            }
        }

        return means;
    }

    /// <summary>In single precision, and NaN for a block of which any sample is missing.</summary>
    public static float[] Binned(ReadOnlySpan<float> values, int blockLength)
    {
        float[] means = GC.AllocateUninitializedArray<float>(values.Length / blockLength);
        Span<double> chunk = stackalloc double[1024];
        for (int first = 0; first < means.Length; first += chunk.Length)
        {
            Span<double> part = chunk[..Math.Min(chunk.Length, means.Length - first)];
            MeansOfIntactBlocks(values[(first * blockLength)..], blockLength, part);
            TensorPrimitives.ConvertTruncating<double, float>(part, means.AsSpan(first));
        }

        return means;
    }

    /// <summary>The means of as many blocks as there is room for. NaN for a block of which any sample is missing.</summary>
    public static void MeansOfIntactBlocks(ReadOnlySpan<float> values, int blockLength, Span<double> means)
    {
        const int Lanes = 4;
        if (blockLength is < Lanes or > LongestShortBlock)
        {
            for (int block = 0; block < means.Length; block++)
            {
                (double sum, int count) = Sum(values.Slice(block * blockLength, blockLength));
                means[block] = count == blockLength ? sum / count : double.NaN;
            }

            return;
        }

        // The last vector of a block overlaps the one before it, and counts only where it does not.
        int last = blockLength - Lanes;
        Vector128<float> fresh = Vector128.GreaterThanOrEqual(Vector128<int>.Indices, Vector128.Create(-last & 3)).AsSingle();
        ref float start = ref MemoryMarshal.GetReference(values[..(means.Length * blockLength)]);
        double share = 1.0 / blockLength;
        for (int block = 0; block < means.Length; block++)
        {
            ref float first = ref Unsafe.Add(ref start, (nint)block * blockLength);
            Vector128<float> origin = Vector128.Create(first);
            Vector128<float> sums = fresh & (Vector128.LoadUnsafe(ref first, (nuint)last) - origin);
            for (nuint offset = 0; offset < (nuint)last; offset += Lanes)
            {
                sums += Vector128.LoadUnsafe(ref first, offset) - origin;
            }

            means[block] = first + share * Vector128.Sum(sums);
        }
    }

    /// <summary>NaN if every sample is missing.</summary>
    public static double Mean(ReadOnlySpan<float> values)
    {
        (double sum, int count) = Sum(values);
        return sum / count;
    }

    // Searches of integers are vectorised, and those of floats are not.
    private static ReadOnlySpan<int> Bits(ReadOnlySpan<float> values) => MemoryMarshal.Cast<float, int>(values);

    private static (double Sum, int Count) Sum(ReadOnlySpan<float> values)
    {
        ReadOnlySpan<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(values);
        Vector<double> sums = Vector<double>.Zero;
        Vector<int> counts = Vector<int>.Zero;
        foreach (Vector<float> vector in vectors)
        {
            Vector<int> present = Vector.Equals(vector, vector);
            Vector.Widen(vector & Vector.AsVectorSingle(present), out Vector<double> lower, out Vector<double> upper);
            sums += lower + upper;
            counts -= present;
        }

        (double sum, int count) = (Vector.Sum(sums), Vector.Sum(counts));
        foreach (float value in values[(vectors.Length * Vector<float>.Count)..])
        {
            if (!float.IsNaN(value))
            {
                sum += value;
                count++;
            }
        }

        return (sum, count);
    }
}
