using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Hdf5.Access;

/// <summary>A box of a dataset's elements in row-major order. It may reach beyond the dataset's edge.</summary>
internal delegate void BlockVisitor(long[] origin, long[] shape, ReadOnlySpan<byte> bytes);

/// <summary>Hands over a dataset's bytes block by block, after refusing the layouts that PureHDF would misread.</summary>
internal sealed class DatasetStorage(Hdf5Dataset dataset, IH5Dataset native)
{
    private const string Repack = "Rewrite it with: h5repack -f NONE -l CONTI old.h5 new.h5, or copy it to a new file with h5py.";
    private const int BandBytes = 1 << 20;

    /// <summary>Beyond this an extensible array is stored in pages, for whose chunks PureHDF returns zeros.</summary>
    private const int MostExtensibleChunks = 131_060;

    private static readonly Dictionary<int, string> FilterNames = new()
    {
        [4] = "szip",
        [5] = "n-bit",
        [307] = "bzip2",
        [32000] = "lzf",
        [32001] = "blosc",
        [32004] = "lz4",
        [32015] = "zstd",
    };

    private readonly SourceFile file = dataset.File.Source;
    private readonly int elementSize = native.Type.Size;

    /// <summary>Where the elements lie in this file, if they do so in one piece.</summary>
    public long? Offset { get; } =
        native.Layout.Class == H5DataLayoutClass.Contiguous && !dataset.IsInAnotherFile
            ? PureHdfInternals.DataOffset(native)
            : null;

    private bool IsChunked => native.Layout.Class == H5DataLayoutClass.Chunked;

    private long[] ChunkShape => [.. native.Layout.Chunks.Take(dataset.Shape.Length).Select(length => (long)length)];

    private double ChunkCount =>
        ChunkShape.Zip(dataset.Shape).Aggregate(1.0, (count, axis) => count * Math.Ceiling((double)axis.Second / axis.First));

    public void Check()
    {
        string name = Wording.Quote(dataset.Path);
        foreach ((int id, string stored) in PureHdfInternals.Filters(native).Where(filter => filter.Id is not (1 or 2 or 3 or 6)))
        {
            throw file.Refuse(
                $"{name} is compressed with the HDF5 filter {FilterNames.GetValueOrDefault(id, Wording.Quote(stored))} ({id}), "
                + "which vmpipe does not read.",
                "Convert it to gzip: copy it with h5py and compression=\"gzip\", or run h5repack -f GZIP=4 old.h5 new.h5.");
        }

        if (native.Layout.Class == H5DataLayoutClass.VirtualStorage || PureHdfInternals.HasExternalStorage(native))
        {
            throw file.Refuse($"{name} is a virtual dataset or keeps its values in other files.", Repack);
        }

        if (IsChunked && HasMisreadIndex())
        {
            throw file.Refuse(
                $"{name} can grow along a later axis and has a chunk index of HDF5 1.10, which cannot be read reliably.", Repack);
        }

        if (IsChunked && PureHdfInternals.HasLatestChunkIndex(native) && ChunkCount > MostExtensibleChunks
            && native.Space.MaxDimensions.Count(limit => limit == H5Constants.Unlimited) == 1)
        {
            throw file.Refuse(
                $"{name} has over {MostExtensibleChunks} chunks in an index of HDF5 1.10, which cannot be read reliably.",
                Repack);
        }

        CheckLengths(name);
    }

    public void Visit(BlockVisitor visit)
    {
        long[] shape = dataset.Shape;
        if (IsChunked)
        {
            VisitChunks(visit);
        }
        else if (Offset is { } offset && dataset.LongAxes is [int outer, ..])
        {
            long rowBytes = (long)(dataset.Count / shape[outer]) * elementSize;
            long rows = Math.Min(shape[outer], Math.Max(1, BandBytes / rowBytes));
            byte[] band = new byte[rows * rowBytes];
            for (long row = 0; row < shape[outer]; row += rows)
            {
                long[] origin = new long[shape.Length], bandShape = [.. shape];
                (origin[outer], bandShape[outer]) = (row, Math.Min(rows, shape[outer] - row));
                file.Read(offset + (row * rowBytes), band.AsSpan(0, (int)(bandShape[outer] * rowBytes)));
                visit(origin, bandShape, band);
            }
        }
        else
        {
            visit(new long[shape.Length], shape, ReadAll());
        }
    }

