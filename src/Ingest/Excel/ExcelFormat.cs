using System.Globalization;
using System.Text;
using ExcelDataReader;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;
using RecordingPipeline.Ingest.Tables;
using RecordingPipeline.Ingest.Text;

namespace RecordingPipeline.Ingest.Excel;

/// <summary>
/// Excel workbooks. Each sheet is read as a text table would be, with the stored value of each formula. A channel is named as
/// "Sheet!column", by the column's name or letter.
/// </summary>
internal sealed class ExcelFormat : IRecordingFormat
{
    /// <summary>A sheet with fewer numbers in its longest direction holds parameters or results.</summary>
    private const int FewestSamples = 16;

    private const int MostRows = 1 << 20, MostColumns = 1 << 14;

    // ExcelDataReader asks for code page 1252 before it looks at the file.
    static ExcelFormat() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>None, because most workbooks in a folder are notes.</summary>
    public IReadOnlyList<string> Extensions => [];

    public bool Recognises(SourceFile file) => ZipContainer.EntriesOf(file).Any(entry => entry.FullName == "xl/workbook.xml");

    /// <summary>
    /// Whether a sheet is as large as a trace of some thousand samples, which a list of cells is not. Opening it to look would
    /// take as long as reading it.
    /// </summary>
    public static bool LooksLikeTraces(SourceFile file) => ZipContainer.EntriesOf(file)
        .Any(entry => entry.FullName.StartsWith("xl/worksheets/", StringComparison.Ordinal) && entry.Length > 300_000);

    public FileContents Open(SourceFile file, ReadOptions options)
    {
        string? wanted = options.Channel is { } channel && channel.Contains('!') ? channel[..channel.LastIndexOf('!')] : null;
        List<(string Name, Table Table, TableLayout Layout)> sheets = [];
        List<(string Name, RecordingException Refusal)> unread = [];
        foreach ((string name, List<(int, string)> lines) in Sheets(file, wanted))
        {
            try
            {
                Table table = TextFormat.ReadTable(file, lines, new TextDialect('\t'), isTimeTable: false);
                table = TextFormat.Oriented(file, table, options);
                sheets.Add((name, table, new TableLayout(file, table, options)));
            }
            catch (RecordingException refusal)
            {
                unread.Add((name, refusal));
            }
        }

        sheets = sheets.Exists(HasTraces) ? sheets.FindAll(HasTraces) : sheets;
        if (sheets.Count == 0)
        {
            throw unread is [var (name, refusal), ..]
                ? file.Refuse($"In sheet {Wording.Quote(name)}: {refusal.Cause}", refusal.Remedy)
                : file.Refuse($"No sheet is called {Wording.Quote(wanted ?? "")}.", "Give channel as SHEET!COLUMN.");
        }

        return new FileContents(
            "Excel", [.. sheets.SelectMany(sheet => sheet.Layout.Channels().Select(each => InSheet(sheet.Name, each)))])
        {
            Lookup = name => Lookup(name, sheets),
            Notes =
            [
                .. sheets.Count == 1 ? sheets[0].Table.Notes : [],
                .. unread.Select(sheet => new Note($"Left out the sheet {Wording.Quote(sheet.Name)}: {sheet.Refusal.Cause}")),
            ],
        };

        static bool HasTraces((string, Table Table, TableLayout) sheet) => sheet.Table.RowCount >= FewestSamples;
    }

    private static Channel InSheet(string sheet, Channel channel) =>
        channel with { Name = $"{sheet}!{channel.Name}", Part = sheet };

    /// <summary>A sheet by itself means all its traces, and a pattern of sheets joins their sweeps.</summary>
    private static Channel? Lookup(string name, List<(string Name, Table Table, TableLayout Layout)> sheets)
    {
        bool isSheet = sheets.Exists(sheet => sheet.Name == name);
        string column = isSheet ? "*" : name[(name.LastIndexOf('!') + 1)..];
        Channel[] found = [.. sheets.Where(sheet => !isSheet || sheet.Name == name)
            .Select(sheet => Find(column, sheet.Layout) is { } channel ? InSheet(sheet.Name, channel) : null)
            .OfType<Channel>()];
        return found.Length <= 1 ? found.FirstOrDefault()
            : !name.Contains('!') || found.Any(channel => channel.Unit != found[0].Unit) ? null
            : new Channel(name, found[0].Unit, factor =>
            {
                ChannelData[] parts = [.. found.Select(channel => channel.Read(factor))];
                return parts[0] with
                {
                    Traces = [.. found.Zip(parts).SelectMany(
                        part => part.Second.Traces.Select(trace => trace with { Id = $"{part.First.Part}!{trace.Id}" }))],
                    Notes = [.. parts.SelectMany(part => part.Notes)],
                };
            });
    }

    private static Channel? Find(string name, TableLayout layout)
    {
        int position = name.Length <= 3 && name.All(char.IsAsciiLetterUpper)
            ? name.Aggregate(0, (number, letter) => (26 * number) + letter - 'A' + 1) - 1
            : -1;
        return layout.Lookup(name) ?? layout.ColumnAt(position);
    }

    /// <summary>The rows of each sheet as lines of cells between tabs.</summary>
    private static IEnumerable<(string Name, List<(int, string)> Lines)> Sheets(SourceFile file, string? wanted)
    {
        using IExcelDataReader reader = ExcelReaderFactory.CreateOpenXmlReader(new SourceStream(file));
        double cellsLeft = (double)file.Length * SizeLimits.Expansion;
        do
        {
            if (wanted is not null && !SignalNames.Matches(wanted, reader.Name))
            {
                continue;
            }

            // Empty rows and cells take no room in the file, so one far cell could ask for any number of them.
            if (reader.RowCount > MostRows || reader.FieldCount > MostColumns
                || (cellsLeft -= (double)reader.RowCount * reader.FieldCount) < 0)
            {
                throw file.Refuse(
                    $"The sheet {Wording.Quote(reader.Name)} spans far more cells than it fills.", "Save its table as CSV.");
            }

            List<(int, string)> lines = [];
            while (reader.Read())
            {
                lines.Add((lines.Count + 1, string.Join('\t', Enumerable.Range(0, reader.FieldCount).Select(Cell))));
            }

            yield return (reader.Name, lines);
        }
        while (reader.NextResult());

        string Cell(int column) => reader.GetValue(column) switch
        {
            DateTime date => date.ToString("O", CultureInfo.InvariantCulture),
            var value => Wording.Printable(Convert.ToString(value, CultureInfo.InvariantCulture) ?? "").Replace('"', '\''),
        };
    }
}
