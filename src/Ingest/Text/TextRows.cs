using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;
using RecordingPipeline.Ingest.Tables;

namespace RecordingPipeline.Ingest.Text;

/// <summary>Fills columns from lines of text. A cell that should be a number and is not stops the read, with its line.</summary>
/// <param name="columns">Null for a column of text that is of no use.</param>
internal sealed class TextRows(SourceFile file, TextDialect dialect, Column?[] columns)
{
    private readonly List<Range> cells = [];
    private readonly TextDates dates = new();
    private readonly double[] numbers = new double[columns.Length];
    private readonly bool[] holdsLabels = [.. columns.Select(column => column is not null && Column.IsLabelName(column.Name))];

    /// <summary>The header's cells. It recurs where files were joined end to end.</summary>
    public string[] Names { get; init; } = [];

    /// <returns>Notes on what was left out.</returns>
    public List<Note> Read(IEnumerable<(int Number, string Text)> lines)
    {
        (int Line, RecordingException Refusal)? footer = null;
        int blankLine = 0, innerBlankLine = 0, shortLine = 0;
        long rows = 0;
        foreach ((int number, string line) in lines)
        {
            dialect.Split(line, cells);
            if (cells.Count == 0 || TextDialect.IsComment(line)
                || (cells.Count == 1 && line != "\"\"" && TextDialect.Bare(line.AsSpan(cells[0])).IsEmpty))
            {
                blankLine = TextDialect.IsComment(line) ? blankLine : number;
            }
            else if (ParseCells(line) is not { } fault)
            {
                Add(line, footer?.Refusal);
                innerBlankLine = innerBlankLine == 0 && rows > 0 ? blankLine : innerBlankLine;
                shortLine = cells.Count < columns.Length ? number : 0;
                file.CheckSize(columns.Length > SizeLimits.Sweeps ? 1 : columns.Length, ++rows);
            }
            else if (dialect.Cells(line).SequenceEqual(Names))
            {
                // Text before a repeated header was the title of the next sweep, as in PatchMaster's export.
                footer = null;
            }
            else
            {
                footer ??= (number, Refusal(number, line, fault));
                if (fault > 0 && dialect.Parse(TextDialect.Bare(line.AsSpan(cells[0]))) is not null || rows == 0)
                {
                    throw footer.Value.Refusal;
                }
            }
        }

        return [.. Notes(footer?.Line, innerBlankLine, shortLine)];
    }

    /// <summary>The index of the first cell that does not fit, or null.</summary>
    private int? ParseCells(string line)
    {
        for (int index = 0; index < columns.Length; index++)
        {
            if (columns[index] is not null && !holdsLabels[index])
            {
                ReadOnlySpan<char> cell = index < cells.Count ? TextDialect.Bare(line.AsSpan(cells[index])) : "";
                double? parsed = (columns[index]!.IsDate ? dates.Seconds(cell, index) : null) ?? dialect.Parse(cell);
                if (parsed is not { } value)
                {
                    return index;
                }

                numbers[index] = value;
            }
        }

        return cells.Count > columns.Length ? columns.Length : null;
    }

    private void Add(string line, RecordingException? earlierFault)
    {
        // Text is a footer only if no numbers follow it.
        if (earlierFault is not null)
        {
            throw earlierFault;
        }

        for (int index = 0; index < columns.Length; index++)
        {
            if (holdsLabels[index])
            {
                columns[index]!.AddLabel(index < cells.Count ? TextDialect.Bare(line.AsSpan(cells[index])).ToString() : null);
            }
            else
            {
                columns[index]?.Values.Add(numbers[index]);
            }
        }
    }

    private RecordingException Refusal(int number, string line, int fault) => fault == columns.Length
        ? file.Refuse(
            $"Line {number} has {cells.Count} cells, but the table has {columns.Length} columns.", "Mend or remove that line.")
        : file.Refuse(
            $"Line {number} has {Wording.Quote(line[cells[fault]].Trim())} in column {Wording.Quote(columns[fault]!.Name)}, "
            + "where a number should be.",
            $"Write a number with the decimal mark '{dialect.DecimalMark}', or NaN for a missing one.");

    private IEnumerable<Note> Notes(int? footerLine, int innerBlankLine, int shortLastLine)
    {
        if (footerLine is not null)
        {
            yield return $"Left out the text from line {footerLine} to the end.";
        }

        if (innerBlankLine > 0 && columns.Length == 1)
        {
            yield return Note.Warning($"Skipped empty lines, the first being line {innerBlankLine}. "
                + "If they stand for missing samples, write NaN on them.");
        }

        if (shortLastLine > 0)
        {
            yield return Note.Warning(
                $"The last row (line {shortLastLine}) is incomplete: the sweeps differ in length, or the file was cut short.");
        }
    }
}
