using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Parquet;

/// <summary>The integers and structs of a Thrift struct, by their field's number. A missing integer is 0.</summary>
internal sealed class ThriftStruct
{
    private readonly Dictionary<long, long> integers = [];
    private readonly Dictionary<long, List<ThriftStruct>> structs = [];

    public long this[long field]
    {
        get => integers.GetValueOrDefault(field);
        set => integers[field] = value;
    }

    /// <summary>The members of a list, or the one struct of a plain field.</summary>
    public List<ThriftStruct> Structs(long field) => structs.GetValueOrDefault(field) ?? (structs[field] = []);
}

/// <summary>
/// Walks Thrift's compact protocol. Parquet.Net reads a known field as its declared type whatever the file says, so a field of
/// another type would lead it to take any bytes for a length.
/// </summary>
internal sealed class ThriftReader(SourceFile file, long start)
{
    /// <summary>Field 15 of a logical type, which is a struct.</summary>
    private const int HalfMark = 0xFC;

    private const int True = 1, False = 2, Byte = 3, Int16 = 4, Int64 = 6, Double = 7, Binary = 8, List = 9, Struct = 12;

    /// <summary>
    /// The type of each field from number 1: i is an integer, b a boolean, y a byte, s a string, * starts a list, and a name is a
    /// struct. A field that is ? or beyond the last is skipped by the type that the file gives.
    /// </summary>
    private static readonly Dictionary<string, string[]> Layouts = new Dictionary<string, string>
    {
        ["File"] = "i *Element i *Group *Pair s *Order Any s",
        ["Element"] = "i i i s i i i i i Logical",
        ["Logical"] = "Any Any Any Any Decimal Any Time Time ? Integer Any Any Any Any Any",
        ["Decimal"] = "i i",
        ["Time"] = "b Unit",
        ["Unit"] = "Any Any Any",
        ["Integer"] = "y b",
        ["Group"] = "*Chunk i i *Sorting i i i",
        ["Sorting"] = "i b b",
        ["Order"] = "Any",
        ["Chunk"] = "s i Column i i i i Any s",
        ["Column"] = "i *i *s i i i i *Pair i i i Statistics *Counts i i Sizes",
        ["Sizes"] = "i *i *i",
        ["Counts"] = "i i i",
        ["Pair"] = "s s",
        ["Statistics"] = "s s i i s s b b",
        ["Page"] = "i i i i Data Any Dictionary SecondData",
        ["Data"] = "i i i i Statistics",
        ["Dictionary"] = "i i b",
        ["SecondData"] = "i i i i i i b Statistics",
    }.ToDictionary(layout => layout.Key, layout => layout.Value.Split(' '));

    private byte[] buffer = [];
    private long bufferStart;

    public long Position { get; private set; } = start;

    /// <summary>The bytes that mark a column as floats of 16 bits.</summary>
    public List<long> HalfMarks { get; } = [];

    public ThriftStruct Read(string layout, int depth = 0)
    {
        var read = new ThriftStruct();
        string[] expected = Layouts.GetValueOrDefault(layout, []);
        long field = 0;
        for (int header = NextByte(); header != 0; header = NextByte())
        {
            field = header >> 4 == 0 ? Signed() : field + (header >> 4);
            if (layout == "Logical" && header == HalfMark)
            {
                HalfMarks.Add(Position - 1);
            }

            Value(read, field, header & 15, field >= 1 && field <= expected.Length ? expected[field - 1] : "?", depth + 1);
        }

        return read;
    }

    private void Value(ThriftStruct owner, long field, int type, string expected, int depth)
    {
        bool fits = expected == "?" || type switch
        {
            True or False => expected == "b",
            Byte => expected == "y",
            >= Int16 and <= Int64 => expected == "i",
            Binary => expected == "s",
            List => expected[0] == '*',
            _ => type == Struct && char.IsUpper(expected[0]),
        };
        switch (fits && depth <= SizeLimits.Nesting ? type : 0)
        {
            case True or False: break;
            case Byte: Skip(1); break;
            case >= Int16 and <= Int64: owner[field] = Signed(); break;
            case Double: Skip(8); break;
            case Binary: Skip(Unsigned()); break;
            case Struct: owner.Structs(field).Add(Read(expected, depth)); break;
            case List:
                int header = NextByte(), itemType = (header & 15) is True or False ? Byte : header & 15;
                for (ulong left = header >> 4 == 15 ? Unsigned() : (ulong)(header >> 4); left > 0; left--)
                {
                    Value(owner, field, itemType, expected.TrimStart('*'), depth + 1);
                }

                break;
            default: throw file.Damaged("its Parquet metadata do not follow the format");
        }
    }

    private void Skip(ulong count)
    {
        file.RequireBytes(Position, count);
        Position += (long)count;
    }

    private long Signed()
    {
        ulong zigzag = Unsigned();
        return (long)(zigzag >> 1) ^ -(long)(zigzag & 1);
    }

    private ulong Unsigned()
    {
        ulong value = 0;
        for (int shift = 0; shift < 64; shift += 7)
        {
            int next = NextByte();
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        throw file.Damaged("a number in its Parquet metadata does not end");
    }

    private int NextByte()
    {
        const int BufferBytes = 512;
        if (Position - bufferStart >= buffer.Length)
        {
            (buffer, bufferStart) = (file.Read(Position, Math.Clamp(file.Length - Position, 1, BufferBytes)), Position);
        }

        return buffer[Position++ - bufferStart];
    }
}
