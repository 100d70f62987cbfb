using Apache.Arrow;
using Apache.Arrow.Types;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Arrow;

/// <summary>Reads Arrow arrays of any numeric, text or list type. A null is NaN, whatever lies beneath it.</summary>
internal static class ArrowValues
{
    public static bool IsNumeric(IArrowType type) =>
        type is DictionaryType dictionary
            ? IsNumeric(dictionary.ValueType)
            : FormatOf(type) is not null || type is Decimal128Type or BooleanType;

    public static bool IsText(IArrowType type) =>
        type is DictionaryType dictionary
            ? IsText(dictionary.ValueType)
            : type is StringType or LargeStringType or StringViewType;

    /// <summary>Of a list, the type of its items; otherwise null.</summary>
    public static IArrowType? ItemType(IArrowType type) =>
        type is ListType or LargeListType or FixedSizeListType ? ((NestedType)type).Fields[0].DataType : null;

    public static string? TimeUnitOf(IArrowType type) => type is TimeBasedType timed
        ? timed.Unit switch { TimeUnit.Second => "s", TimeUnit.Millisecond => "ms", TimeUnit.Microsecond => "us", _ => "ns" }
        : null;

    /// <summary>The items of a list array, and which of them make one row.</summary>
    public static (IArrowArray Items, int Start, int Count) ListAt(IArrowArray list, int row)
    {
        (IArrowArray items, long start, long end) = list switch
        {
            ListArray plain => (plain.Values, (long)plain.ValueOffsets[row], (long)plain.ValueOffsets[row + 1]),
            LargeListArray large => (large.Values, large.ValueOffsets[row], large.ValueOffsets[row + 1]),
            _ => (((FixedSizeListArray)list).Values, (long)row * SizeOf(list), (row + 1L) * SizeOf(list)),
        };
        return start < 0 || end < start || end > items.Length
            ? throw new InvalidDataException("a list reaches beyond its items")
            : (items, (int)start, list.IsNull(row) ? 0 : (int)(end - start));

        static int SizeOf(IArrowArray array) => ((FixedSizeListType)array.Data.DataType).ListSize;
    }

    public static void ReadNumbers(IArrowArray array, int start, Span<double> numbers)
    {
        if (FormatOf(array.Data.DataType) is { } format)
        {
            format.Decode(array.Data.Buffers[1].Span[checked((array.Offset + start) * format.Size)..], 1, numbers, Scaling.None);
        }

        bool needsEachValue = array.NullCount > 0 || array is DictionaryArray or Decimal128Array or BooleanArray;
        for (int index = 0; needsEachValue && index < numbers.Length; index++)
        {
            numbers[index] = array.IsNull(start + index) ? double.NaN : array switch
            {
                Decimal128Array decimals => decimals.GetSqlDecimal(start + index)!.Value.ToDouble(),
                BooleanArray flags => flags.GetValue(start + index) == true ? 1 : 0,
                DictionaryArray coded => NumberAt(coded.Dictionary, (int)NumberAt(coded.Indices, start + index)),
                _ => numbers[index],
            };
        }
    }

    public static double NumberAt(IArrowArray array, int row)
    {
        double number = 0;
        ReadNumbers(array, row, new Span<double>(ref number));
        return number;
    }

    public static string? TextAt(IArrowArray array, int row) => array.IsNull(row) ? null : array switch
    {
        DictionaryArray coded => TextAt(coded.Dictionary, (int)NumberAt(coded.Indices, row)),
        _ => ((IReadOnlyList<string>)array)[row],
    };

    private static NumberFormat? FormatOf(IArrowType type) => type switch
    {
        IntegerType integer => new NumberFormat(integer.IsSigned ? NumberKind.Signed : NumberKind.Unsigned, integer.BitWidth / 8),
        FloatingPointType floating => new NumberFormat(NumberKind.Floating, floating.BitWidth / 8),
        TimeBasedType timed => new NumberFormat(NumberKind.Signed, timed.BitWidth / 8),
        _ => null,
    };
}
