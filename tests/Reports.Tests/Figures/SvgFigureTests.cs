using System.Globalization;
using System.Xml.Linq;
using OxyPlot;
using OxyPlot.Series;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Stages.Estimation;

namespace RecordingPipeline.Reports.Tests.Figures;

public sealed class SvgFigureTests
{
    [Fact]
    public void Every_figure_is_well_formed_and_names_its_axes() => Assert.All(Sample.Full().Report().Figures, figure =>
    {
        var svg = Parse(figure);

        Assert.Contains(figure.X.Title, Texts(svg));
        Assert.Contains(figure.Y.Title, Texts(svg));
        Assert.Contains(svg.Descendants(), element => element.Name.LocalName is "polyline" or "ellipse");
    });

    [Fact]
    public void A_name_stays_text()
    {
        var figure = Sample.Full(synapses: ["<script>a_{1}\u0001\ud800", "b"]).Report().Figures.Single(each => each.Id == "rate");

        var svg = Parse(figure);

        Assert.Contains("<script>a_\u200b{1} \ufffd", Texts(svg));
        Assert.DoesNotContain(svg.Descendants(), element => element.Name.LocalName == "script");
    }

    [Fact]
    public void A_band_breaks_where_it_is_not_known()
    {
        var analysis = Sample.Full();
        analysis.Get<InputResult>().Inputs[0].RateBand!.High.AsSpan(1000, 500).Fill(double.NaN);
        int Areas(Figure figure) => Parse(figure).Descendants().Count(element => element.Name.LocalName == "polygon");

        var figures = analysis.Report().Figures.ToDictionary(figure => figure.Id);

        Assert.Equal(Areas(figures["conductance"]) + 1, Areas(figures["rate"]));
    }

    [Fact]
    public void Points_lie_where_OxyPlot_would_write_them()
    {
        DataPoint[] points = [.. Enumerable.Range(0, 50).Select(k => new DataPoint(k, Math.Sin(k * k)))];
        PlotModel Plot() =>
            new() { Series = { new LineSeries { ItemsSource = points }, new AreaSeries { ItemsSource = points } } };
        static IEnumerable<double> Coordinates(XDocument svg) => svg.Descendants().Attributes("points")
            .SelectMany(outline => outline.Value.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries))
            .Select(text => double.Parse(text, CultureInfo.InvariantCulture));

        var ours = XDocument.Load(new MemoryStream(SvgCanvas.Export(Plot(), 300, 200)));

        var theirs = XDocument.Parse(SvgExporter.ExportToString(Plot(), 300, 200, isDocument: true, new ArialMetrics()));
        Assert.NotEmpty(Coordinates(ours));
        Assert.Equal(Coordinates(theirs), Coordinates(ours), (a, b) => Math.Abs(a - b) < 0.006);
    }

    private static XDocument Parse(Figure figure) => XDocument.Load(new MemoryStream(SvgFigure.Render(figure)));

    private static IEnumerable<string> Texts(XDocument svg) =>
        svg.Descendants().Where(element => element.Name.LocalName == "text").Select(element => element.Value);
}