    public byte[] ReadAll()
    {
        if (Offset is { } offset)
        {
            return file.Read(offset, (long)dataset.Count * elementSize);
        }

        byte[] bytes = new byte[(long)dataset.Count * elementSize];
        Dictionary<ulong, Memory<byte>> chunks = [];
        var access = new H5DatasetAccess(ChunkCache: new ChunkHook((index, read) =>
            chunks.TryGetValue(index, out Memory<byte> chunk) ? chunk : chunks[index] = ReadChunk(index, read)));
        return ReadRaw(access, bytes, null);
    }

    /// <summary>
    /// With one unlimited axis that is not the first, or spare room on a later axis, PureHDF looks up the wrong chunks.
    /// </summary>
    private bool HasMisreadIndex()
    {
        ulong[] limits = native.Space.MaxDimensions;
        return PureHdfInternals.HasLatestChunkIndex(native) && limits.Count(limit => limit == H5Constants.Unlimited) < 2
            && Enumerable.Range(0, limits.Length).Skip(1).Any(axis => limits[axis] != native.Space.Dimensions[axis]);
    }

    private void CheckLengths(string name)
    {
        if (Offset is { } offset)
        {
            file.RequireBytes(offset, dataset.Count * elementSize);
            return;
        }

        double room = dataset.IsInAnotherFile ? 8.0 * SizeLimits.SamplesPerRecording : (double)file.Length * SizeLimits.Expansion;
        long[] chunk = IsChunked ? ChunkShape : dataset.Shape;
        double chunkBytes = chunk.Aggregate((double)elementSize, (bytes, length) => bytes * length);
        double chunkCount = IsChunked ? ChunkCount : 1;
        if (!(chunkBytes > 0 && chunkBytes <= int.MaxValue && chunkCount * Math.Max(chunkBytes, SizeLimits.Expansion) <= room))
        {
            throw file.Refuse(
                $"{name} declares more values than a file of {file.Length} bytes can hold, so most were never written.",
                "Copy the part that was written to a new file with h5py, or copy this file again from its source.");
        }
    }

    /// <summary>
    /// Asks PureHDF for one element of each chunk and takes the whole chunk as it passes. Each is thus unpacked once and none is
    /// kept, whatever its shape, and no cache can mix up two datasets.
    /// </summary>
    private void VisitChunks(BlockVisitor visit)
    {
        long[] chunk = ChunkShape;
        ulong[] counts = [.. dataset.Shape.Zip(chunk, (length, step) => (ulong)((length + step - 1) / step))];
        ulong total = counts.Aggregate(1UL, (product, count) => product * count), visited = 0;
        var access = new H5DatasetAccess(ChunkCache: new ChunkHook((index, read) =>
        {
            Memory<byte> bytes = ReadChunk(index, read);
            long[] origin = new long[chunk.Length];
            for (int axis = chunk.Length - 1; axis >= 0; index /= counts[axis--])
            {
                origin[axis] = (long)(index % counts[axis]) * chunk[axis];
            }

            visit(origin, chunk, bytes.Span);
            visited++;
            return bytes;
        }));
        var corners = new HyperslabSelection(
            chunk.Length, new ulong[chunk.Length], [.. chunk.Select(step => (ulong)step)], counts, [.. chunk.Select(_ => 1UL)]);
        ReadRaw(access, new byte[total * (ulong)elementSize], corners);
        if (visited != total)
        {
            throw file.Damaged($"{visited} of the {total} chunks of {dataset.Path} could be read");
        }
    }

    private Memory<byte> ReadChunk(ulong index, Func<Memory<byte>> read)
    {
        if (PureHdfInternals.Filters(native).Any() && PureHdfInternals.StoredChunk(read, index) is var (size, skippedFilters))
        {
            file.RequireBytes(0, dataset.IsInAnotherFile ? 0 : size);
            if (skippedFilters != 0)
            {
                // PureHDF reads this mask one bit off.
                throw file.Refuse($"Some chunks of {Wording.Quote(dataset.Path)} were stored without their filters.", Repack);
            }
        }

        Memory<byte> bytes = read();
        return bytes.Length >= ChunkShape.Aggregate((long)elementSize, (product, length) => product * length)
            ? bytes
            : throw file.Damaged($"a chunk of {dataset.Path} is incomplete");
    }

    private byte[] ReadRaw(H5DatasetAccess access, byte[] bytes, Selection? selection) => dataset.File.Guarded(() =>
    {
        ((NativeDataset)native).Read(access, bytes.AsSpan(), selection);
        return bytes;
    });

    private sealed class ChunkHook(Func<ulong, Func<Memory<byte>>, Memory<byte>> getChunk) : IReadingChunkCache
    {
        public Memory<byte> GetChunk(ulong chunkIndex, Func<Memory<byte>> chunkReader) => getChunk(chunkIndex, chunkReader);
    }
}
