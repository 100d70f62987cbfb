using Apache.Arrow;
using Apache.Arrow.Types;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;
using Column = RecordingPipeline.Ingest.Tables.Column;
using Table = RecordingPipeline.Ingest.Tables.Table;

namespace RecordingPipeline.Ingest.Arrow;

/// <summary>Collects record batches into columns. A table with a list in each row is unrolled into the long form.</summary>
internal sealed class ArrowTableBuilder
{
    private readonly SourceFile file;
    private readonly Schema schema;
    private readonly List<(int Index, Column Column)> fields = [];
    private readonly int[] lists;
    private readonly Column? rowNumbers;
    private readonly double[] buffer = new double[4096];
    private long rows;
    private long listRows;

    public ArrowTableBuilder(SourceFile file, Schema schema, bool keepDoubles)
    {
        (this.file, this.schema) = (file, schema);
        LayoutVersion.Check(file, schema.Metadata?.GetValueOrDefault(LayoutVersion.Key));
        foreach ((int index, Field field) in schema.FieldsList.Index())
        {
            IArrowType type = ArrowValues.ItemType(field.DataType) ?? field.DataType;
            if (ArrowValues.IsNumeric(type) || (ArrowValues.IsText(field.DataType) && Column.IsLabelName(field.Name)))
            {
                StatedFacts facts = StatedFacts.Of(field.Metadata ?? new Dictionary<string, string>());
                string? timeUnit = ArrowValues.TimeUnitOf(type), sweepId = facts.First("trial");
                bool mayBeTime = index == 0 || timeUnit is not null;
                fields.Add((index, new Column(field.Name, timeUnit ?? facts.Unit, keepDoubles || mayBeTime)
                {
                    IsDate = type is TimestampType,
                    SweepId = sweepId,
                    Signal = sweepId is null ? null : "vm",
                    CurrentPa = facts.Number("currentpa"),
                }));
            }
        }

        lists = [.. fields.Select(field => field.Index)
            .Where(index => ArrowValues.ItemType(schema.FieldsList[index].DataType) is not null)];
        rowNumbers = lists.Length > 0 && !fields.Any(field => SignalNames.IsTrial(field.Column.Name))
            ? new Column("trial", null, true)
            : null;
    }

    public Table ToTable()
    {
        IEnumerable<KeyValuePair<string, string>> rates = schema.FieldsList
            .SelectMany(field => field.Metadata ?? new Dictionary<string, string>())
            .Where(pair => StatedFacts.Key(pair.Key).Contains("rate"));
        return new Table(
            [.. fields.Select(entry => entry.Column).Append(rowNumbers).OfType<Column>()],
            StatedFacts.Of((schema.Metadata ?? new Dictionary<string, string>()).Concat(rates)));
    }

    public void Add(RecordBatch batch)
    {
        if (fields.Any(field => batch.Column(field.Index).Length != batch.Length))
        {
            throw file.Damaged("the columns of a batch differ in length");
        }

        if (lists.Length > 0)
        {
            for (int row = 0; row < batch.Length; row++)
            {
                AddListRow(batch, row);
            }

            return;
        }

        file.CheckSize(fields.Count, rows += batch.Length);
        foreach ((int index, Column column) in fields)
        {
            Append(column, batch.Column(index), 0, batch.Length);
        }
    }

    private void AddListRow(RecordBatch batch, int row)
    {
        int length = lists.Max(index => ArrowValues.ListAt(batch.Column(index), row).Count);
        SizeLimits.Check(file.Path, ++listRows, length, rows += length);
        foreach ((int index, Column column) in fields.OrderBy(field => !lists.Contains(field.Index)))
        {
            (IArrowArray items, int start, int count) = lists.Contains(index)
                ? ArrowValues.ListAt(batch.Column(index), row)
                : (batch.Column(index), row, Math.Min(1, length));
            Append(column, items, start, count);
            Repeat(
                column,
                lists.Contains(index) || count == 0 ? double.NaN : column.Values[column.Values.Count - 1],
                length - count);
        }

        Repeat(rowNumbers, listRows - 1, length);
    }

    private static void Repeat(Column? column, double value, int count)
    {
        for (int index = 0; column is not null && index < count; index++)
        {
            column.Values.Add(value);
        }
    }

    private void Append(Column column, IArrowArray array, int start, int count)
    {
        if (ArrowValues.IsText(array.Data.DataType))
        {
            for (int row = start; row < start + count; row++)
            {
                column.AddLabel(ArrowValues.TextAt(array, row));
            }

            return;
        }

        for (int done = 0; done < count; done += buffer.Length)
        {
            Span<double> numbers = buffer.AsSpan(0, Math.Min(buffer.Length, count - done));
            ArrowValues.ReadNumbers(array, start + done, numbers);
            foreach (double number in numbers)
            {
                column.Values.Add(number);
            }
        }
    }
}
