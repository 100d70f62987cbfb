using RecordingPipeline.Reports.Conditions;
using RecordingPipeline.Reports.Pages;
using RecordingPipeline.Reports.Tables;

namespace RecordingPipeline.Reports;

/// <summary>Writes the files that describe a whole batch. Making them appear whole is the caller's job.</summary>
internal static class BatchOutput
{
    /// <summary>The files that <see cref="Write"/> makes for any batch, if the settings ask for every form.</summary>
    public static IReadOnlyList<string> FileNames { get; } = [ResultFiles.BatchTable, "summary.csv", ResultFiles.BatchPage];

    /// <summary>Those that it adds when labels name conditions.</summary>
    public static IReadOnlyList<string> ComparisonFileNames { get; } =
    [
        BatchComparison.ComparisonTable + ".arrow", BatchComparison.ComparisonTable + ".csv",
        BatchComparison.DistributionTable + ".arrow", BatchComparison.DistributionTable + ".csv",
    ];

    /// <param name="folder">Where to write.</param>
    /// <param name="rows">They are written in the order given.</param>
    /// <param name="settings">Which forms to write.</param>
    /// <param name="resultsFolder">Holds the recordings' own folders, if those are elsewhere.</param>
    public static void Write(string folder, IReadOnlyList<SummaryRow> rows, OutputSettings settings, string? resultsFolder = null)
    {
        Directory.CreateDirectory(folder);
        var table = new BatchTable(rows);
        var comparison = BatchComparison.Of(rows, resultsFolder ?? folder);
        foreach (ResultTable written in comparison.Tables().Prepend(table.ToResultTable()))
        {
            written.WriteInto(folder, settings);
        }

        if (settings.Report)
        {
            BatchPage.Write(Path.Combine(folder, ResultFiles.BatchPage), rows, table, comparison, settings);
        }
    }
}
