using System.Runtime.InteropServices;
using System.Text.Json;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Summaries;

namespace RecordingPipeline.Reports.Pages;

/// <summary>Where a page finds the SVG of a figure.</summary>
internal enum SvgSource
{
    None,
    FileBesidePage,
    WithinPage,
}

/// <summary>Places figures on a page, and at its end writes their data for plots.js to draw.</summary>
internal sealed class Plots(Html html, SvgSource svgSource)
{
    private readonly List<Figure> placed = [];
    private readonly List<double[]> positions = [];

    /// <summary>Narrow figures stand side by side, up to so many in a row.</summary>
    public void Place(IReadOnlyList<Figure> figures, int mostPerRow = 3)
    {
        if (figures.Count == 0)
        {
            return;
        }

        int perRow = figures.Count is 1 or 2 or 4 ? 2 : mostPerRow;
        html.Line($"""<div class="figures up-to-{perRow}">""");
        foreach (var figure in figures)
        {
            html.Line($"""<figure id="{figure.Id}" class="{(figure.IsWide ? "wide" : "")}"><header><h3>{figure.Title}</h3>""");
            if (svgSource != SvgSource.None)
            {
                string address = svgSource == SvgSource.FileBesidePage ? ResultFiles.Figure(figure.Id) : "#";
                html.Line($"""<a class="svg" href="{address}" download="{figure.Id}.svg" title="Save for print">SVG</a>""");
            }

            html.Line($"</header>");
            PlaceBare(figure);
            html.Line($"<figcaption>{figure.Caption}</figcaption></figure>");
        }

        html.Line($"</div>");
    }

    /// <summary>Without title or caption.</summary>
    public void PlaceBare(Figure figure) => html.Line(
        $"""<div class="plot" data-figure="{IndexIn(placed, figure)}" role="img" aria-label="{figure.Title}"></div>""");

    public void WriteDataAndScripts()
    {
        if (placed.Count == 0)
        {
            return;
        }

        html.Line($"""<script type="application/json" id="figure-data">""");
        html.Raw(WriteData);
        html.Line($"</script>\n<!-- uPlot");
        html.Asset("LICENSE");
        html.Line($"-->");
        html.Script("sharp-canvas.js");
        html.Script("uPlot.iife.min.js");
        html.Script("plot.js");
        html.Script("plots.js");
    }

    private static int IndexIn<T>(List<T> known, T item)
        where T : class
    {
        int index = known.FindIndex(other => ReferenceEquals(other, item));
        if (index < 0)
        {
            known.Add(item);
        }

        return index < 0 ? known.Count - 1 : index;
    }

    // The default encoder escapes every < and &, so no text can end the script element.
    private void WriteData(Stream page)
    {
        using var json = new Utf8JsonWriter(page);
        json.WriteStartObject();
        json.Objects("figures", placed, figure => WriteFigure(json, figure));
        json.Objects("positions", positions, values =>
        {
            // Single precision is too coarse for times late in a long recording, but not for their offsets.
            double origin = values[0];
            json.Number("origin", origin);
            WriteSingles(json, "offsets", Array.ConvertAll(values, value => (float)(value - origin)));
        });
        json.WriteEndObject();
    }

    private void WriteFigure(Utf8JsonWriter json, Figure figure)
    {
        json.Object("x", figure.X, axis => WriteAxis(json, axis));
        json.Object("y", figure.Y, axis => WriteAxis(json, axis));
        json.WriteNumber("positions", IndexIn(positions, figure.Positions));
        json.Texts("positionNames", figure.PositionNames ?? []);
        json.Numbers("guides", figure.Guides);
        json.Numbers("shaded", figure.Shaded.SelectMany(span => new[] { span.Start, span.End }));
        json.Objects("series", figure.Series, series =>
        {
            json.WriteString("label", series.Label);
            json.WriteString("member", series.Member);
            json.WriteString("mark", series.Mark.Key());
            json.WriteString("colour", series.Colour.Css);
            json.Number("width", series.Width);
            WriteSingles(json, "values", series.Values);
            if (series.Upper is { } upper)
            {
                WriteSingles(json, "upper", upper);
            }
        });
        if (svgSource == SvgSource.WithinPage)
        {
            json.WriteBase64String("svg", SvgFigure.Render(figure));
        }

        json.Flush();
    }

    private static void WriteAxis(Utf8JsonWriter json, Axis axis)
    {
        json.WriteString("title", axis.Title);
        json.WriteString("unit", Numbers.Unit(axis.Unit));
        json.WriteBoolean("isLogarithmic", axis.IsLogarithmic);
        json.WriteBoolean("isTime", axis.IsTime);
        json.WriteBoolean("isCount", axis.IsCount);
        json.WriteBoolean("includesZero", axis.IncludesZero);
        json.Numbers("range", axis.Range is var (min, max) ? [min, max] : []);
        json.Numbers("bounds", [axis.Bounds.Min, axis.Bounds.Max]);
        json.Texts("categories", axis.Categories ?? []);
    }

    private static void WriteSingles(Utf8JsonWriter json, string name, float[] values) =>
        json.WriteBase64String(name, MemoryMarshal.AsBytes(values.AsSpan()));
}
