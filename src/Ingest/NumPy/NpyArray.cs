using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using RecordingPipeline.Ingest.Arrays;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.NumPy;

/// <summary>
/// An array in the format of numpy.lib.format, versions 1 to 3: a Python dictionary as text, then the elements.
/// </summary>
/// <param name="length">Of the whole, header included.</param>
internal sealed partial class NpyArray(SourceFile file, string name, long length, Func<Stream> open)
{
    private const int LongestHeader = 1 << 20;
    private const int LongestText = 4096;

    private int dataOffset;

    public static ReadOnlySpan<byte> Signature => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public string Name => name;

    /// <returns>Whether it holds numbers or text.</returns>
    public bool AddTo(StoredNode root)
    {
        string header = ReadHeader();
        long[] shape = Shape().Match(header) is { Success: true } match
            ? [.. match.Groups[1].Captures.Select(size => long.Parse(size.Value, CultureInfo.InvariantCulture))]
            : throw file.Damaged($"{Wording.Quote(name)} has no shape");
        if (PlainType().Match(header) is not { Success: true } plain)
        {
            return AddFields(root, header, shape);
        }

        if (ElementType.Parse(plain.Groups[1].Value) is not { } type)
        {
            return false;
        }

        double count = RequireElements(shape, type.Size);
        if (type.Format is not null)
        {
            Add(root, name, shape, type, OpenData, isColumnMajor: FortranOrder().IsMatch(header));
        }
        else if (count == 1 && type.Size <= LongestText)
        {
            root.Attributes[name] = type.Encoding.GetString(ReadData(type.Size)).Trim('\0', ' ');
        }

        return true;
    }

    /// <summary>
    /// A structured vector is a table, as pandas' to_records and numpy.genfromtxt give: each field is an array.
    /// </summary>
    private bool AddFields(StoredNode root, string header, long[] shape)
    {
        (string Name, ElementType? Type)[] fields =
            [.. Field().Matches(header).Select(field => (field.Groups[1].Value, ElementType.Parse(field.Groups[2].Value)))];

        // Any other bracket than those of the fields and the shape belongs to a nested field or a subarray.
        if (shape.Length != 1 || fields.Length == 0 || fields.Any(field => field.Type is null)
            || Field().Replace(header, "").Count(letter => letter == '(') != 1)
        {
            return false;
        }

        int rowBytes = checked((int)fields.Sum(field => (long)field.Type!.Size)), offset = 0;
        int rows = (int)RequireElements(shape, rowBytes);
        var records = new Lazy<byte[]>(() => ReadData((long)rows * rowBytes));
        var table = new StoredNode(name, root);
        foreach ((string field, ElementType? type) in fields)
        {
            (int start, int size) = (offset, type!.Size);
            offset += size;
            if (type.Format is not null)
            {
                Add(table, field, shape, type, () => Column(records.Value, start, size, rowBytes), isColumnMajor: false);
            }
        }

        return true;
    }

    private static MemoryStream Column(byte[] records, int start, int size, int rowBytes)
    {
        var column = new MemoryStream(records.Length / rowBytes * size);
        for (long at = start; at < records.Length; at += rowBytes)
        {
            column.Write(records, (int)at, size);
        }

        column.Position = 0;
        return column;
    }

    private void Add(StoredNode parent, string label, long[] shape, ElementType type, Func<Stream> data, bool isColumnMajor)
    {
        var array = new StoredArray(file, label, parent, shape, type.Format!.Value, data) { IsColumnMajor = isColumnMajor };
        if (type.TimeUnit is { } unit)
        {
            array.Attributes["unit"] = unit;
        }
    }

    private double RequireElements(long[] shape, int size) =>
        StoredArray.CountOf(shape) is var count && dataOffset + (count * size) <= length
            ? count
            : throw file.Damaged($"{Wording.Quote(name)} has fewer values than its shape says");

    private string ReadHeader()
    {
        using Stream stream = open();
        byte[] start = new byte[12];
        stream.ReadExactly(start);
        (int prefix, long size) =
            start[6] == 1 ? (10, new BinaryFields(start).UInt16(8)) : (12, new BinaryFields(start).UInt32(8));
        if (!start.AsSpan().StartsWith(Signature) || size < 2 || size > Math.Min(LongestHeader, length))
        {
            throw file.Damaged($"{Wording.Quote(name)} has no NumPy header");
        }

        dataOffset = prefix + (int)size;
        byte[] rest = new byte[dataOffset - start.Length];
        stream.ReadExactly(rest);
        return PaddedText.Decode([.. start[prefix..], .. rest]);
    }

    /// <summary>An entry of an archive cannot seek.</summary>
    private Stream OpenData()
    {
        Stream stream = open();
        stream.ReadExactly(new byte[dataOffset]);
        return stream;
    }

    private byte[] ReadData(long count)
    {
        using Stream stream = OpenData();
        byte[] bytes = new byte[count];
        stream.ReadExactly(bytes);
        return bytes;
    }

    [GeneratedRegex(@"['""]shape['""]\s*:\s*\(\s*(?:([0-9]{1,18})L?\s*(?:,\s*|(?=\)))){0,32}\)")]
    private static partial Regex Shape();

    [GeneratedRegex(@"['""]descr['""]\s*:\s*['""]([^'""]*)")]
    private static partial Regex PlainType();

    [GeneratedRegex(@"['""]fortran_order['""]\s*:\s*True")]
    private static partial Regex FortranOrder();

    [GeneratedRegex(@"\('([^']{0,200})',\s*'([^']{1,20})'\)")]
    private static partial Regex Field();

    [GeneratedRegex(@"^([<>|=])([biufmMSUV])([0-9]{1,6})(?:\[(s|ms|us|ns)\])?$")]
    private static partial Regex TypeCode();

    /// <param name="Format">Null for text and padding.</param>
    private sealed record ElementType(int Size, NumberFormat? Format, Encoding Encoding, string? TimeUnit)
    {
        /// <summary>Null for objects, complex numbers and extended precision.</summary>
        public static ElementType? Parse(string text)
        {
            if (TypeCode().Match(text) is not { Success: true } code)
            {
                return null;
            }

            (bool isBigEndian, char kind) = (code.Groups[1].Value == ">", code.Groups[2].Value[0]);
            int size = int.Parse(code.Groups[3].Value, CultureInfo.InvariantCulture);
            NumberKind number =
                kind switch { 'f' => NumberKind.Floating, 'u' or 'b' => NumberKind.Unsigned, _ => NumberKind.Signed };
            return kind switch
            {
                'U' => new ElementType(4 * size, null, new UTF32Encoding(isBigEndian, byteOrderMark: false), null),
                'S' or 'V' => new ElementType(size, null, Encoding.UTF8, null),
                _ when size is 1 or 2 or 4 or 8 => new ElementType(
                    size, new NumberFormat(number, size, isBigEndian), Encoding.UTF8,
                    code.Groups[4].Success ? code.Groups[4].Value : null),
                _ => null,
            };
        }
    }
}
