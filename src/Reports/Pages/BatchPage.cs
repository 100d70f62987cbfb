using RecordingPipeline.Reports.Conditions;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Pages;

/// <summary>Writes index.html. Its table is plain markup, which batch.js sorts, filters and shows a part of at a time.</summary>
internal sealed class BatchPage
{
    private const int FailuresInView = 5;
    private const int RowsAtFirst = 50;

    private static readonly string[] Outcomes = ["consistent", "inconsistent", "undetermined", SummaryJson.Failed];

    private readonly Html html;
    private readonly IReadOnlyList<SummaryRow> rows;
    private readonly string[] labels;
    private readonly (string Key, string Unit)[] estimated;

    private BatchPage(Html html, IReadOnlyList<SummaryRow> rows)
    {
        this.html = html;
        this.rows = rows;
        labels = [.. rows.LabelNames()];
        estimated = [.. rows.EstimatedParameters()];
    }

    public static void Write(
        string path, IReadOnlyList<SummaryRow> rows, BatchTable table, BatchComparison comparison, OutputSettings settings)
    {
        using var html = new Html(path, Words.Count(rows.Count, "recording") + " · vmpipe");
        var plots = new Plots(html, settings.Figures ? SvgSource.WithinPage : SvgSource.None);
        var page = new BatchPage(html, rows);
        page.WriteHeader();
        page.WriteFailures();
        new ComparisonSection(html, plots, comparison).Write();
        page.WriteTable();
        page.WriteParameters(table, plots);
        html.Line($"</main>");
        html.Script("batch.js");
        plots.WriteDataAndScripts();
        html.End();
    }

    private static string Outcome(SummaryRow row) =>
        row.Failure is null ? (row.Verdict ?? Verdict.Undetermined).Key() : SummaryJson.Failed;

    private static string Heading(string key, string unit) => new Axis(Phrases.Capitalised(Phrases.OfKey(key)), unit).Title;

    private void WriteHeader()
    {
        html.Line($"""
            <main class="batch"><header class="top"><p class="brand">vmpipe</p>
            <h1>{Words.Count(rows.Count, "recording")}</h1><p class="facts">
            """);
        foreach (var (outcome, count) in rows.CountBy(Outcome).OrderBy(entry => Array.IndexOf(Outcomes, entry.Key)))
        {
            html.Line($"""<span class="tag {outcome}">{Numbers.Stated(count)} {outcome}</span>""");
        }

        html.Line($"</p></header>");
    }

    private void WriteFailures()
    {
        var byRemedy = rows.Where(row => row.Failure is not null).GroupBy(row => row.Failure!.Remedy).ToList();
        if (byRemedy.Count == 0)
        {
            return;
        }

        html.Line($"""<section id="failures"><h2>Not analysed</h2>""");
        WriteFew(byRemedy, "remedies", group =>
        {
            html.Line($"""<div class="failure">""");
            WriteFew([.. group], "recordings", row =>
            {
                html.Line($"<p>");
                WriteLink(row);
                html.Line($"<br>{row.Failure!.Cause}</p>");
            });
            html.Line($"""<p class="remedy"><strong>Remedy:</strong> {group.Key}</p></div>""");
        });
        html.Line($"</section>");
    }

    // A night in which everything failed must not push the table off the page.
    private void WriteFew<T>(List<T> items, string plural, Action<T> write)
    {
        int inView = items.Count <= FailuresInView + 1 ? items.Count : FailuresInView;
        items[..inView].ForEach(write);
        if (inView < items.Count)
        {
            html.Line($"<details><summary>{Numbers.Stated(items.Count - inView)} more {plural}</summary>");
            items[inView..].ForEach(write);
            html.Line($"</details>");
        }
    }

    private void WriteLink(SummaryRow row)
    {
        if (row.Folder is null)
        {
            html.Path(row.Source);
            return;
        }

        html.Line($"""<a href="{Uri.EscapeDataString(row.Folder)}/{ResultFiles.RecordingPage}">""");
        html.Path(row.Source);
        html.Line($"</a>");
    }

