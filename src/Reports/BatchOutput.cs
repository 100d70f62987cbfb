using RecordingPipeline.Reports.Pages;
using RecordingPipeline.Reports.Tables;

namespace RecordingPipeline.Reports;

/// <summary>Writes the files that describe a whole batch. Making them appear whole is the caller's job.</summary>
internal static class BatchOutput
{
    /// <summary>Every file that <see cref="Write"/> can make, under any settings.</summary>
    public static IReadOnlyList<string> FileNames { get; } = [ResultFiles.BatchTable, "summary.csv", ResultFiles.BatchPage];

    /// <summary>The rows are written in the order given.</summary>
    public static void Write(string folder, IReadOnlyList<SummaryRow> rows, OutputSettings settings)
    {
        Directory.CreateDirectory(folder);
        var table = new BatchTable(rows);
        table.ToResultTable().WriteInto(folder, settings);
        if (settings.Report)
        {
            BatchPage.Write(Path.Combine(folder, ResultFiles.BatchPage), rows, table, settings);
        }
    }
}
