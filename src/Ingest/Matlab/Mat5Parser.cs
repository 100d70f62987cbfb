using System.IO.Compression;
using System.Text;
using RecordingPipeline.Ingest.Arrays;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Matlab;

/// <summary>
/// Parses level 5 MAT-files, which MATLAB 5 to 7 write, after MathWorks' "MAT-File Format". Texts become attributes of the
/// struct that holds them, and elements are named as in MATLAB: /cells{2} and /sweeps(2)/vm.
/// </summary>
internal sealed class Mat5Parser(SourceFile file)
{
    private const int HeaderBytes = 128;
    private const int MatrixType = 14, CompressedType = 15, Utf8Type = 16, Utf16Type = 17;
    private const int CellClass = 1, StructClass = 2, CharClass = 4, DoubleClass = 6, SingleClass = 7, LastNumericClass = 15;
    private const int OpaqueClass = 17, ComplexFlag = 0x800;
    private const int LongestText = 4096;

    private readonly bool isBigEndian = file.Head[126] == 'M';
    private int arraysLeft = 4 * SizeLimits.Sweeps;

    /// <summary>The variables that were left out because they are no plain arrays.</summary>
    public List<string> Objects { get; } = [];

    public static bool Recognises(SourceFile file) =>
        file.Head.Length >= HeaderBytes
            && file.Head[124..HeaderBytes] is [0, 1, (byte)'I', (byte)'M'] or [1, 0, (byte)'M', (byte)'I'];

    public StoredNode Read()
    {
        var root = new StoredNode();
        for (long offset = HeaderBytes; offset < file.Length;)
        {
            var tag = new BinaryFields(file.Read(offset, 8), isBigEndian);
            long length = tag.UInt32(4);
            ArraySegment<byte> bytes = file.Read(offset, 8 + length);
            bytes = tag.Int32(0) == CompressedType ? Inflate(bytes[8..]) : bytes;
            AddArray(Next(ref bytes, MatrixType), root, null, 0);
            offset += 8 + length;
        }

        return root;
    }

    /// <summary>The buffer grows with what really comes out, which deflate cannot make more than the limit allows.</summary>
    private static ArraySegment<byte> Inflate(ArraySegment<byte> packed)
    {
        using var source = new ZLibStream(StreamOf(packed), CompressionMode.Decompress);
        using var unpacked = new MemoryStream();
        source.CopyTo(unpacked);
        return new ArraySegment<byte>(unpacked.GetBuffer(), 0, (int)unpacked.Length);
    }

    private static MemoryStream StreamOf(ArraySegment<byte> bytes) => new(bytes.Array!, bytes.Offset, bytes.Count);

    /// <param name="name">Null for a variable, which states its own.</param>
    private void AddArray(ArraySegment<byte> bytes, StoredNode parent, string? name, int depth)
    {
        if (depth > SizeLimits.Nesting || --arraysLeft < 0)
        {
            throw file.Refuse(
                $"Its cells and structs are nested more than {SizeLimits.Nesting} deep, or hold millions of arrays.",
                "Save the traces as a variable of their own.");
        }

        if (bytes.Count == 0)
        {
            return;
        }

        int flags = new BinaryFields(Next(ref bytes).Data, isBigEndian).Int32(0), kind = flags & 0xFF;
        long[] shape = kind == OpaqueClass ? [] : [.. Integers(Next(ref bytes).Data).Reverse()];
        string own = PaddedText.Decode(Next(ref bytes).Data);
        name ??= own;
        double count = StoredArray.CountOf(shape);
        if (shape.Any(length => length < 0))
        {
            throw file.Damaged($"{Wording.Quote(name)} has a negative size");
        }

        // A variable without a name holds the contents of the file's objects.
        if (name.Length == 0 || count == 0)
        {
            return;
        }

        switch (kind)
        {
            case CellClass:
                for (int index = 0; index < count; index++)
                {
                    AddArray(Next(ref bytes, MatrixType), parent, $"{name}{{{index + 1}}}", depth + 1);
                }

                break;
            case StructClass: AddStructs(bytes, parent, name, count, depth); break;
            case CharClass when count <= LongestText && shape.Count(length => length > 1) <= 1:
                parent.Attributes[name] = TextOf(Next(ref bytes));
                break;
            case CharClass: break;
            case >= DoubleClass and <= LastNumericClass when (flags & ComplexFlag) == 0:
                AddNumbers(Next(ref bytes), parent, name, shape, isInteger: kind > SingleClass);
                break;
            default: Objects.Add($"{parent.Path}/{name}".TrimStart('/')); break;
        }
    }