    private void WriteTable()
    {
        html.Line($"""
            <section id="recordings"><h2>Recordings</h2><div class="controls">
            <input id="filter" type="search" placeholder="Filter by name or label" aria-label="Filter by name or label">
            <select id="outcome" aria-label="Verdict"><option value="">Any verdict</option>
            """);
        Array.ForEach(Outcomes, outcome => html.Line($"<option>{outcome}</option>"));
        html.Line($"""</select><span id="count" role="status"></span></div>""");
        html.StartTable(
            "recordings",
            [
                // The space keeps a label that starts with # from being read as an alignment.
                "Recording", .. labels.Select(label => " " + label), "Verdict", "#p", "#Warnings", "#Sweeps",
                .. estimated.Select(column => "#" + Heading(column.Key, column.Unit)),
            ]);
        foreach (var (index, row) in rows.Index())
        {
            html.Line($"""<tr data-outcome="{Outcome(row)}" class="{(index < RowsAtFirst ? "" : "later")}">""");
            WriteCells(row);
        }

        html.EndTable();
        html.Line($"""<p><button type="button" id="more" hidden>Show all</button></p>""");
        if (estimated.Any(column => rows.Any(row => row.Parameter(column.Key)?.IsEstimate() == false)))
        {
            html.Line($"""<p class="note">A value in brackets was given or assumed, not estimated from the recording.</p>""");
        }

        html.Line($"</section>");
    }

    private void WriteCells(SummaryRow row)
    {
        html.Line($"""<td class="source">""");
        WriteLink(row);
        foreach (string label in labels)
        {
            html.Line($"<td>{row.Label(label)}");
        }

        html.Line($"""<td><span class="tag {Outcome(row)}">{Outcome(row)}</span>""");
        WriteNumber(row.PValue, Numbers.PValue(row.PValue));
        WriteNumber(row.Warnings, Numbers.Stated(row.Warnings));
        WriteNumber(row.Trials, Numbers.Stated(row.Trials));
        foreach (var parameter in estimated.Select(column => row.Parameter(column.Key)))
        {
            string? text = parameter?.IsEstimate() == false ? $"({parameter.ValueText()})" : parameter?.ValueText();
            WriteNumber(parameter?.Value, text);
        }
    }

    private void WriteNumber(double? value, string? text)
    {
        if (Numbers.IsKnown(value))
        {
            html.Line($"""<td class="number" data-value="{value}">{text}""");
        }
        else
        {
            html.Line($"""<td class="number">{Numbers.Missing}""");
        }
    }

    private void WriteParameters(BatchTable table, Plots plots)
    {
        if (estimated.Length == 0 || rows.Count(row => row.Failure is null) < 2)
        {
            return;
        }

        // The label with the fewest values is most likely the experimental condition, so it is shown first.
        GroupSummary[][] Summarise(string? label) => Array.ConvertAll(estimated, column => table.Summarise(column.Key, label));
        (string? Label, GroupSummary[][] ByParameter)[] groupings =
        [
            .. labels.DefaultIfEmpty().Select(label => (Label: label, ByParameter: Summarise(label)))
                .OrderBy(grouping => grouping.ByParameter[0].Length is > 1 and var count ? count : int.MaxValue),
        ];
        html.Line($"""<section id="across"><h2>Fitted and measured parameters</h2>""");
        if (groupings.Length > 1)
        {
            html.Line($"""<div class="controls"><label>Group by <select id="grouping">""");
            Array.ForEach(groupings, grouping => html.Line($"<option>{grouping.Label}</option>"));
            html.Line($"</select></label></div>");
        }

        foreach (var (index, (label, byParameter)) in groupings.Index())
        {
            html.Line($"""<div class="grouping">""");
            var figures = estimated.Select((column, p) =>
                ParameterGroups.Figure($"parameter-{index + 1}-{p + 1}", column.Key, column.Unit, label, byParameter[p]));
            plots.Place([.. figures], mostPerRow: byParameter[0].Length > 8 ? 2 : 3);
            WriteQuartiles(label, byParameter);
            html.Line($"</div>");
        }

        html.Line($"</section>");
    }

    private void WriteQuartiles(string? label, GroupSummary[][] byParameter)
    {
        html.Line($"""<h3 class="table-title">Median, quartiles and number of estimates</h3>""");
        html.StartTable("detail", [" " + label, .. estimated.Select(column => "#" + Heading(column.Key, column.Unit))]);
        foreach (var (index, group) in byParameter[0].Index())
        {
            html.Line($"<tr><td>{group.Name}</td>");
            foreach (var (_, estimates, lower, median, upper) in byParameter.Select(groups => groups[index]))
            {
                int count = estimates.Count;
                string quartiles = count > 2 ? Numbers.Interval(lower, upper) + ", " : "";
                html.Line($"""
                    <td class="number">{Numbers.Rounded(median)}
                    <span class="note">({quartiles}n = {Numbers.Stated(count)})</span></td>
                    """);
            }

            html.Line($"</tr>");
        }

        html.EndTable();
    }
}
