using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Sections;

namespace RecordingPipeline.Reports.Pages;

/// <summary>Writes the blocks of a section under its heading.</summary>
internal static class SectionMarkup
{
    public static void Write(Html html, Plots plots, string id, string title, IEnumerable<Block> blocks)
    {
        html.Line($"""<section id="{id}"><h2>{title}</h2>""");
        foreach (Block block in blocks)
        {
            switch (block)
            {
                case FigureRow row:
                    plots.Place([.. row.Figures.OfType<Figure>()]);
                    break;
                case Remark remark:
                    html.Line($"""<p class="note">{remark.Text}</p>""");
                    break;
                case TextTable table:
                    Write(html, table);
                    break;
                case EventViewer:
                    ReviewMarkup.WriteControls(html);
                    break;
                default:
                    throw new ArgumentException($"A page cannot show a {block.GetType().Name}.", nameof(blocks));
            }
        }

        html.Line($"</section>");
    }

    private static void Write(Html html, TextTable table)
    {
        if (table.Title is not null)
        {
            html.Line($"""<h3 class="table-title">{table.Title}</h3>""");
        }

        html.StartTable("detail", table.Headings);
        foreach (Cell[] row in table.Rows)
        {
            html.Line($"<tr>");
            foreach (var (cell, heading) in row.Zip(table.Headings))
            {
                string style = cell.IsRemark ? "note" : heading.StartsWith('#') ? "number" : "";
                if (cell.Tag is null)
                {
                    html.Line($"""<td class="{style}">{cell.Text}</td>""");
                }
                else
                {
                    html.Line($"""<td class="{style}"><span class="tag {cell.Tag}">{cell.Text}</span></td>""");
                }
            }

            html.Line($"</tr>");
        }

        html.EndTable();
    }
}
