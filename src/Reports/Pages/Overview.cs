using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Pages;

/// <summary>The top of a recording's page: the answer, what the recording was taken for, and what to distrust.</summary>
internal static class Overview
{
    public static void Write(Html html, Report report)
    {
        Analysis analysis = report.Analysis;
        string verdict = (analysis.Comparison?.Verdict ?? Verdict.Undetermined).Key();
        html.Line($"""
            <section id="verdict" class="verdict {verdict}">
            <h2>{(report.Headline is { Length: > 0 } answer ? answer : Findings.NoAnswer)}</h2>
            <p id="findings">{report.Details}</p>
            <p id="kind">{Findings.Recognition(analysis.Kind, analysis.KindReason)}</p>
            <p id="grounds"><strong>Verdict: {verdict}.</strong> {Findings.Grounds(analysis.Comparison)}</p></section>
            """);
        if (analysis.Warnings.Count > 0)
        {
            html.Line($"""<ul id="warnings" class="warnings">""");
            analysis.Warnings.ToList().ForEach(warning => html.Line($"<li><strong>Warning.</strong> {warning}</li>"));
            html.Line($"</ul>");
        }

        WriteNotes(html, report);
    }

    private static void WriteNotes(Html html, Report report)
    {
        List<Diagnostic> notes = [.. report.Analysis.OfSeverity(Severity.Note)];
        List<Section> cautions = [.. report.Sections.Where(section => section.Caution is not null)];
        if (notes.Count + cautions.Count > 0)
        {
            html.Line($"""<details id="notes"><summary>{Words.Count(notes.Count + cautions.Count, "note")}</summary>""");
            notes.ForEach(note => html.Line($"<p>{note.Message}</p>"));
            cautions.ForEach(section => html.Line($"""<p><a href="#{section.Id}">{section.Caution}</a></p>"""));
            html.Line($"</details>");
        }
    }
}
