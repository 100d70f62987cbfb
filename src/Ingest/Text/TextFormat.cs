using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;
using RecordingPipeline.Ingest.Tables;

namespace RecordingPipeline.Ingest.Text;

/// <summary>CSV, TSV and blank-separated text, as programs, people and spreadsheets save them.</summary>
internal sealed class TextFormat : IRecordingFormat
{
    private const int SampledLines = 300;
    private const int SampledCharacters = 1 << 18;

    /// <summary>None, because most text files in a folder are not recordings.</summary>
    public IReadOnlyList<string> Extensions => [];

    public bool Recognises(SourceFile file) => TextLines.EncodingOf(file) is not null;

    public FileContents Open(SourceFile file, ReadOptions options) =>
        TableLayout.Open(file, "text", Oriented(file, ReadTable(file, isTimeTable: false), options), options);

    /// <summary>Whether this is a table of numbers, and not one of rates, currents or results.</summary>
    public static bool LooksLikeTraces(SourceFile file)
    {
        if (Path.GetExtension(file.Path).ToLowerInvariant() is not (".csv" or ".tsv" or ".txt" or ".dat" or ".tab" or ".asc"))
        {
            return false;
        }

        List<string> lines = Sample(TextLines.Read(file));
        TextDialect dialect = TextDialect.Detect(lines);
        if (TextHeader.Find(lines, dialect) is not { } header)
        {
            return false;
        }

        string[][] rows = [.. lines.Skip(header.FirstRow).Where(line => line.Length > 0).Select(dialect.Cells)];
        Measure?[] measures =
            [.. header.Names.Select(SignalNames.UnitIn).Concat(header.Units).Select(unit => Unit.Parse(unit)?.Measure)];
        return rows.Sum(cells => cells.Count(dialect.IsNumber)) >= 20
            && 2 * rows.Sum(cells => cells.Count(cell => dialect.Parse(cell) is null)) < rows.Sum(cells => cells.Length)
            && !measures.Any(measure => measure is Measure.Frequency or Measure.Conductance);
    }

    /// <param name="isTimeTable">
    /// Keeps every digit, and refuses numbers that could be read two ways, which no check of scale would catch.
    /// </param>
    public static Table ReadTable(SourceFile file, bool isTimeTable) => ReadTable(file, TextLines.Read(file), null, isTimeTable);

    /// <param name="lines">Enumerated twice.</param>
    /// <param name="dialect">Null to detect it.</param>
    public static Table ReadTable(
        SourceFile file, IEnumerable<(int Number, string Text)> lines, TextDialect? dialect, bool isTimeTable)
    {
        List<string> sample = Sample(lines);
        dialect ??= TextDialect.Detect(sample);
        TextHeader header = TextHeader.Find(sample, dialect) ?? throw file.Refuse(
            "It holds text, but no table of numbers.",
            "Give columns of numbers, separated by commas, semicolons, tabs or spaces.");
        if (isTimeTable && dialect.AmbiguousNumber is { } number)
        {
            throw file.Refuse(
                $"{Wording.Quote(number)} could be a decimal or a number of thousands.",
                "Save the table with commas between cells and points for decimals.");
        }

        string[][] rows = [.. sample.Skip(header.FirstRow).Where(line => !TextDialect.IsComment(line)).Select(dialect.Cells)
            .Where(cells => cells.Any(dialect.IsNumber))];
        Column?[] columns = [.. Enumerable.Range(0, Math.Max(header.Names.Length, rows.Max(cells => (int?)cells.Length) ?? 0))
            .Select(index => ColumnAt(index, header, rows, dialect, keepDoubles: isTimeTable || index == 0))];
        List<Note> notes = new TextRows(file, dialect, columns) { Names = header.Names }.Read(lines.Skip(header.FirstRow));
        if (header.Names.Where((name, index) => name.Length > 0 && columns[index] is null).ToArray() is [_, ..] texts)
        {
            notes.Add($"Left out columns of text: {Wording.List(texts.Select(Wording.Quote))}.");
        }

        return new Table([.. columns.OfType<Column>()], header.Facts) { HasHeader = header.Names.Length > 0, Notes = notes };
    }

    /// <summary>Null for a column of no use. One that states a unit is meant to hold numbers, so text in it is a fault.</summary>
    private static Column? ColumnAt(int index, TextHeader header, string[][] rows, TextDialect dialect, bool keepDoubles)
    {
        string? name = header.Names.ElementAtOrDefault(index) is { Length: > 0 } given ? given : null;
        string? unit = header.Units.ElementAtOrDefault(index) is { Length: > 0 } stated and not "-" ? stated : null;
        var column = new Column(name ?? $"column{index + 1}", unit, keepDoubles) { Position = index };
        string[] cells = [.. rows.Select(row => row.ElementAtOrDefault(index) ?? "")];
        if (!Column.IsLabelName(column.Name) && TextDates.AreSampleTimes(cells))
        {
            return new Column(column.Name, "s", keepDoubles: true) { IsDate = true, Position = index };
        }

        bool isText = !cells.Any(dialect.IsNumber)
            && (cells.Any(cell => dialect.Parse(cell) is null) || (name is null && cells.All(cell => cell.Length == 0)));
        return isText && !Column.IsLabelName(column.Name) && Unit.Parse(column.Unit) is null or { Measure: Measure.Other }
            ? null
            : column;
    }

    private static List<string> Sample(IEnumerable<(int Number, string Text)> lines)
    {
        long characters = 0;
        return [.. lines.Select(line => line.Text).Take(SampledLines)
            .TakeWhile((line, index) => (characters += line.Length) < SampledCharacters || index < 4)];
    }

    /// <summary>A matrix saved with a row for each trial is turned, so that time runs down its columns.</summary>
    public static Table Oriented(SourceFile file, Table table, ReadOptions options)
    {
        int rows = table.RowCount, columns = table.Columns.Count;
        int timeAxis = options.TimeAxis ?? (table.HasHeader || columns <= Math.Max(rows, 20) ? 0 : MatrixOrientation.TimeAxis(
            file, Path.GetFileName(file.Path), rows, columns,
            () => [.. Enumerable.Range(0, Math.Min(rows, 50))
                .Select(row => table.Columns.Select(column => (float)column.Values[row]).ToArray())]));
        if (timeAxis == 0)
        {
            return table;
        }

        file.CheckSize(rows, columns);
        Column[] turned = [.. Enumerable.Range(0, rows).Select(row => new Column($"row{row + 1}", null, keepDoubles: row == 0))];
        foreach (Column column in table.Columns)
        {
            for (int row = 0; row < rows; row++)
            {
                turned[row].Values.Add(column.Values[row]);
            }
        }

        return table with { Columns = turned, HasHeader = false, Notes = [.. table.Notes, "Read each row as a sweep."] };
    }
}
