using RecordingPipeline.Ingest.Arrow;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Tables;
using RecordingPipeline.Ingest.Text;

namespace RecordingPipeline.Ingest;

/// <summary>Reads the sizes of events, and perhaps how often each occurs, from a text or Arrow table.</summary>
internal static class SizeTable
{
    private const string Layout = "Give a CSV or Arrow table with one column of sizes, or with the header size,probability.";

    private static readonly string[] WeightNames = ["probability", "weight", "count", "frequency"];

    /// <summary>Sizes that are all negative, as those of IPSPs are, come back positive. Weights are null if not stated.</summary>
    /// <exception cref="RecordingException">The table is not of that kind.</exception>
    public static (double[] Sizes, double[]? Weights) Read(string path) => SourceFile.Use(path, file =>
    {
        Table table = ForeignFormats.Refusal(file) is { } refusal ? throw refusal
            : ArrowFormat.IsArrow(file) ? ArrowFormat.ReadTable(file, keepDoubles: true)
            : TextLines.EncodingOf(file) is not null ? TextFormat.ReadTable(file, isTimeTable: true)
            : throw file.Refuse("The file is not a table.", Layout);

        Column[] numbers = [.. table.Columns.Where(column => !column.HasLabels)];
        Column? weight = numbers.FirstOrDefault(column => WeightNames.Contains(column.Name, StringComparer.OrdinalIgnoreCase));
        double[] sizes = numbers.Where(column => column != weight).ToArray() switch
        {
            [Column only] => NumbersOf(file, only),
            [] => throw file.Refuse("There is no column of sizes.", Layout),
            Column[] several => throw file.Refuse(
                $"Several columns could hold the sizes: {Wording.List(several.Select(column => Wording.Quote(column.Name)))}.",
                Layout),
        };
        return sizes.Any(size => size < 0) && sizes.Any(size => size > 0)
            ? throw file.Refuse("Some sizes are positive and some negative.", "Keep the events of one type of synapse.")
            : (Array.ConvertAll(sizes, Math.Abs), weight is null ? null : NumbersOf(file, weight));
    });

    private static double[] NumbersOf(SourceFile file, Column column) =>
    [
        .. Enumerable.Range(0, column.Values.Count).Select(row => double.IsFinite(column.Values[row])
            ? column.Values[row]
            : throw file.Refuse($"Row {row + 1} of the data lacks a number.", "Mend or remove that row.")),
    ];
}
