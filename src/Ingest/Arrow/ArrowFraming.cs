using System.Buffers.Binary;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Arrow;

/// <summary>
/// Checks the lengths and nesting in an Arrow file's metadata, which Apache.Arrow trusts: it would allocate what they say and
/// recurse where they lead. Slot numbers are the order of fields in Arrow's File.fbs, Message.fbs and Schema.fbs.
/// </summary>
internal sealed class ArrowFraming(SourceFile file)
{
    private long fieldsLeft = file.Length / 8;

    public void CheckFile()
    {
        byte[] tail = file.Read(file.Length - 10, 10);
        if (!tail.AsSpan().EndsWith("ARROW1"u8))
        {
            throw file.Damaged("its Arrow footer is missing");
        }

        int length = BinaryPrimitives.ReadInt32LittleEndian(tail);
        var footer = FlatTable.Root(file.Read(file.Length - 10 - length, length));
        CheckSchema(footer.Table(1));
        foreach (int slot in (int[])[2, 3])
        {
            foreach (long offset in footer.Int64s(slot, stride: 24))
            {
                CheckMessage(offset);
            }
        }
    }

    /// <summary>For a schema message that another format carries.</summary>
    public void CheckSchemaMessage(byte[] bytes)
    {
        int start = bytes is [0xFF, 0xFF, 0xFF, 0xFF, ..] ? 4 : 0, length = BitConverter.ToInt32(bytes, start);
        var message = FlatTable.Root(bytes[(start + 4)..checked(start + 4 + length)]);
        message.Count(4, stride: 4);
        CheckSchema(message.Byte(1) == 1 ? message.Table(2) : throw file.Damaged("its Arrow schema is none"));
    }

    /// <returns>Whether the stream ends with its end marker.</returns>
    public bool CheckStream()
    {
        long? offset = 0;
        while (offset < file.Length)
        {
            offset = CheckMessage(offset.Value);
        }

        return offset is null;
    }

    /// <returns>Where the next message starts, or null after the end marker.</returns>
    private long? CheckMessage(long offset)
    {
        int length = BinaryPrimitives.ReadInt32LittleEndian(file.Read(offset, 4));
        if (length == -1)
        {
            length = BinaryPrimitives.ReadInt32LittleEndian(file.Read(offset += 4, 4));
        }

        if (length == 0)
        {
            return null;
        }

        const byte Schema = 1, Dictionary = 2;
        var message = FlatTable.Root(file.Read(offset + 4, length));
        file.RequireBytes(offset + 4 + length, message.Int64(3));
        message.Count(4, stride: 4);
        if (message.Byte(1) == Schema)
        {
            CheckSchema(message.Table(2));
        }
        else
        {
            CheckBatch(message.Byte(1) == Dictionary ? message.Table(2).Table(1) : message.Table(2));
        }

        return offset + 4 + length + message.Int64(3);
    }

    private void CheckBatch(FlatTable batch)
    {
        batch.Count(1, stride: 16);
        int buffers = batch.Count(2, stride: 16);
        if (batch.Int64s(4, stride: 8).Any(variadic => variadic < 0 || variadic > buffers))
        {
            throw file.Damaged("a batch has fewer buffers than it counts");
        }
    }

    private void CheckSchema(FlatTable schema)
    {
        if (schema.Byte(0) != 0)
        {
            throw file.Refuse("The Arrow data are big-endian.", "Read and write them again with pyarrow on this machine.");
        }

        schema.Count(2, stride: 4);
        CheckFields(schema.Tables(1), 0);
    }

    private void CheckFields(IEnumerable<FlatTable> fields, int depth)
    {
        const byte Union = 14;
        foreach (FlatTable field in fields)
        {
            if (depth > SizeLimits.Nesting || --fieldsLeft < 0)
            {
                throw file.Damaged("its Arrow schema leads in a circle");
            }

            field.Count(6, stride: 4);
            if (field.Byte(2) == Union)
            {
                field.Table(3).Count(1, stride: 4);
            }

            CheckFields(field.Tables(5), depth + 1);
        }
    }

    /// <summary>A FlatBuffers table. Whatever points outside the buffer throws.</summary>
    private readonly struct FlatTable(byte[] bytes, int position)
    {
        public static FlatTable Root(byte[] bytes) => new(bytes, BitConverter.ToInt32(bytes, 0));

        public byte Byte(int slot) => Find(slot) is { } at ? bytes[at] : (byte)0;

        public long Int64(int slot) => Find(slot) is { } at ? BitConverter.ToInt64(bytes, at) : 0;

        public FlatTable Table(int slot) => new(bytes, Follow(Find(slot) ?? throw Broken()));

        public int Count(int slot, int stride)
        {
            if (Find(slot) is not { } at)
            {
                return 0;
            }

            int count = BitConverter.ToInt32(bytes, Follow(at));
            return count >= 0 && Follow(at) + 4 + ((long)count * stride) <= bytes.Length ? count : throw Broken();
        }

        /// <summary>The first eight bytes of each element of a vector.</summary>
        public IEnumerable<long> Int64s(int slot, int stride)
        {
            byte[] buffer = bytes;
            return Elements(slot, stride).Select(at => BitConverter.ToInt64(buffer, at));
        }

        public IEnumerable<FlatTable> Tables(int slot)
        {
            (FlatTable self, byte[] buffer) = (this, bytes);
            return Elements(slot, 4).Select(at => new FlatTable(buffer, self.Follow(at)));
        }

        private static InvalidDataException Broken() => new("its Arrow metadata point outside themselves");

        private IEnumerable<int> Elements(int slot, int stride)
        {
            int count = Count(slot, stride), start = count == 0 ? 0 : Follow(Find(slot)!.Value) + 4;
            return Enumerable.Range(0, count).Select(index => start + (index * stride));
        }

        private int Follow(int at) => at + BitConverter.ToInt32(bytes, at);

        private int? Find(int slot)
        {
            int layout = position - BitConverter.ToInt32(bytes, position), entry = 4 + (2 * slot);
            int offset = entry < BitConverter.ToInt16(bytes, layout) ? BitConverter.ToInt16(bytes, layout + entry) : 0;
            return offset == 0 ? null : position + offset;
        }
    }
}
