using RecordingPipeline.Ingest.Arrow;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Parquet;
using RecordingPipeline.Ingest.Signals;
using RecordingPipeline.Ingest.Tables;
using RecordingPipeline.Ingest.Text;

namespace RecordingPipeline.Ingest;

internal enum TableValue
{
    /// <summary>Returned in Hz.</summary>
    Rate,

    /// <summary>Returned in pA.</summary>
    Current,

    /// <summary>A shape, returned as stored.</summary>
    Kernel,
}

/// <summary>Reads a quantity over time from a text or Arrow table whose header states the units.</summary>
internal static class TimeTable
{
    /// <summary>Times never fall, and two equal ones make a jump. Every number is finite.</summary>
    /// <exception cref="RecordingException">The table is not of that kind.</exception>
    public static (double[] TimeMs, double[] Values) Read(string path, TableValue kind) => SourceFile.Use(path, file =>
    {
        string example = kind switch { TableValue.Rate => "rate_Hz", TableValue.Current => "current_pA", _ => "conductance" };
        string layout = $"Give a CSV or Arrow table with a header such as time_s,{example}.";
        Table table = ForeignFormats.Refusal(file) is { } refusal ? throw refusal
            : ArrowFormat.IsArrow(file) ? ArrowFormat.ReadTable(file, keepDoubles: true)
            : new ParquetFormat().Recognises(file) ? ParquetFormat.ReadTable(file, keepDoubles: true)
            : TextLines.EncodingOf(file) is not null ? TextFormat.ReadTable(file, isTimeTable: true)
            : throw file.Refuse("The file is not a table.", layout);

        Column time = table.Columns.FirstOrDefault(column => Unit.FactorOf(column.Unit, Measure.Time) is not null)
            ?? throw file.Refuse("No column states a unit of time.", layout);
        (Column column, double factor) = ValueColumn(file, table, time, kind, layout);
        double milliseconds = Unit.FactorOf(time.Unit, Measure.Time)!.Value;
        double[] timeMs = [.. Enumerable.Range(0, table.RowCount).Select(row => time.Values[row] * milliseconds)];
        double[] values = [.. Enumerable.Range(0, table.RowCount).Select(row => column.Values[row] * factor)];
        Check(file, timeMs, values, kind);
        return (timeMs, values);
    });

    private static (Column Column, double Factor) ValueColumn(
        SourceFile file, Table table, Column time, TableValue kind, string layout)
    {
        Measure? measure = kind switch { TableValue.Rate => Measure.Frequency, TableValue.Current => Measure.Current, _ => null };
        Column[] found = [.. table.Columns.Where(column => column != time && !column.HasLabels
            && (measure is null ? column.Name != "column1" : Unit.FactorOf(column.Unit, measure.Value) is not null))];
        return found switch
        {
            [Column only] => (only, measure is null ? 1 : Unit.FactorOf(only.Unit, measure.Value)!.Value),
            [] when measure is null => throw file.Refuse("There is no column of values beside the time.", layout),
            [] => throw file.Refuse($"No column states a unit of {kind.ToString().ToLowerInvariant()}.", layout),
            _ => throw file.Refuse(
                $"Several columns could hold the values: {Wording.List(found.Select(column => Wording.Quote(column.Name)))}.",
                "Keep the time and one of them."),
        };
    }

    private static void Check(SourceFile file, double[] timeMs, double[] values, TableValue kind)
    {
        if (timeMs.Length < 2)
        {
            throw file.Refuse("The table has fewer than two rows.", "Give the value at two times or more.");
        }

        for (int row = 0; row < timeMs.Length; row++)
        {
            string? fault = !double.IsFinite(timeMs[row] + values[row]) ? "lacks a number"
                : row > 0 && timeMs[row] < timeMs[row - 1] ? "is earlier than the row before it"
                : kind == TableValue.Rate && values[row] < 0 ? "has a negative rate"
                : null;
            if (fault is not null)
            {
                throw file.Refuse($"Row {row + 1} of the data {fault}.", "Mend or remove that row.");
            }
        }
    }
}
