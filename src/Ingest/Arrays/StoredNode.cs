using System.Globalization;
using System.Numerics;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Arrays;

/// <summary>A group that a parser builds. It joins its parent as it is made.</summary>
internal class StoredNode : IDataNode
{
    private readonly List<StoredNode> children = [];
    private Dictionary<string, IDataArray>? arrays;

    public StoredNode(string name = "", StoredNode? parent = null)
    {
        (Name, Parent, Path) = (name, parent, parent is null ? "" : $"{parent.Path}/{name}");
        parent?.children.Add(this);
    }

    public string Name { get; }

    public string Path { get; }

    public IDataNode? Parent { get; }

    public IReadOnlyList<IDataNode> Children => children;

    public Dictionary<string, string> Attributes { get; } = [];

    public IEnumerable<string> AttributeNames => Attributes.Keys;

    /// <summary>The arrays below that could be traces.</summary>
    public IEnumerable<Series> Series => children.SelectMany(child =>
        child is StoredArray array ? array.Count > 1 ? [new Series(array.Path, array, this)] : [] : child.Series);

    /// <summary>For use once the parser has finished.</summary>
    public IDataArray? Array(string name) =>
        (arrays ??= children.OfType<IDataArray>().DistinctBy(array => array.Name).ToDictionary(array => array.Name))
            .GetValueOrDefault(name);

    public string? Text(string name) => Attributes.GetValueOrDefault(name);

    public double? Number(string name) =>
        double.TryParse(Text(name), CultureInfo.InvariantCulture, out double number) ? number : null;
}

/// <summary>Numbers that lie in one piece. The parser has checked that the stream can hold as many as the shape says.</summary>
/// <param name="open">Gives a stream that stands at the first number.</param>
internal sealed class StoredArray(
    SourceFile file, string name, StoredNode parent, long[] shape, NumberFormat format, Func<Stream> open)
    : StoredNode(name, parent), IDataArray
{
    private const int BandBytes = 1 << 20;

    public long[] Shape => shape;

    public double Count { get; } = CountOf(shape);

    public bool IsNumeric => true;

    public bool IsInteger { get; init; } = format.Kind != NumberKind.Floating;

    /// <summary>Whether the first axis varies fastest in storage, as in NumPy's Fortran order.</summary>
    public bool IsColumnMajor { get; init; }

    public static double CountOf(long[] shape) => shape.Aggregate(1.0, (count, length) => count * length);

    public string? ReadText() => ReadNumber()?.ToString(CultureInfo.InvariantCulture);

    public double? ReadNumber() => Count == 1 && ReadNumbers() is [double value] && double.IsFinite(value) ? value : null;

    public double[] ReadNumbers()
    {
        using Stream stream = open();
        byte[] bytes = new byte[(long)Count * format.Size];
        stream.ReadExactly(bytes);
        return [.. bytes.Chunk(format.Size).Select(number => format.DecodeAsTyped(number))];
    }

    public T[][] ReadTraces<T>(int timeAxis, Scaling scaling, params ArraySlice[] slices)
        where T : struct, INumberBase<T>
    {
        long[] stored = IsColumnMajor ? [.. Enumerable.Reverse(shape)] : shape;
        var gatherer = new TraceGatherer<T>(
            file, format, scaling, stored, InStorage(timeAxis),
            [.. slices.Select(slice => slice with { Axis = InStorage(slice.Axis) })]);
        int outer = Math.Max(0, System.Array.FindIndex(stored, length => length > 1));
        long rowBytes = (long)(Count / stored[outer]) * format.Size, rows = Math.Clamp(BandBytes / rowBytes, 1, stored[outer]);
        byte[] band = new byte[rows * rowBytes];
        using Stream stream = open();
        for (long row = 0; row < stored[outer]; row += rows)
        {
            long[] origin = new long[stored.Length], bandShape = [.. stored];
            (origin[outer], bandShape[outer]) = (row, Math.Min(rows, stored[outer] - row));
            stream.ReadExactly(band, 0, (int)(bandShape[outer] * rowBytes));
            gatherer.Copy(origin, bandShape, band);
        }

        return gatherer.Traces;

        int InStorage(int axis) => IsColumnMajor ? shape.Length - 1 - axis : axis;
    }
}
