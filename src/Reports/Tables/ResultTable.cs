using System.Globalization;
using Apache.Arrow;
using Apache.Arrow.Ipc;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Reports.Tables;

/// <summary>Named columns with units, written as Arrow or CSV. It refers to its arrays and does not copy them.</summary>
/// <param name="kind">What the table is, such as timecourse or prediction. It is stored in the schema's metadata.</param>
internal sealed class ResultTable(string kind)
{
    private const int RowsPerBatch = 1 << 16;
    private const int FileBufferBytes = 1 << 16;

    private readonly List<Column> columns = [];
    private readonly List<List<Column>> appended = [];

    public string Kind => kind;

    /// <summary>The column name and unit of a cumulant of Vm: vm_mean_mV, vm_k2_mV2 and so on.</summary>
    public static (string Name, string Unit) Cumulant(int order) =>
        order == 1 ? ("vm_mean_mV", "mV") : ($"vm_k{order}_mV{order}", $"mV^{order}");

    /// <summary>Rounded to the picosecond, so that 30 ms equals the 0.03 that a user types.</summary>
    public static double Seconds(double timeMs) => Math.Round(timeMs * 1e9) / 1e12;

    /// <summary>Adds time_s.</summary>
    public ResultTable AddTime(TimeGrid times) => Add(new ComputedColumn("time_s", "s", times.Count, row => Seconds(times[row])));

    /// <summary>Adds trial, the position among the analysed trials from 0, and sweep, the id that the file gives it.</summary>
    public ResultTable AddTrials(Ensemble traces, IReadOnlyList<string> trialIds)
    {
        var positions = traces.Trials.Index()
            .DistinctBy(each => each.Item.Id).ToDictionary(each => each.Item.Id, each => each.Index);
        int[] trials = [.. trialIds.Select(id => positions.GetValueOrDefault(id, CountColumn.Missing))];
        return Add(new CountColumn("trial", trials)).Add(new TextColumn("sweep", trialIds));
    }

    /// <summary>The cumulants of Vm, the mean first.</summary>
    public static IEnumerable<Column> CumulantColumns(IEnumerable<double[]> byOrder, string prefix = "") => byOrder.Select(
        (values, index) => new NumberColumn(prefix + Cumulant(index + 1).Name, Cumulant(index + 1).Unit, values));

    /// <summary>One or more tables with the same columns, one below the other.</summary>
    public static ResultTable Stack(IEnumerable<ResultTable> parts) => parts.Aggregate((above, below) => above.Append(below));

    public ResultTable AddCumulants(IReadOnlyList<double[]> byOrder, string prefix = "") =>
        CumulantColumns(byOrder, prefix).Aggregate(this, (table, column) => table.Add(column));

    /// <summary>NaN is written as null.</summary>
    public ResultTable Add(string name, string unit, ReadOnlyMemory<double> values) => Add(new NumberColumn(name, unit, values));

    public ResultTable AddConstant(string name, string unit, int length, double value) =>
        Add(new ComputedColumn(name, unit, length, _ => value));

    public ResultTable Add(Column column)
    {
        if (columns.Count > 0 && column.Length != columns[0].Length)
        {
            throw new ArgumentException(
                $"{column.Name} has {column.Length} rows, and the table {columns[0].Length}.", nameof(column));
        }

        if (columns.Exists(other => other.Name == column.Name))
        {
            throw new ArgumentException($"The table already has a column {column.Name}.", nameof(column));
        }

        columns.Add(column);
        return this;
    }

    /// <summary>Puts the rows of a table with the same columns below these.</summary>
    public ResultTable Append(ResultTable below)
    {
        if (!below.columns.Select(column => column.Name).SequenceEqual(columns.Select(column => column.Name)))
        {
            throw new ArgumentException("The tables have different columns.", nameof(below));
        }

        appended.AddRange(below.Blocks);
        return this;
    }

    /// <summary>A copy of a column of numbers or counts, with NaN for null.</summary>
    public double[] Numbers(string name) =>
    [
        .. Parts(name, isText: false).SelectMany(part => part is Int32Array counts
            ? counts.Select(count => count ?? double.NaN)
            : ((DoubleArray)part).Select(value => value ?? double.NaN)),
    ];

    public string?[] Texts(string name) => [.. Parts(name, isText: true).SelectMany(part => (IEnumerable<string?>)part)];

    /// <summary>Writes CSV if the path ends in .csv, and an uncompressed Arrow IPC file otherwise.</summary>
    public void Write(string path)
    {
        using FileStream file = ResultFiles.Create(path, FileBufferBytes);
        if (path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase))
        {
            WriteCsv(file);
        }
        else
        {
            WriteArrow(file);
        }
    }

    /// <summary>Writes the table into a folder, named after its kind.</summary>
    public void WriteInto(string folder, OutputSettings settings)
    {
        Write(Path.Combine(folder, kind + ".arrow"));
        if (settings.Csv)
        {
            Write(Path.Combine(folder, kind + ".csv"));
        }
    }

    public void WriteArrow(Stream file)
    {
        string version = ResultFiles.FormatVersion.ToString(CultureInfo.InvariantCulture);
        var schema = new Schema(columns.Select(FieldOf), [new("vmpipe.table", kind), new("vmpipe.format_version", version)]);
        using var writer = new ArrowFileWriter(file, schema, leaveOpen: true);
        writer.WriteStart();
        foreach (var block in Blocks)
        {
            for (int start = 0; start < block[0].Length; start += RowsPerBatch)
            {
                int count = Math.Min(RowsPerBatch, block[0].Length - start);
                using var batch = new RecordBatch(schema, block.ConvertAll(column => column.Slice(start, count)), count);
                writer.WriteRecordBatch(batch);
            }
        }

        writer.WriteEnd();
    }

    private IEnumerable<List<Column>> Blocks => appended.Prepend(columns);

    private IEnumerable<IArrowArray> Parts(string name, bool isText)
    {
        string[] names = [.. columns.Where(column => column is TextColumn == isText).Select(column => column.Name)];
        return names.Contains(name)
            ? Blocks.Select(block => block.Find(column => column.Name == name)!).Select(column => column.Slice(0, column.Length))
            : throw new KeyNotFoundException($"The table {kind} has no column '{name}' of {(isText ? "text" : "numbers")}."
                + (names.Length > 0 ? Suggestion.Choose(name, names) : ""));
    }

    private static Field FieldOf(Column column) =>
        new(column.Name, column.Type, nullable: true, column.Unit.Length == 0 ? null : [new("unit", column.Unit)]);

    private void WriteCsv(Stream file)
    {
        var csv = new CsvWriter(file);
        columns.ForEach(column => csv.Write(column.Name));
        csv.EndRow();
        foreach (var block in Blocks)
        {
            for (int row = 0; row < block[0].Length; row++)
            {
                foreach (var column in block)
                {
                    column.WriteCell(row, csv);
                }

                csv.EndRow();
            }
        }
    }
}
