using System.Numerics;
using System.Runtime.InteropServices;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Arrays;

/// <summary>Copies an array's blocks into one array a trace, converting and transposing on the way.</summary>
internal sealed class TraceGatherer<T>
    where T : struct, INumberBase<T>
{
    private const int ConvertedSamples = 1 << 13;
    private const int DirectSamples = 1 << 22;

    private readonly SourceFile file;
    private readonly NumberFormat format;
    private readonly Scaling scaling;
    private readonly long[] shape;
    private readonly ArraySlice[] slices;
    private readonly int timeAxis;

    /// <summary>The axis that counts traces, or -1 if there is one trace.</summary>
    private readonly int traceAxis;

    private readonly long count;
    private T[][]? traces;

    public TraceGatherer(SourceFile file, NumberFormat format, Scaling scaling, long[] shape, int timeAxis, ArraySlice[] slices)
    {
        this.file = file;
        (this.format, this.scaling, this.shape, this.timeAxis, this.slices) = (format, scaling, shape, timeAxis, slices);
        traceAxis = Enumerable.Range(0, shape.Length)
            .Where(axis => shape[axis] > 1 && axis != timeAxis && !slices.Any(slice => slice.Axis == axis))
            .DefaultIfEmpty(-1).Single();
        count = traceAxis < 0 ? 1 : shape[traceAxis];
        file.CheckSize(count, shape[timeAxis]);
    }

    /// <summary>Allocated on first use, so that the caller can check the storage first.</summary>
    public T[][] Traces =>
        traces ??= [.. Enumerable.Range(0, (int)count).Select(_ => file.SweepArray<T>((int)shape[timeAxis]))];

    /// <summary>Whether each trace's samples follow one another in storage.</summary>
    public bool HasContiguousRows => Stride(shape, timeAxis) == 1;

    /// <summary>Reads contiguous rows of an array that starts at the offset.</summary>
    public void ReadRows(long offset)
    {
        long first = slices.Sum(slice => slice.Index * Stride(shape, slice.Axis));
        foreach ((int index, T[] trace) in Traces.Index())
        {
            ReadRow(offset + ((first + (index * Stride(shape, traceAxis))) * format.Size), trace);
        }
    }

    /// <summary>Takes a box of elements in row-major order, which may reach beyond the array's edge.</summary>
    public void Copy(long[] origin, long[] blockShape, ReadOnlySpan<byte> bytes)
    {
        long first = 0;
        foreach ((int axis, int index) in slices)
        {
            if (index < origin[axis] || index >= origin[axis] + blockShape[axis])
            {
                return;
            }

            first += (index - origin[axis]) * Stride(blockShape, axis);
        }

        int samples = (int)Math.Min(blockShape[timeAxis], shape[timeAxis] - origin[timeAxis]);
        long firstTrace = traceAxis < 0 ? 0 : origin[traceAxis];
        long end = traceAxis < 0 ? 1 : Math.Min(count, firstTrace + blockShape[traceAxis]);
        int timeStride = (int)Stride(blockShape, timeAxis);
        long traceStride = Stride(blockShape, traceAxis);
        for (long trace = firstTrace; trace < end; trace++)
        {
            ReadOnlySpan<byte> source = bytes[(int)((first + ((trace - firstTrace) * traceStride)) * format.Size)..];
            format.Decode(source, timeStride, Traces[trace].AsSpan((int)origin[timeAxis], samples), scaling);
        }
    }

    private void ReadRow(long offset, T[] trace)
    {
        // Our own layout needs no conversion, and goes straight into the sweep's array.
        bool isFinal = typeof(T) == typeof(float) && format == NumberFormat.Float32 && scaling == Scaling.None;
        byte[] stored = isFinal ? [] : new byte[Math.Min(trace.Length, ConvertedSamples) * format.Size];
        int step = isFinal ? DirectSamples : ConvertedSamples;
        for (long start = 0; start < trace.Length; start += step)
        {
            Span<T> piece = trace.AsSpan((int)start, (int)Math.Min(step, trace.Length - start));
            file.Read(
                offset + (start * format.Size),
                isFinal ? MemoryMarshal.AsBytes(piece) : stored.AsSpan(0, piece.Length * format.Size));
            if (!isFinal)
            {
                format.Decode(stored, 1, piece, scaling);
            }
        }
    }

    private static long Stride(long[] blockShape, int axis) =>
        blockShape.Skip(axis + 1).Aggregate(1L, (product, length) => product * length);
}
