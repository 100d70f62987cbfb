using System.Buffers;
using Apache.Arrow;
using Apache.Arrow.Compression;
using Apache.Arrow.Ipc;
using Apache.Arrow.Memory;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;
using RecordingPipeline.Ingest.Tables;
using Table = RecordingPipeline.Ingest.Tables.Table;

namespace RecordingPipeline.Ingest.Arrow;

/// <summary>Arrow IPC files (Feather 2) and streams, plain or compressed with LZ4 or zstd.</summary>
internal sealed class ArrowFormat : IRecordingFormat
{
    public IReadOnlyList<string> Extensions => [".arrow", ".arrows", ".feather"];

    public bool Recognises(SourceFile file) => IsArrow(file);

    public FileContents Open(SourceFile file, ReadOptions options) =>
        TableLayout.Open(file, IsStream(file) ? "Arrow stream" : "Arrow", ReadTable(file, keepDoubles: false), options);

    public static bool IsArrow(SourceFile file) => file.Head.StartsWith("ARROW1"u8) || IsStream(file);

    public static Table ReadTable(SourceFile file, bool keepDoubles)
    {
        var framing = new ArrowFraming(file);
        bool isWhole = !IsStream(file) || framing.CheckStream();
        if (!IsStream(file))
        {
            framing.CheckFile();
        }

        using var stream = new SourceStream(file);
        var allocator = new BoundedAllocator(file);
        using ArrowStreamReader reader = IsStream(file)
            ? new ArrowStreamReader(stream, allocator, new CompressionCodecFactory(), leaveOpen: true)
            : new ArrowFileReader(stream, allocator, new CompressionCodecFactory(), leaveOpen: true);
        Schema schema = reader.Schema;
        var builder = new ArrowTableBuilder(file, schema, keepDoubles);
        while (reader.ReadNextRecordBatch() is { } batch)
        {
            // Disposing a batch would take its dictionaries from the later ones. Its buffers are ordinary arrays.
            builder.Add(batch);
        }

        return builder.ToTable() with
        {
            Notes = isWhole ? [] : [Note.Warning("The Arrow stream has no end marker, so it may have been cut short.")],
        };
    }

    public static Schema ReadSchema(SourceFile file, byte[] message)
    {
        new ArrowFraming(file).CheckSchemaMessage(message);
        using var reader = new ArrowStreamReader(message);
        return reader.Schema;
    }

    private static bool IsStream(SourceFile file) => file.Head is [0xFF, 0xFF, 0xFF, 0xFF, ..];

    /// <summary>A compressed buffer states its own unpacked length, which is allocated before anything is unpacked.</summary>
    private sealed class BoundedAllocator(SourceFile file) : MemoryAllocator
    {
        protected override IMemoryOwner<byte> AllocateInternal(int length, out int bytesAllocated)
        {
            bytesAllocated = length <= Math.Max(1 << 24, file.Length * SizeLimits.Expansion)
                ? length
                : throw file.Damaged($"a buffer declares {length} bytes, more than a file of {file.Length} bytes can hold");
            return new Buffer(new byte[length]);
        }

        private sealed record Buffer(Memory<byte> Memory) : IMemoryOwner<byte>
        {
            public void Dispose()
            {
            }
        }
    }
}
