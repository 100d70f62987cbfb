using System.Numerics;
using System.Runtime.InteropServices;
using Apache.Arrow;
using Apache.Arrow.Types;
using Parquet;
using Parquet.Data;
using Parquet.Schema;
using ParquetField = Parquet.Schema.Field;

namespace RecordingPipeline.Ingest.Parquet;

/// <summary>A column of numbers, times or labels, or of a list of numbers in each row, read into an Arrow array.</summary>
internal sealed class ParquetColumn(string name, DataField leaf)
{
    private static readonly Type[] Numbers =
    [
        typeof(float), typeof(double), typeof(decimal), typeof(bool), typeof(sbyte), typeof(byte), typeof(short), typeof(ushort),
        typeof(int), typeof(uint), typeof(long), typeof(ulong),
    ];

    public string Name => name;

    public IArrowType Type => IsList ? new ListType(ItemType) : ItemType;

    private bool IsList => leaf.MaxRepetitionLevel > 0;

    private bool IsText => leaf.ClrType == typeof(string) || leaf.ClrType == typeof(ReadOnlyMemory<char>);

    /// <summary>As <see cref="ParquetFraming"/> marks it.</summary>
    private bool IsHalf => leaf.SchemaElement is { TypeLength: 2, LogicalType.BSON: not null };

    private bool IsDate => leaf.ClrType == typeof(DateTime);

    private IArrowType ItemType =>
        IsText ? StringType.Default : IsDate ? new TimestampType(TimeUnit.Nanosecond, (string?)null) : DoubleType.Default;

    /// <summary>Null for a column of no use.</summary>
    public static ParquetColumn? Of(ParquetField field) =>
        (field as DataField ?? (field as ListField)?.Item as DataField) is { MaxRepetitionLevel: <= 1 } leaf
        && new ParquetColumn(field.Name, leaf) is var column
        && (Numbers.Contains(leaf.ClrType)
            || (!column.IsList && (column.IsDate || column.IsHalf || (column.IsText && Tables.Column.IsLabelName(field.Name)))))
            ? column
            : null;

    public async Task<IArrowArray> ReadAsync(ParquetRowGroupReader group)
    {
        if (IsText)
        {
            string?[] labels = new string?[group.RowCount];
            await group.ReadAsync(leaf, labels.AsMemory()).ConfigureAwait(false);
            return new StringArray.Builder().AppendRange(labels).Build();
        }

        if (IsHalf)
        {
            byte[]?[] pairs = new byte[group.RowCount][];
            await group.ReadAsync(leaf, pairs.AsMemory()).ConfigureAwait(false);
            return new DoubleArray.Builder()
                .AppendRange(pairs.Select(pair => pair is null ? double.NaN : (double)BitConverter.ToHalf(pair))).Build();
        }

        using RawColumnData raw = await group.ReadRawColumnDataBaseAsync(leaf).ConfigureAwait(false);
        int count = checked((int)group.GetMetadata(leaf)!.MetaData!.NumValues);
        return raw switch
        {
            RawColumnData<DateTime> dates => Dates(dates, count),
            RawColumnData<bool> flags => Build(flags, count, flag => flag ? 1 : 0),
            RawColumnData<float> values => Build(values, count),
            RawColumnData<double> values => Build(values, count),
            RawColumnData<decimal> values => Build(values, count),
            RawColumnData<sbyte> values => Build(values, count),
            RawColumnData<byte> values => Build(values, count),
            RawColumnData<short> values => Build(values, count),
            RawColumnData<ushort> values => Build(values, count),
            RawColumnData<int> values => Build(values, count),
            RawColumnData<uint> values => Build(values, count),
            RawColumnData<long> values => Build(values, count),
            _ => Build((RawColumnData<ulong>)raw, count),
        };
    }

    private static ArrowBuffer BufferOf<T>(List<T> values)
        where T : struct => new(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(values)).ToArray());

    private TimestampArray Dates(RawColumnData<DateTime> raw, int count)
    {
        var builder = new TimestampArray.Builder((TimestampType)ItemType);
        for (int index = 0, next = 0; index < count; index++)
        {
            _ = IsPresent(raw, index)
                ? builder.Append(new DateTimeOffset(raw.Values[next++].Ticks, TimeSpan.Zero))
                : builder.AppendNull();
        }

        return builder.Build();
    }

    private IArrowArray Build<T>(RawColumnData<T> raw, int count)
        where T : struct, INumberBase<T> => Build(raw, count, double.CreateTruncating);

    /// <summary>
    /// Only values that are present are stored. A definition level tells a missing value from an empty list, and a repetition
    /// level of 0 starts a row.
    /// </summary>
    private IArrowArray Build<T>(RawColumnData<T> raw, int count, Func<T, double> convert)
        where T : struct
    {
        List<double> values = new(count);
        List<int> starts = [];
        int itemLevel = IsList ? leaf.MaxDefinitionLevel - (leaf.IsNullable ? 1 : 0) : 0;
        for (int index = 0, next = 0; index < count; index++)
        {
            if (IsList && raw.RepetitionLevels[index] == 0)
            {
                starts.Add(values.Count);
            }

            if (itemLevel == 0 || raw.DefinitionLevels[index] >= itemLevel)
            {
                values.Add(IsPresent(raw, index) ? convert(raw.Values[next++]) : double.NaN);
            }
        }

        var items = new DoubleArray(BufferOf(values), ArrowBuffer.Empty, values.Count, 0, 0);
        return IsList
            ? new ListArray(Type, starts.Count, BufferOf<int>([.. starts, values.Count]), items, ArrowBuffer.Empty)
            : items;
    }

    private bool IsPresent(RawColumnData raw, int index) =>
        leaf.MaxDefinitionLevel == 0 || raw.DefinitionLevels[index] == leaf.MaxDefinitionLevel;
}
