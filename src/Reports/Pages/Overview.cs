using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Pages;

/// <summary>The first screen of a recording's page: whether the model holds, what came into the cell, what to distrust.</summary>
internal static class Overview
{
    private const int LettersPerRow = 30;

    public static void Write(Html html, Plots plots, Report report)
    {
        Analysis analysis = report.Analysis;
        var comparison = analysis.Comparison;
        html.Line($"""
            <section id="verdict" class="verdict {(comparison?.Verdict ?? Verdict.Undetermined).Key()}">
            <h2>{Findings.Verdict(comparison)}</h2><p>{comparison?.Explanation ?? "The compare stage did not run."}</p></section>
            <div class="overview"><div>
            """);

        // The test of the model goes under whichever column is likely the shorter.
        var test = report.Figures.FirstOrDefault(figure => figure.Role == FigureRole.Test);
        bool hasLongWarnings = analysis.Warnings.Sum(warning => warning.Length) > LettersPerRow * analysis.Parameters.Count;
        WriteParameters(html, analysis);
        WriteMainTest(html, plots, hasLongWarnings ? test : null);
        html.Line($"</div><div>");
        WriteAnswer(html, plots, report);
        WriteWarnings(html, report);
        WriteMainTest(html, plots, hasLongWarnings ? null : test);
        html.Line($"</div></div>");
    }

    private static void WriteAnswer(Html html, Plots plots, Report report)
    {
        Figure? answer = report.Figures.FirstOrDefault(figure => figure.Role == FigureRole.Answer);
        if (answer is null && report.Headline.Length == 0)
        {
            return;
        }

        html.Line($"""<section id="input"><h2>What came into the cell</h2><p>{report.Headline}</p>""");
        if (answer is not null)
        {
            plots.PlaceBare(answer);
        }

        html.Line($"</section>");
    }

    private static void WriteMainTest(Html html, Plots plots, Figure? test)
    {
        if (test is not null)
        {
            html.Line($"""<section id="main-test"><h2>{test.Title}</h2>""");
            plots.PlaceBare(test);
            html.Line($"</section>");
        }
    }

    private static void WriteParameters(Html html, Analysis analysis)
    {
        html.Line($"""<section id="parameters"><h2>Parameters</h2>""");
        html.StartTable("parameters", "Name", "#Value", "#95% interval", "Origin");

        // An evoked recording's results do not rest on the cell's model, and come before it.
        foreach (var owner in analysis.Parameters.GroupBy(entry => Phrases.Owner(entry.Key))
            .OrderBy(owner => owner.Key is not ("response" or "release")))
        {
            string heading = owner.Key == "" ? "Recording"
                : analysis.Neuron.Synapses.Any(synapse => synapse.Name == owner.Key) ? $"Synapses: {owner.Key}"
                : Phrases.Capitalised(owner.Key);
            html.Line($"""<tr class="group"><th colspan="4" scope="rowgroup">{heading}</th></tr>""");
            var members = owner.ToList();
            foreach (var (index, (key, parameter)) in members.Index())
            {
                html.Line($"""
                    <tr class="{(parameter.IsEstimate() ? "estimate" : "")}"><td>{Phrases.Capitalised(Phrases.Property(key))}</td>
                    <td class="number">{Numbers.WithUnit(parameter.ValueText(), parameter.Unit)}</td>
                    <td class="number">{parameter.IntervalText()}</td>
                    <td><span class="tag {parameter.Origin.Key()}">{parameter.OriginText()}</span></td></tr>
                    """);

                // Neighbours with the same note share it.
                if (!string.IsNullOrWhiteSpace(parameter.Note)
                    && members.ElementAtOrDefault(index + 1).Value?.Note != parameter.Note)
                {
                    int sharing = index - members.FindLastIndex(index, other => other.Value.Note != parameter.Note);
                    string scope = sharing == 1 ? "" : sharing == 2 ? "Both: " : $"All {Numbers.Stated(sharing)}: ";
                    html.Line($"""<tr class="remark"><td colspan="4">{scope}{parameter.Note}</td></tr>""");
                }
            }
        }

        html.EndTable();
        html.Line($"</section>");
    }

    private static void WriteWarnings(Html html, Report report)
    {
        Analysis analysis = report.Analysis;
        List<Section> cautions = [.. report.Sections.Where(section => section.Caution is not null)];
        html.Line($"""<section id="warnings"><h2>What to distrust</h2>""");
        if (analysis.Warnings.Count + cautions.Count == 0)
        {
            html.Line($"<p>The analysis raised no warnings.</p>");
        }
        else
        {
            html.Line($"""<ul class="warnings">""");
            analysis.Warnings.ToList().ForEach(warning => html.Line($"<li>{warning}</li>"));
            cautions.ForEach(section => html.Line($"""<li><a href="#{section.Id}">{section.Caution}</a></li>"""));
            html.Line($"</ul>");
        }

        foreach (Diagnostic note in analysis.OfSeverity(Severity.Note))
        {
            html.Line($"""<p class="note">{note.Message}</p>""");
        }

        html.Line($"</section>");
    }
}
