using RecordingPipeline.Reports.Sections;

namespace RecordingPipeline.Reports.Prose;

/// <summary>What this run did, as a paragraph for a paper. It speaks only of stages that ran.</summary>
internal static class MethodsParagraph
{
    public const string Citation =
        "Brigham M, Destexhe A (2015). Nonstationary filtered shot-noise processes and applications to neuronal membranes. "
        + "Physical Review E 91, 062102. doi:10.1103/PhysRevE.91.062102";

    public static string Of(Report report, string toolVersion) => Phrases.Paragraph(
    [
        $"Membrane potential ({Findings.Extent(report.Analysis)}) was analysed with vmpipe {toolVersion}.",
        .. report.Analysis.CleaningSteps,
        .. report.Sections.Select(section => section.Methods),
    ]);
}