    private void AddStructs(ArraySegment<byte> bytes, StoredNode parent, string name, double count, int depth)
    {
        int width = new BinaryFields(Next(ref bytes).Data, isBigEndian).Int32(0);
        ArraySegment<byte> names = Next(ref bytes).Data;
        string[] fields = width <= 0
            ? []
            : [.. Enumerable.Range(0, names.Count / width).Select(field => PaddedText.Decode(names.Slice(field * width, width)))];
        for (int index = 0; index < count && fields.Length > 0; index++)
        {
            var element = new StoredNode(count == 1 ? name : $"{name}({index + 1})", parent);
            foreach (string field in fields)
            {
                AddArray(Next(ref bytes, MatrixType), element, field, depth + 1);
            }
        }
    }

    /// <summary>MATLAB stores doubles in the smallest type that holds them, so the class is not the type in the file.</summary>
    private void AddNumbers(
        (int Type, ArraySegment<byte> Data) stored, StoredNode parent, string name, long[] shape, bool isInteger)
    {
        NumberFormat format = stored.Type switch
        {
            >= 1 and <= 6 or 12 or 13 => new NumberFormat(
                stored.Type is 1 or 3 or 5 or 12 ? NumberKind.Signed : NumberKind.Unsigned,
                stored.Type >= 12 ? 8 : 1 << ((stored.Type - 1) / 2), isBigEndian),
            7 or 9 => new NumberFormat(NumberKind.Floating, stored.Type == 7 ? 4 : 8, isBigEndian),
            _ => throw file.Damaged($"{Wording.Quote(name)} has the unknown type {stored.Type}"),
        };
        _ = StoredArray.CountOf(shape) * format.Size == stored.Data.Count
            ? new StoredArray(file, name, parent, shape, format, () => StreamOf(stored.Data)) { IsInteger = isInteger }
            : throw file.Damaged($"the numbers of {Wording.Quote(name)} do not match its size");
    }

    private string TextOf((int Type, ArraySegment<byte> Data) stored) => stored.Type switch
    {
        4 or Utf16Type => (isBigEndian ? Encoding.BigEndianUnicode : Encoding.Unicode).GetString(stored.Data).Trim('\0', ' '),
        1 or 2 or Utf8Type => PaddedText.Decode(stored.Data),
        _ => "",
    };

    private IEnumerable<long> Integers(ArraySegment<byte> bytes) =>
        Enumerable.Range(0, Math.Min(bytes.Count / 4, SizeLimits.Nesting))
            .Select(index => (long)new BinaryFields(bytes, isBigEndian).Int32(4 * index));

    private ArraySegment<byte> Next(ref ArraySegment<byte> bytes, int type) =>
        Next(ref bytes) is var element && element.Type == type ? element.Data : throw file.Damaged("an array is missing");

    /// <summary>An element of up to four bytes shares its eight with its tag. Others are padded to a multiple of eight.</summary>
    private (int Type, ArraySegment<byte> Data) Next(ref ArraySegment<byte> bytes)
    {
        var tag = new BinaryFields(bytes, isBigEndian);
        bool isSmall = tag.UInt32(0) >> 16 != 0;
        (int start, long length) = isSmall ? (4, tag.UInt32(0) >> 16) : (8, tag.UInt32(4));
        if (start + length > (isSmall ? Math.Min(8, bytes.Count) : bytes.Count))
        {
            throw file.Damaged("an element reaches beyond the array that holds it");
        }

        ArraySegment<byte> data = bytes.Slice(start, (int)length);
        bytes = bytes[(int)Math.Min(bytes.Count, (start + length + 7) / 8 * 8)..];
        return (tag.Int32(0) & 0xFFFF, data);
    }
}
