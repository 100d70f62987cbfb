using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Cleaning;

/// <summary>Vectorised passes over a trace, in which NaN is a missing sample.</summary>
internal static class Samples
{
    /// <summary>The whole number of samples nearest to a duration, and at least one.</summary>
    public static int In(double durationMs, double stepMs) => (int)Math.Clamp(Math.Round(durationMs / stepMs), 1, 1 << 29);

    /// <summary>Adds a constant, and replaces infinities with NaN.</summary>
    /// <returns>How many samples are then missing.</returns>
    public static int ShiftAndMarkMissing(Span<float> values, float shift)
    {
        Span<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(values);
        Vector<int> counts = Vector<int>.Zero;
        foreach (ref Vector<float> vector in vectors)
        {
            // x - x is 0 for a number and NaN for an infinity. Memory that is only read need not be written back.
            Lanes.FetchAhead(in vector);
            Vector<float> shifted = vector + (vector - vector + new Vector<float>(shift));
            counts -= Vector.AsVectorInt32(Vector.IsNaN(shifted));
            if (Vector.AsVectorInt32(shifted) != Vector.AsVectorInt32(vector))
            {
                vector = shifted;
            }
        }

        int count = Vector.Sum(counts);
        foreach (ref float value in values[(vectors.Length * Vector<float>.Count)..])
        {
            value = float.IsFinite(value) ? value + shift : float.NaN;
            count += float.IsNaN(value) ? 1 : 0;
        }

        return count;
    }

    public static int CountMissing(ReadOnlySpan<float> values)
    {
        ReadOnlySpan<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(values);
        Vector<int> counts = Vector<int>.Zero;
        foreach (ref readonly Vector<float> vector in vectors)
        {
            Lanes.FetchAhead(in vector);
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
        foreach (ref readonly Vector<float> vector in vectors)
        {
            Lanes.FetchAhead(in vector);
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
        int index = Math.Min(start, values.Length);
        foreach (ref readonly Vector<float> vector in MemoryMarshal.Cast<float, Vector<float>>(values[index..]))
        {
            if (Vector.GreaterThanAny(vector, new Vector<float>(level)))
            {
                break;
            }

            index += Vector<float>.Count;
        }

        while (index < values.Length && !(values[index] > level))
        {
            index++;
        }

        return index;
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
        if (blockLength is >= ShortBlocks.Shortest and <= ShortBlocks.Longest)
        {
            ShortBlocks.Means(values, blockLength, means);
            return;
        }

        for (int block = 0; block < means.Length; block++)
        {
            (double sum, int count) = Sum(values.Slice(block * blockLength, blockLength));
            means[block] = count == blockLength ? sum / count : double.NaN;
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
        foreach (ref readonly Vector<float> vector in vectors)
        {
            Lanes.FetchAhead(in vector);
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
