using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Text;

/// <summary>What stands above the numbers: titles and comments, the columns' names, and perhaps a row of their units.</summary>
/// <param name="FirstRow">The index of the first line of numbers.</param>
/// <param name="Names">Empty if the columns have none.</param>
internal sealed record TextHeader(int FirstRow, string[] Names, string[] Units, StatedFacts Facts)
{
    /// <summary>Null if the lines hold no rows of numbers.</summary>
    public static TextHeader? Find(IReadOnlyList<string> lines, TextDialect dialect)
    {
        string[][] rows = [.. lines.Select(line => TextDialect.IsComment(line) ? [] : dialect.Cells(line))];
        string[][] numeric = [.. rows.Where(cells => cells.Any(dialect.IsNumber))];
        if (numeric.Length == 0)
        {
            return null;
        }

        // A typical row shows which cells are text. A line with text elsewhere, such as "rate,10000", is not yet data.
        string[][] usual = [.. numeric.GroupBy(cells => cells.Length).MaxBy(alike => (alike.Count(), alike.Key))!];
        string[] typical = usual[usual.Length / 2];
        int first = Array.FindIndex(rows, cells => cells.Any(dialect.IsNumber) && cells.Index().All(cell =>
            dialect.Parse(cell.Item) is not null || (cell.Index < typical.Length && dialect.Parse(typical[cell.Index]) is null)));

        // A faulty cell must not turn a row of numbers under a header into the header.
        int header = first > 0 ? Array.FindLastIndex(rows, first - 1, cells => !IsMostlyNumbers(cells, dialect)) : -1;
        if (header >= 0 && rows[header].Length == typical.Length && !rows[header].Any(dialect.IsNumber)
            && !MayBeStatement(rows[header]))
        {
            first = header + 1;
        }

        if (IsNumberedHeader(rows[first], typical, dialect) && !(first > 0 && Fits(rows[first - 1], typical)))
        {
            first++;
        }

        int[] above = [.. Enumerable.Range(0, first).Where(index => lines[index].Any(char.IsLetterOrDigit)).Reverse()];
        string[][] candidates = [.. above.Select(index => NamesIn(lines[index], dialect))];
        bool hasUnits = candidates is [var last, { Length: > 0 } before, ..] && before.Length >= last.Length
            && Fits(before, typical) && IsUnitRow(last);
        int namesAt = hasUnits ? 1 : Array.FindIndex(candidates, names => Fits(names, typical));
        bool hasNames = namesAt >= 0
            && !(typical.Length == 1 && Statement(lines[above[namesAt]]) is not null && MayBeStatement(candidates[namesAt]));
        string[] names = hasNames ? candidates[namesAt] : [];

        // R writes no name above its row names.
        names = names.Length > 0 && names.Length == typical.Length - 1 && typical[0].All(char.IsAsciiDigit)
            && rows[first][0] == "1" ? ["", .. names] : names;

        // A header may be units alone, such as s,mV. V and A by themselves could as well be names.
        string[] units = hasUnits ? candidates[0]
            : names.Length > 0 && IsUnitRow(names) && names.Any(name => Unit.FactorOf(name, Measure.Time) is not null)
                && names.All(name => name.Length > 1 || name is "" or "s" or "V" or "A") ? names
            : [];

        // Missing samples at the very start hold no number, but they are rows.
        while (first > 0 && rows[first - 1].Any(cell => cell.Length > 1)
            && rows[first - 1].All(cell => TextDialect.IsMissing(cell) && cell != "--"))
        {
            first--;
        }

        IEnumerable<KeyValuePair<string, string>?> statements = above.Where((_, place) => place != namesAt || names.Length == 0)
            .Select(index => Statement(lines[index]));
        return new TextHeader(first, names, units, StatedFacts.Of(statements.OfType<KeyValuePair<string, string>>()));
    }

    private static bool Fits(string[] names, string[] row) =>
        names.Length > 0 && !names.All(name => TextDialect.IsMissing(name))
        && (names.Length == row.Length || (names.Length > 1 && names.Length >= row.Length - 1));

    private static bool IsMostlyNumbers(string[] cells, TextDialect dialect) =>
        cells.Length > 0 && 2 * cells.Count(dialect.IsNumber) >= cells.Length;

    /// <summary>"unit,mV" states a fact, and "time_s,vm" names two columns.</summary>
    private static bool MayBeStatement(string[] cells) =>
        cells.Length == 1 || (cells.Length == 2 && !SignalNames.IsTime(cells[0]));

    private static bool IsUnitRow(string[] cells) =>
        cells.Any(cell => cell.Length > 0)
            && cells.All(cell => cell == "-" || Unit.Parse(cell) is not { Measure: Measure.Other });

    /// <summary>The 0, 1, 2 ... that pandas writes above unnamed columns.</summary>
    private static bool IsNumberedHeader(string[] cells, string[] typical, TextDialect dialect)
    {
        string[] numbers = [.. cells.SkipWhile(cell => cell.Length == 0)];
        return numbers.Index().All(cell => cell.Item == $"{cell.Index}") && dialect.Parse(typical[^1]) < 0;
    }

    /// <summary>NumPy writes the header as a comment. Between blanks, a unit in brackets belongs to the name before it.</summary>
    private static string[] NamesIn(string line, TextDialect dialect)
    {
        if (TextDialect.IsComment(line) && Statement(line) is not null)
        {
            return [];
        }

        List<string> names = [];
        foreach (string cell in dialect.Cells(TextDialect.IsComment(line) ? line.TrimStart('#', '%', '/', ' ') : line))
        {
            if (dialect.Delimiter == ' ' && cell is ['(' or '[', ..] && names.Count > 0 && names[^1] is not [.., ')' or ']'])
            {
                names[^1] += $" {cell}";
            }
            else
            {
                names.Add(cell.Replace('\u00A0', ' '));
            }
        }

        return [.. names];
    }

    /// <summary>"sample_rate: 10 kHz", "unit = mV" or two cells.</summary>
    private static KeyValuePair<string, string>? Statement(string line) =>
        line.Split([':', '=', '\t', ';', ','], 2) is [string key, string value]
            && (line.AsSpan().ContainsAny(':', '=') || !TextDialect.IsComment(line))
            ? KeyValuePair.Create(key, value.Trim(' ', '"', '\t', ';', ','))
            : null;
}
