using System.Globalization;
using System.Text;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;
using RecordingPipeline.Reports.Prose;

namespace RecordingPipeline.Reports.Figures;

/// <summary>Draws a figure for print: 180 or 90 mm wide, with 8-point text that stays editable.</summary>
internal static class SvgFigure
{
    private const int WidePixels = 680;
    private const int FontPixels = 11;
    private const int FewSeries = 12;

    public static byte[] Render(Figure figure)
    {
        int width = figure.IsWide ? WidePixels : WidePixels / 2;

        // Where many sweeps overlap, finer detail adds only bytes.
        figure = figure.Thinned(figure.Series.Count > FewSeries ? width : 2 * width);
        var model = new PlotModel
        {
            Culture = CultureInfo.InvariantCulture,
            DefaultFont = "Arial",
            DefaultFontSize = FontPixels,
            Background = OxyColors.White,
            PlotAreaBorderThickness = new OxyThickness(0),
            Padding = new OxyThickness(4, 6, 16, 6),

            // Narrow figures come in sets that only their titles tell apart.
            Title = figure.IsWide ? null : Literal(figure.Title),
            TitleFontSize = FontPixels,

            // Fixed for wide figures, so that they share their time axis when stacked in a paper.
            PlotMargins = new OxyThickness(figure.IsWide ? 60 : double.NaN, double.NaN, 0, double.NaN),
        };
        model.Axes.Add(AxisOf(figure.X, AxisPosition.Bottom, null));
        model.Axes.Add(AxisOf(figure.Y, AxisPosition.Left, figure.Y.IsLogarithmic ? null : Extent(figure)));
        Annotate(model, figure);
        var labelled = new HashSet<string>();
        foreach (var series in figure.Series)
        {
            var drawn = SvgSeries.Of(series, figure.Positions);
            drawn.Title = labelled.Add(series.Label) ? Literal(series.Label) : null;
            model.Series.Add(drawn);
        }

        if (labelled.Count > 1)
        {
            model.Legends.Add(NewLegend());
        }

        return SvgCanvas.Export(model, width, height: figure.IsWide ? 230 : 275);
    }

    public static OxyColor ToOxy(this Colour colour) => OxyColor.FromUInt32((uint)colour.Alpha << 24 | (uint)colour.Rgb);

    private static Legend NewLegend() => new()
    {
        LegendPlacement = LegendPlacement.Outside,
        LegendPosition = LegendPosition.TopLeft,
        LegendOrientation = LegendOrientation.Horizontal,
        LegendFontSize = FontPixels - 1,
        LegendMargin = 4,
        LegendPadding = 2,
        LegendItemSpacing = 12,
        LegendLineSpacing = 4,
    };

    private static (double Min, double Max) Extent(Figure figure)
    {
        var (lowest, highest) = Series.Extent(figure.Series);
        var bounds = figure.Y.Bounds;
        (lowest, highest) = (Math.Max(lowest, bounds.Min), Math.Min(highest, bounds.Max));
        double[] levels = [lowest, highest, .. figure.Guides, figure.Y.IncludesZero ? 0 : lowest];
        double min = levels.Min(), max = levels.Max();
        double margin = max > min ? 0.05 * (max - min) : Math.Max(1, 0.05 * Math.Abs(max));
        return (figure.Y.IncludesZero && min == 0 ? 0 : min - margin, max + margin);
    }

    private static OxyPlot.Axes.Axis AxisOf(Axis axis, AxisPosition position, (double Min, double Max)? extent)
    {
        OxyPlot.Axes.Axis drawn = axis.IsLogarithmic ? new LogarithmicAxis() : new LinearAxis();
        drawn.Position = position;
        drawn.Title = Literal(axis.Title);
        drawn.AxisTitleDistance = position == AxisPosition.Left ? 11 : 9;
        drawn.AxislineStyle = LineStyle.Solid;
        drawn.MajorTickSize = 4;
        drawn.MinorTickSize = axis.IsLogarithmic ? 2 : 0;
        drawn.IntervalLength = position == AxisPosition.Left ? 28 : 48;
        drawn.MinimumPadding = drawn.MaximumPadding = 0.03;
        drawn.MinimumMajorStep = axis.IsCount ? 1 : 0;
        drawn.LabelFormatter = value => !axis.IsLogarithmic ? Numbers.Tick(value, drawn.ActualMajorStep)
            : drawn.ActualMinimum < 1e-3 ? PowerOfTen(value)
            : Numbers.Stated(value);
        (drawn.Minimum, drawn.Maximum) = axis.Range ?? extent ?? (double.NaN, double.NaN);
        if (axis.Categories is { } names)
        {
            drawn.MajorStep = drawn.MinorStep = Math.Ceiling(names.Count / 20.0);
            drawn.Angle = names.Count * names.Max(name => name.Length) > 42 ? -45 : 0;
            drawn.LabelFormatter = place => names.ElementAtOrDefault((int)Math.Round(place)) is { } name
                ? Literal(name.Length > 20 ? name[..19] + "…" : name)
                : "";
        }

        return drawn;
    }

    private static string PowerOfTen(double value)
    {
        double power = Math.Floor(Math.Log10(value) + 1e-9);
        string factor = Numbers.Stated(value / Math.Pow(10, power), 2);
        return $"{(factor == "1" ? "" : factor + "×")}10^{{{Numbers.Stated(power)}}}";
    }

    private static void Annotate(PlotModel model, Figure figure)
    {
        foreach (var (start, end) in figure.Shaded)
        {
            model.Annotations.Add(new RectangleAnnotation
            {
                MinimumX = start,
                MaximumX = end,
                Fill = Colour.Orange.Faded(0.13).ToOxy(),
                Layer = AnnotationLayer.BelowSeries,
            });
        }

        foreach (double level in figure.Guides)
        {
            model.Annotations.Add(new LineAnnotation
            {
                Type = LineAnnotationType.Horizontal,
                Y = level,
                Color = Colour.Grey.ToOxy(),
                StrokeThickness = 0.6,
                LineStyle = level == 0 ? LineStyle.Solid : LineStyle.Dash,
                Layer = AnnotationLayer.BelowSeries,
            });
        }
    }

    // OxyPlot reads ^{ and _{ as superscript and subscript, and XML has no way to hold a control character.
    private static string Literal(string text)
    {
        var literal = new StringBuilder(text.Length);
        foreach (var rune in text.EnumerateRunes())
        {
            literal.Append(Rune.IsControl(rune) || rune.Value is 0xfffe or 0xffff ? " " : rune.ToString());
        }

        return literal.Replace("^{", "^\u200b{").Replace("_{", "_\u200b{").ToString();
    }
}
