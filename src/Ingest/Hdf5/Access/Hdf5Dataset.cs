using System.Globalization;
using System.Numerics;
using PureHDF;
using RecordingPipeline.Ingest.Arrays;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Hdf5.Access;

/// <summary>A dataset, read as raw bytes and converted here, because PureHDF converts neither types nor byte order.</summary>
internal sealed class Hdf5Dataset(Hdf5File file, IH5Dataset native, Hdf5Node parent) : Hdf5Node(file, native, parent), IDataArray
{
    private const int LargestMetadataBytes = 1 << 28;

    private readonly IH5Dataset native = native;

    public long[] Shape { get; } = [.. native.Space.Dimensions.Select(length => (long)Math.Min(length, long.MaxValue))];

    public double Count =>
        native.Space.Type == H5DataspaceType.Null ? 0 : Shape.Aggregate(1.0, (count, length) => count * length);

    public bool IsNumeric =>
        native.Type.Class is H5DataTypeClass.FixedPoint or H5DataTypeClass.FloatingPoint or H5DataTypeClass.Enumerated;

    public bool IsInteger => native.Type.Class == H5DataTypeClass.FixedPoint;

    public bool HoldsReferences => native.Type is { Class: H5DataTypeClass.Reference, Size: 8 };

    public int[] LongAxes => [.. Enumerable.Range(0, Shape.Length).Where(axis => Shape[axis] > 1)];

    public double? FillValue =>
        PureHdfInternals.NumberFormatOf(native.Type) is { } format && native.FillValue.Value is { } bytes
        && bytes.Length == format.Size && format.DecodeOne(bytes) is not (0 or double.NaN) and var fill ? fill : null;

    /// <summary>
    /// Whether it could hold traces: several numbers, which are not a MATLAB text or the shape of an empty array.
    /// </summary>
    public bool IsSeries => IsNumeric && Count > 1 && Text("MATLAB_class") != "char" && Number("MATLAB_empty") is null;

    private NumberFormat Format => PureHdfInternals.NumberFormatOf(native.Type) ?? throw File.Source.Refuse(
        $"{Wording.Quote(Path)} holds neither integers of 8 to 64 bits nor IEEE floats of 16 to 64 bits.",
        "Save it as float32 or float64.");

    /// <summary>The samples of a dataset that has one long axis.</summary>
    public T[] ReadVector<T>(Scaling scaling)
        where T : struct, INumberBase<T> => LongAxes switch
        {
            _ when Count == 0 => [],
            [] => [T.CreateTruncating(scaling.Apply(ReadNumbers()[0]))],
            [int axis] => ReadTraces<T>(axis, scaling)[0],
            _ => throw File.Source.Refuse(
                $"{Wording.Quote(Path)} has several dimensions where one is expected.", "Save each sweep as a vector."),
        };

    public T[][] ReadTraces<T>(int timeAxis, Scaling scaling, params ArraySlice[] slices)
        where T : struct, INumberBase<T>
    {
        var gatherer = new TraceGatherer<T>(File.Source, Format, scaling, Shape, timeAxis, slices);
        var storage = new DatasetStorage(this, native);
        storage.Check();
        if (storage.Offset is { } offset && gatherer.HasContiguousRows)
        {
            gatherer.ReadRows(offset);
        }
        else
        {
            storage.Visit(gatherer.Copy);
        }

        return gatherer.Traces;
    }

    public double[] ReadNumbers()
    {
        NumberFormat format = Format;
        return ReadElements(0, format.Size, format.DecodeAsTyped);
    }

    public double? ReadNumber() =>
        IsNumeric && Count == 1 && ReadNumbers() is [double value] && double.IsFinite(value) ? value : null;

    /// <summary>Texts of fixed or variable length, or a MATLAB char vector. Empty for anything else.</summary>
    public string[] ReadTexts()
    {
        if (native.Type.Class == H5DataTypeClass.String)
        {
            return ReadElements(0, native.Type.Size, PaddedText.Decode);
        }

        if (PureHdfInternals.IsVariableText(native.Type) && Count > 0)
        {
            new DatasetStorage(this, native).Check();
            return [.. File.Guarded(() => native.Read<string?[]>()).Select(text => text?.Trim('\0', ' ') ?? "")];
        }

        return IsInteger && Text("MATLAB_class") == "char" && Number("MATLAB_empty") is null && LongAxes.Length <= 1
            ? [string.Concat(ReadNumbers().Select(code => (char)code)).Trim('\0', ' ')]
            : [];
    }

    public string? ReadText() => Count is 0 or > 1000 ? null
        : ReadTexts() is [string text] ? text
        : ReadNumber()?.ToString(CultureInfo.InvariantCulture);

    /// <summary>The addresses of the objects referred to, by the dataset itself or by one member of its rows.</summary>
    public ulong[] ReadReferences(string? member = null) =>
        ReadElements(member is null ? 0 : Member(member).Offset, 8, bytes => BitConverter.ToUInt64(bytes));

    public bool HasMember(string name) =>
        native.Type.Class == H5DataTypeClass.Compound && native.Type.Compound.Members.Any(member => member.Name == name);

    public double[] ReadMemberNumbers(string name)
    {
        CompoundMember member = Member(name);
        NumberFormat format = PureHdfInternals.NumberFormatOf(member.Type)
            ?? throw File.Source.Damaged($"{name} in {Path} is not a number");
        return ReadElements(member.Offset, format.Size, format.DecodeAsTyped);
    }

    public string[] ReadMemberTexts(string name) => ReadElements(Member(name).Offset, Member(name).Type.Size, PaddedText.Decode);

    private CompoundMember Member(string name) =>
        HasMember(name)
            ? native.Type.Compound.Members.First(member => member.Name == name)
            : throw File.Source.Damaged($"{Path} lacks {name}");

    private T[] ReadElements<T>(int offset, int size, Func<ReadOnlySpan<byte>, T> decode)
    {
        if (Count == 0)
        {
            return [];
        }

        var storage = new DatasetStorage(this, native);
        storage.Check();
        byte[] bytes = Count * native.Type.Size <= LargestMetadataBytes
            ? storage.ReadAll()
            : throw File.Source.Damaged($"{Path} is too large for what it describes");
        return [.. Enumerable.Range(0, (int)Count)
            .Select(index => decode(bytes.AsSpan((index * native.Type.Size) + offset, size)))];
    }
}
