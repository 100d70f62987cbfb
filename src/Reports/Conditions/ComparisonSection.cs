using RecordingPipeline.Analytics.Conditions;
using RecordingPipeline.Reports.Pages;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Reports.Conditions;

/// <summary>Compares conditions on the batch's page: the answer first, then its cells, then all parameters.</summary>
internal sealed class ComparisonSection(Html html, Plots plots, BatchComparison batch)
{
    // One row of figures.
    private const int FewestHeadlines = 3;

    private int figureCount;

    public void Write()
    {
        foreach (var (index, label) in batch.Comparisons.GroupBy(comparison => comparison.Label).Index())
        {
            // Further labels without a control, such as sex or age, are seldom the question, so they are folded away.
            string[] values = batch.Roles.Conditions.Single(condition => condition.Name == label.Key).Values;
            html.Line($"""<section class="comparison"><h2>Comparison by {label.Key}</h2>""");
            if (index == 0 || LabelRoles.IsControl(values[0]))
            {
                WriteLabel([.. label], values);
            }
            else
            {
                html.Line($"<details><summary>{Words.List(values)}</summary>");
                WriteLabel([.. label], values);
                html.Line($"</details>");
            }

            html.Line($"</section>");
        }
    }

    private void WriteLabel(ConditionComparison[] comparisons, string[] values)
    {
        Array.ForEach(Array.FindAll(comparisons, each => each.Within is null), each => WriteAnswer(each, values));
        WriteDistributions(comparisons[0].Label, values);
        foreach (ConditionComparison comparison in comparisons)
        {
            string scope = comparison.Within is null ? "All parameters" : "Only where " + comparison.Within;
            html.Line($"<details><summary>{scope}: {Title(comparison)}</summary>");
            if (comparison.Within is not null)
            {
                WriteCaveats(comparison, []);
            }

            WriteTable(comparison);
            html.Line($"</details>");
        }
    }

    private static string Title(ConditionComparison comparison) => $"{comparison.Compared} against {comparison.Reference}";

    // The quoted parameters come first. The peak conductance would only repeat the quantal conductance.
    private static ParameterContrast[] Headlines(ConditionComparison comparison) =>
    [
        .. comparison.Parameters.Where(parameter => Phrases.Property(parameter.Key) != "peak conductance")
            .TakeWhile((parameter, index) => index < FewestHeadlines || SummaryRows.IsQuoted(parameter.Key)),
    ];

    private void WriteAnswer(ConditionComparison comparison, string[] values)
    {
        ParameterContrast[] headlines = Headlines(comparison);
        html.Line($"""<div class="verdict"><h3>{Title(comparison)}</h3>""");
        Array.ForEach(headlines, parameter => html.Line($"<p>{ComparisonWording.Finding(comparison, parameter)}</p>"));
        html.Line($"</div>");
        WriteCaveats(comparison, headlines);
        plots.Place([.. headlines.Select(parameter => ConditionFigures.Cells(NextId(), comparison, parameter, values))]);
    }

    private void WriteCaveats(ConditionComparison comparison, ParameterContrast[] headlines)
    {
        html.Line($"""<ul class="warnings">""");
        foreach (string warning in comparison.Parameters.Select(parameter => parameter.Warning).OfType<string>())
        {
            html.Line($"<li>{warning}</li>");
        }

        // A note that holds for only some of the headlines says for which.
        IEnumerable<string> notes = headlines.SelectMany(parameter => parameter.Notes, (parameter, note) => (parameter.Key, note))
            .GroupBy(each => each.note, each => Phrases.OfKey(each.Key))
            .Select(keys => keys.Count() == headlines.Length ? keys.Key : $"{keys.Key[..^1]} ({Words.List(keys)}).");
        Contrast fullest = (headlines.Length > 0 ? headlines : comparison.Parameters).Select(parameter => parameter.Contrast)
            .MaxBy(contrast => contrast.Reference.Cells.Count + contrast.Compared.Cells.Count)!;
        string method = ComparisonWording.Method(comparison, fullest);
        html.Line($"""</ul><p class="note">{Phrases.Paragraph([method, .. comparison.Notes, .. notes])}</p>""");
    }

    private void WriteDistributions(string label, string[] values)
    {
        var sets = batch.Distributions.Where(set => set.Label == label && set.Curves.Count > 1);
        plots.Place([.. sets.Select(set => ConditionFigures.Cumulative(NextId(), set, values))], mostPerRow: 2);
        if (batch.Unreadable.Count > 0)
        {
            html.Line($"""
                <ul class="warnings"><li>The distributions leave out {Words.List(batch.Unreadable)}, whose events.arrow cannot be
                read. Run again with --force.</li></ul>
                """);
        }
    }

    private void WriteTable(ConditionComparison comparison)
    {
        // The space keeps a condition that starts with # from being read as an alignment.
        html.StartTable(
            "detail",
            "Parameter", "# " + comparison.Reference, "# " + comparison.Compared, "#Change", "#95% interval", "#p", "#Holm's p",
            "#Cells", "");
        foreach (ParameterContrast parameter in comparison.Parameters)
        {
            var (_, _, reference, compared, effect) = parameter.Contrast;
            html.Line($"""
                <tr><td>{Phrases.Capitalised(Phrases.OfKey(parameter.Key))}</td>
                <td class="number">{Numbers.WithUnit(Numbers.Rounded(reference.Mean), parameter.Unit)}</td>
                <td class="number">{Numbers.WithUnit(Numbers.Rounded(compared.Mean), parameter.Unit)}</td>
                <td class="number">{ComparisonWording.Size(parameter)}</td>
                <td class="number">{ComparisonWording.Interval(parameter.Contrast)}</td>
                <td class="number">{Numbers.PValue(effect.PValue)}</td>
                <td class="number">{Numbers.PValue(parameter.AdjustedPValue)}</td>
                <td class="number">{reference.Cells.Count}, {compared.Cells.Count}</td>
                <td class="note">{Phrases.Paragraph(parameter.Notes)}</td></tr>
                """);
        }

        html.EndTable();
        html.Line($"""
            <p class="note">Means are geometric where the change is a ratio (×). Holm's p allows for all the comparisons made by
            {comparison.Label}.</p>
            """);
    }

    private string NextId() => $"comparison-{++figureCount}";
}
