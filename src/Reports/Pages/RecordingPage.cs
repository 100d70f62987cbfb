using System.Text;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Pages;

/// <summary>Writes report.html, which needs no other file and no network.</summary>
internal static class RecordingPage
{
    public static void Write(string path, Report report, Provenance provenance, OutputSettings settings)
    {
        Analysis analysis = report.Analysis;
        using var html = new Html(path, provenance.Source + " · vmpipe");
        var plots = new Plots(html, settings.Figures ? SvgSource.FileBesidePage : SvgSource.None);
        Start(html, provenance, [Findings.Extent(analysis), analysis.Source.Format, "channel " + analysis.Source.Channel]);
        Overview.Write(html, report);
        WriteEvidence(html, plots, report);
        html.Line($"""
            <section id="methods"><h2>Methods <button type="button" id="copy-methods">Copy</button></h2>
            <div id="methods-text" class="prose"><p>{MethodsParagraph.Of(report, provenance.ToolVersion)}</p>
            <p>{MethodsParagraph.Citation}</p></div></section>
            """);
        Finish(html, provenance, analysis.Source.Paths.Count, report.Sections.SelectMany(section => section.Provenance));
        plots.WriteDataAndScripts();
        if (report.Page.SelectMany(part => part.Blocks).OfType<EventViewer>().FirstOrDefault() is { } viewer)
        {
            // The source of grouped files is a pattern, and any one of them names the group.
            string recording = analysis.Source.Paths is [var first, _, ..] ? Path.GetFileName(first) : provenance.Source;
            ReviewMarkup.WriteDataAndScripts(html, viewer, recording, Path.GetDirectoryName(path)!);
        }

        html.Script("recording.js");
        html.End();
    }

    public static void Write(string path, Failure failure, Provenance provenance)
    {
        using var html = new Html(path, provenance.Source + " · vmpipe");
        Start(html, provenance, []);
        html.Line($"""
            <section id="verdict" class="verdict failed"><h2>This recording was not analysed.</h2>
            <p>{failure.Cause}</p><p class="remedy"><strong>Remedy:</strong> {failure.Remedy}</p></section>
            """);
        Finish(html, provenance, 1, []);
        html.End();
    }

    private static void Start(Html html, Provenance provenance, string[] facts)
    {
        var labels = provenance.Labels.OrderBy(label => label.Key, StringComparer.Ordinal)
            .Select(label => $"{label.Key}: {label.Value}");
        html.Line($"""
            <main><header class="top"><p class="brand">vmpipe <a href="../{ResultFiles.BatchPage}">All recordings</a></p>
            <h1>{Path.GetFileName(Path.TrimEndingDirectorySeparator(provenance.Source))}</h1>
            <p class="facts">{string.Join(" · ", facts.Concat(labels))}</p></header>
            """);
    }

    private static void WriteEvidence(Html html, Plots plots, Report report)
    {
        // The bar of the shared zoom stands above the first figure that it acts on.
        PagePart? zoomed = report.Page.FirstOrDefault(
            part => part.Blocks.OfType<FigureRow>().SelectMany(row => row.Figures).Any(figure => figure!.X.IsTime));
        void Write(Place place)
        {
            foreach (PagePart part in report.Page.Where(part => part.Place == place))
            {
                if (ReferenceEquals(part, zoomed))
                {
                    WriteZoom(html);
                }

                SectionMarkup.Write(html, plots, part.Id, part.Title, part.Blocks);
            }
        }

        html.Line($"""<div id="evidence">""");
        Write(Place.Leading);
        ParameterTable.Write(html, report.Analysis);
        Write(Place.Following);
        if (report.Page.Any(part => part.Place == Place.Folded))
        {
            html.Line($"""<details id="more-detail"><summary>More on the fluctuations of Vm</summary>""");
            Write(Place.Folded);
            html.Line($"</details>");
        }

        html.Line($"</div>");
    }

    private static void WriteZoom(Html html) => html.Line($"""
        <form id="zoom"><span class="hint">Drag across a plot to zoom; double-click to go back.</span>
        <label>Time <input name="from" type="number" step="any"></label>
        <label>to <input name="to" type="number" step="any"> <span class="unit"></span></label>
        <button type="button" name="whole">Whole sweep</button></form>
        """);

    private static void Finish(Html html, Provenance provenance, int files, IEnumerable<(string Term, string Text)> more)
    {
        html.Line($"""
            <section id="provenance"><h2>Provenance</h2><dl>
            <dt>Source</dt><dd>{provenance.Source}{(files > 1 ? $" ({Words.Count(files, "file")})" : "")}</dd>
            <dt>Input hash</dt><dd><code>{provenance.InputHash ?? Numbers.Missing}</code></dd>
            """);
        foreach (var (term, text) in more)
        {
            html.Line($"<dt>{term}</dt><dd>{text}</dd>");
        }

        html.Line($"<dt>Made by</dt><dd>vmpipe {provenance.ToolVersion}</dd></dl>");
        if (provenance.Settings is { } settings)
        {
            string text = Encoding.UTF8.GetString(JsonWriting.Readable(json => json.Node(settings)).Span);
            html.Line($"<details><summary>Every setting, as resolved</summary><pre>{text}</pre></details>");
        }

        html.Line($"</section></main>");
    }
}
