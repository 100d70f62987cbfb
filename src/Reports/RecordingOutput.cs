using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Pages;
using RecordingPipeline.Reports.Presenters;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports;

/// <summary>Writes one recording's result folder. Making the folder appear whole is the caller's job.</summary>
internal static class RecordingOutput
{
    /// <returns>Its row, whose folder is the name of the one written to.</returns>
    public static SummaryRow Write(string folder, Analysis analysis, Provenance provenance, OutputSettings settings) =>
        Write(folder, new Report(analysis, PresenterCatalog.All), provenance, settings);

    public static SummaryRow Write(string folder, Report report, Provenance provenance, OutputSettings settings)
    {
        Directory.CreateDirectory(folder);
        foreach (var table in report.Tables)
        {
            table.WriteInto(folder, settings);
        }

        if (settings.Report)
        {
            WriteReport(folder, report, provenance, settings);
        }

        return WriteSummary(folder, SummaryJson.Of(report, provenance));
    }

    public static SummaryRow Write(string folder, Failure failure, Provenance provenance, OutputSettings settings)
    {
        Directory.CreateDirectory(folder);
        if (settings.Report)
        {
            RecordingPage.Write(Path.Combine(folder, ResultFiles.RecordingPage), failure, provenance);
        }

        return WriteSummary(folder, SummaryJson.Of(failure, provenance));
    }

    private static void WriteReport(string folder, Report report, Provenance provenance, OutputSettings settings)
    {
        RecordingPage.Write(Path.Combine(folder, ResultFiles.RecordingPage), report, provenance, settings);
        if (settings.Figures)
        {
            Directory.CreateDirectory(Path.Combine(folder, ResultFiles.FigureFolder));
            foreach (var figure in report.Figures)
            {
                ResultFiles.Write(Path.Combine(folder, ResultFiles.Figure(figure.Id)), SvgFigure.Render(figure));
            }
        }
    }

    // The row is parsed from the bytes written, so a resumed batch sees exactly what an undisturbed one does.
    private static SummaryRow WriteSummary(string folder, ReadOnlyMemory<byte> summary)
    {
        ResultFiles.Write(Path.Combine(folder, ResultFiles.Summary), summary.Span);
        return SummaryRow.Parse(summary, folder);
    }
}
