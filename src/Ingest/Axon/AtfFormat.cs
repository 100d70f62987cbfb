using System.Globalization;
using System.Text.RegularExpressions;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;
using RecordingPipeline.Ingest.Tables;
using RecordingPipeline.Ingest.Text;

namespace RecordingPipeline.Ingest.Axon;

/// <summary>
/// Axon Text Files: a signature, the numbers of header lines and columns, those lines, the titles and the rows.
/// </summary>
internal sealed partial class AtfFormat : IRecordingFormat
{
    private const int MostHeaderLines = 1000;
    private const int SampledRows = 20;

    public IReadOnlyList<string> Extensions => [".atf"];

    public bool Recognises(SourceFile file) =>
        TextLines.EncodingOf(file) is { } encoding
            && Signature().IsMatch(encoding.GetString(file.Head[..Math.Min(file.Head.Length, 64)]));

    public FileContents Open(SourceFile file, ReadOptions options)
    {
        Match counts = Counts().Match(TextLines.Read(file).ElementAtOrDefault(1).Text ?? "");
        int headerLines = counts.Success ? int.Parse(counts.Groups[1].Value, CultureInfo.InvariantCulture) : int.MaxValue;
        string[] lines = headerLines > MostHeaderLines
            ? []
            : [.. TextLines.Read(file).Skip(2).Take(headerLines + 1 + SampledRows).Select(line => line.Text)];
        if (lines.Length - 1 <= headerLines)
        {
            throw file.Damaged("its ATF header is incomplete, or no rows follow it");
        }

        TextDialect dialect = TextDialect.Detect(lines[(headerLines + 1)..]);
        string[] titles = dialect.Cells(lines[headerLines]);
        string[] signals = lines.Take(headerLines).Select(dialect.Cells).FirstOrDefault(cells => cells is ["Signals=", ..]) ?? [];
        if (titles.Length != int.Parse(counts.Groups[2].Value, CultureInfo.InvariantCulture))
        {
            throw file.Damaged($"its ATF header announces {counts.Groups[2].Value} columns but names {titles.Length}");
        }

        Column[] columns = [.. titles.Select((title, index) => new Column(title, null, keepDoubles: index == 0)
        {
            Signal = index > 0 && signals.Length == titles.Length && signals[index].Length > 0 ? signals[index] : null,
            SweepId = TraceNumber().Match(title) is { Success: true } trace ? trace.Groups[1].Value : null,
        })];
        List<Note> notes = new TextRows(file, dialect, columns).Read(TextLines.Read(file).Skip(headerLines + 3));
        return TableLayout.Open(file, "ATF", new Table(columns, StatedFacts.None) { Notes = notes }, options);
    }

    [GeneratedRegex(@"^\uFEFF?ATF[ \t,]+[0-9]")]
    private static partial Regex Signature();

    [GeneratedRegex(@"^\s*([0-9]{1,9})[ \t,]+([0-9]{1,9})(?![0-9])")]
    private static partial Regex Counts();

    [GeneratedRegex("^Trace #([0-9]+)")]
    private static partial Regex TraceNumber();
}
