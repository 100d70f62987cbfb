using System.Globalization;
using System.Security.Cryptography;
using Microsoft.VisualBasic.FileIO;
using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Events.Review;

namespace RecordingPipeline.Stages.Events.Review;

/// <summary>Reads the CSV that a report saves, also after a spreadsheet has saved it again.</summary>
internal static class ReviewFile
{
    private const string Remedy =
        "Save it again from the report, or give it the columns time_s and action (reject or add), and perhaps sweep.";

    public static (ReviewSource Source, List<ReviewRow> Rows) Read(string path)
    {
        string name = Path.GetFileName(path);
        byte[] bytes = File.ReadAllBytes(path);
        var source = new ReviewSource(name, "sha256:" + Convert.ToHexStringLower(SHA256.HashData(bytes)));
        using var parser = new TextFieldParser(new MemoryStream(bytes));
        string heading = parser.PeekChars(int.MaxValue) ?? "";
        parser.SetDelimiters(heading.Contains(';') ? ";" : heading.Contains('\t') ? "\t" : ",");
        try
        {
            return (source, [.. Rows(parser, name)]);
        }
        catch (MalformedLineException error)
        {
            throw new AnalysisException($"Line {error.LineNumber} of the review {name} has a stray quotation mark.", Remedy);
        }
    }

    private static IEnumerable<ReviewRow> Rows(TextFieldParser parser, string name)
    {
        string[] columns = [.. (parser.ReadFields() ?? []).Select(column => column.ToLowerInvariant())];
        if (((string[])["time_s", "action"]).FirstOrDefault(needed => !columns.Contains(needed)) is { } missing)
        {
            throw new AnalysisException($"The review {name} has no column {missing}.", Remedy);
        }

        for (long line = parser.LineNumber; parser.ReadFields() is { } fields; line = parser.LineNumber)
        {
            if (fields.Skip(columns.Length).Any(field => field.Length > 0))
            {
                throw new AnalysisException($"Line {line} of the review {name} has more values than there are columns.", Remedy);
            }

            if (fields.Any(field => field.Length > 0))
            {
                yield return Row(
                    column => fields.ElementAtOrDefault(Array.IndexOf(columns, column)) ?? "", $"line {line} of {name}");
            }
        }
    }

    private static ReviewRow Row(Func<string, string> field, string place)
    {
        AnalysisException Wrong(string column, string expected) =>
            new($"In {place}, {column} is '{field(column)}', where {expected} is expected.", Remedy);

        // The page puts an apostrophe before text that a spreadsheet would take for a formula.
        string Text(string column) =>
            field(column) is ['\'', '=' or '+' or '-' or '@' or '\'', ..] guarded ? guarded[1..] : field(column);

        string time = field("time_s").Replace(',', '.');
        return new ReviewRow(
            place,
            Text("recording"),
            Text("sweep"),
            double.TryParse(time, NumberStyles.Float, CultureInfo.InvariantCulture, out double seconds)
                && double.IsFinite(1000 * seconds) ? 1000 * seconds : throw Wrong("time_s", "a number of seconds"),
            field("action").ToLowerInvariant() switch
            {
                "reject" => ReviewAction.Reject,
                "add" => ReviewAction.Add,
                _ => throw Wrong("action", "reject or add"),
            },
            field("type").ToUpperInvariant() switch
            {
                "" => null,
                "EPSP" => 1,
                "IPSP" => -1,
                _ => throw Wrong("type", "EPSP or IPSP"),
            });
    }
}
