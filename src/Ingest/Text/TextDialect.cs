using System.Globalization;
using System.Text.RegularExpressions;

namespace RecordingPipeline.Ingest.Text;

/// <summary>How a text table separates its cells and writes its numbers.</summary>
/// <param name="Delimiter">A space stands for any run of blanks, and a line feed for a table of one column.</param>
internal sealed partial record TextDialect(char Delimiter, char DecimalMark = '.')
{
    private const string Blanks = " \t\u00A0\u202F\u2009\u200B";

    /// <summary>A number such as 1,234 that nothing in the file shows to be a decimal or a thousand.</summary>
    public string? AmbiguousNumber { get; private init; }

    /// <summary>The dialect under which most of the lines are rows of numbers.</summary>
    public static TextDialect Detect(IReadOnlyList<string> lines)
    {
        string[] content = [.. lines.Where(line => !IsComment(line) && !string.IsNullOrWhiteSpace(line))];
        if (content.FirstOrDefault()?.Trim('"') is ['s', 'e', 'p', '=', char declared])
        {
            return new TextDialect(declared).WithDecimalMark(content);
        }

        // One column of negative numbers with decimal commas also splits at the comma, into two columns of integers.
        if (content.Count(line => NegativeWithComma().IsMatch(line)) > content.Length / 2
            && !content.Any(line => line.Contains(',') && line.Any(char.IsLetter) && !NegativeWithComma().IsMatch(line)))
        {
            return new TextDialect('\n', ',');
        }

        TextDialect[] candidates = [.. "\t;|, \n".Select(delimiter => new TextDialect(delimiter).WithDecimalMark(content))];
        return candidates.MaxBy(dialect => content.Sum(dialect.Score))!;
    }

    /// <summary>A spreadsheet's error value starts with # too, but is a cell.</summary>
    public static bool IsComment(ReadOnlySpan<char> line) => line.TrimStart() switch
    {
        ['%', ..] or ['/', '/', ..] => true,
        ['#', ..] and var text => !IsMissing(text.IndexOfAny(",;\t| ") is >= 0 and int end ? text[..end] : text),
        _ => false,
    };

    public static bool IsMissing(ReadOnlySpan<char> cell) => cell.Length <= 9 && cell.ToString().ToUpperInvariant() is
        "" or "-" or "--" or "." or "?" or "\u2013" or "\u2014" or "NA" or "N/A" or "NAN" or "-NAN"
        or "NULL" or "NONE" or "<NA>" or "\\N" or "#N/A" or "#NV" or "#NUM!" or "#DIV/0!" or "#VALUE!"
        or "#REF!" or "#NAME?" or "#NULL!" or "INF" or "-INF" or "+INF" or "INFINITY" or "-INFINITY";

    /// <summary>The cell without the blanks and quotes around it, or the marks with which spreadsheets keep it text.</summary>
    public static ReadOnlySpan<char> Bare(ReadOnlySpan<char> cell) => cell.Trim(Blanks) switch
    {
        ['"', .. var inner, '"'] => inner.Trim(Blanks),
        ['=', '"', .. var inner, '"'] => inner.Trim(Blanks),
        ['\'', .. var rest] => rest.TrimEnd('\''),
        var plain => plain,
    };

    /// <summary>Replaces the contents of <paramref name="cells"/>. Empty cells at the end of the line are left out.</summary>
    public void Split(string line, List<Range> cells)
    {
        cells.Clear();
        bool quoted = false;
        for (int start = 0, index = 0; index <= line.Length; index++)
        {
            char letter = index < line.Length ? line[index] : Delimiter;
            quoted = index < line.Length && quoted != (letter == '"');
            if (!quoted && (letter == Delimiter || (Delimiter == ' ' && letter == '\t')))
            {
                if (Delimiter != ' ' || index > start)
                {
                    cells.Add(start..index);
                }

                start = index + 1;
            }
        }

        while (cells.Count > 1 && Bare(line.AsSpan(cells[^1])).IsEmpty)
        {
            cells.RemoveAt(cells.Count - 1);
        }
    }

    public string[] Cells(string line)
    {
        List<Range> cells = [];
        Split(line, cells);
        return [.. cells.Select(cell => Bare(line.AsSpan(cell)).ToString().Replace("\"\"", "\"", StringComparison.Ordinal))];
    }

    /// <summary>NaN for a cell marked as missing, and null for one that is no number.</summary>
    public double? Parse(ReadOnlySpan<char> cell)
    {
        if (DecimalMark == '.' && double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
        {
            return double.IsFinite(value) ? value : double.NaN;
        }

        if (IsMissing(cell))
        {
            return double.NaN;
        }

        if (bool.TryParse(cell, out bool flag))
        {
            return flag ? 1 : 0;
        }

        string text = cell.ToString().Replace('\u2212', '-').Replace('\u2013', '-').Replace('D', 'E');
        if (Grouped().Match(text) is { Success: true } grouped && grouped.Groups[1].Value[0] != DecimalMark)
        {
            text = text.Replace(grouped.Groups[1].Value, "", StringComparison.Ordinal);
        }

        return !(DecimalMark == ',' && text.Contains('.'))
            && double.TryParse(text.Replace(DecimalMark, '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out value)
                ? value
                : null;
    }

    public bool IsNumber(string cell) => Parse(cell) is { } value && !double.IsNaN(value);

    /// <summary>A row of several cells counts more than a single number, and any text in it counts against it.</summary>
    private int Score(string line)
    {
        string[] cells = Cells(line);
        return !cells.Any(IsNumber) ? 0 : (cells.Length > 1 ? 3 : 2) + (cells.All(cell => Parse(cell) is not null) ? 1 : -1);
    }

    private TextDialect WithDecimalMark(string[] lines)
    {
        string[] marked = [.. lines.SelectMany(line => Cells(line).Take(100)).Where(cell => MarkedNumber().IsMatch(cell))];
        char[] evidence = [.. marked.Where(cell => !MaybeThousands().IsMatch(cell)).Select(DecimalMarkIn)];
        if (evidence.Length > 0 || marked.Length == 0)
        {
            return this with { DecimalMark = 2 * evidence.Count(mark => mark == ',') > evidence.Length ? ',' : '.' };
        }

        char mark = marked[0].Contains(',') ? ',' : '.';
        return this with { DecimalMark = mark, AmbiguousNumber = mark == ',' || Delimiter == ';' ? marked[0] : null };
    }

    private static char DecimalMarkIn(string number)
    {
        char last = number[number.AsSpan().LastIndexOfAny('.', ',')];
        return number.Count(letter => letter == last) == 1 ? last : last == '.' ? ',' : '.';
    }

    [GeneratedRegex(@"^\s*-[0-9]+,[0-9]+([eE][-+]?[0-9]+)?\s*$")]
    private static partial Regex NegativeWithComma();

    [GeneratedRegex(@"^[-+\u2212]?[0-9 '\u00A0\u202F]*[.,][0-9.,]+([eED][-+]?[0-9]+)?$")]
    private static partial Regex MarkedNumber();

    [GeneratedRegex(@"^[-+\u2212]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex MaybeThousands();

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}([.,' \u2019\u00A0\u202F\u2009])[0-9]{3}(\1[0-9]{3})*([.,][0-9]*)?$")]
    private static partial Regex Grouped();
}
