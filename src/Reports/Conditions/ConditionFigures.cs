using RecordingPipeline.Analytics.Conditions;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Reports.Conditions;

/// <summary>Draws the cells behind a contrast, and the distributions of their events. A condition keeps its colour.</summary>
internal static class ConditionFigures
{
    // More lines than this hide each other, and each is a series of its own.
    private const int MostJoined = 60;

    /// <param name="id">Of the figure.</param>
    /// <param name="comparison">Names the two conditions.</param>
    /// <param name="parameter">What to draw.</param>
    /// <param name="values">All the values of the label, which decide the colours.</param>
    public static Figure Cells(string id, ConditionComparison comparison, ParameterContrast parameter, string[] values)
    {
        Contrast contrast = parameter.Contrast;
        string[] names = [comparison.Reference, comparison.Compared];
        Side[] sides = [contrast.Reference, contrast.Compared];
        Colour[] colours = Array.ConvertAll(names, name => ColourOf(name, values));
        string mean = contrast.Measure == Measure.Ratio ? "Geometric mean" : "Mean";
        var figure = new Figure(
            id,
            Phrases.Capitalised(Phrases.OfKey(parameter.Key)),
            new Axis("", "") { Categories = names, Range = (-0.5, 1.5) },
            new Axis(Phrases.Capitalised(Phrases.Property(parameter.Key)), parameter.Unit)
            {
                IncludesZero = sides.All(side => side.Cells.All(cell => cell.Value >= 0)),
            },
            Positions: [],
            Series: []);
        return contrast.PairsCells && sides[0].Cells.Count <= MostJoined
            ? Joined(figure, sides, colours, mean)
            : SideBySide(figure, sides, colours, mean);
    }

    public static Figure Cumulative(string id, EventDistributions set, string[] values)
    {
        Series Band(ConditionCurve curve) =>
            Series.Of(curve.Condition, Mark.Band, ColourOf(curve.Condition, values).Faded(0.18), Shifted(curve, -1)) with
            {
                Upper = Series.Singles(Shifted(curve, 1)),
            };
        Series Line(ConditionCurve curve)
        {
            Mark mark = Array.IndexOf(values, curve.Condition) < Colour.DistinctCount ? Mark.Line : Mark.Dashed;
            return Series.Of(curve.Condition, mark, ColourOf(curve.Condition, values), curve.Shares) with { Width = 2 };
        }

        static IEnumerable<double> Shifted(ConditionCurve curve, int errors) =>
            curve.Shares.Zip(curve.StandardErrors, (share, error) => Math.Clamp(share + errors * error, 0, 1));

        Series[] bands = [.. set.Curves.Select(Band).Where(band => band.HasValues)];
        string noun = set.Quantity == "interval" ? "interval" : "event";
        IEnumerable<string> counts = set.Curves.Select(curve =>
            $"{Words.Count(curve.Events, noun)} from {Words.Count(curve.Cells, "cell")} in {curve.Condition}");
        return new Figure(
            id,
            $"{Phrases.Capitalised(set.Quantity)}s of detected {set.Synapse} events",
            new Axis(set.Quantity == "interval" ? "Interval between events" : "Amplitude", set.Unit),
            new Axis("Cumulative share", "") { IncludesZero = true },
            set.Values,
            [.. set.Curves.Select(Line), .. bands])
        {
            Guides = [1],
            Caption = (bands.Length > 0 ? "Mean and standard error over cells: " : "") + string.Join(", ", counts) + ".",
        };
    }

    private static Colour ColourOf(string condition, string[] values) => Colour.Nth(Array.IndexOf(values, condition));

    /// <summary>A line per cell, with the means as strokes outside them.</summary>
    private static Figure Joined(Figure figure, Side[] sides, Colour[] colours, string mean)
    {
        const double None = double.NaN;
        Dictionary<string, double> after = sides[1].Cells.ToDictionary(cell => cell.Cell, cell => cell.Value);
        Series OfCell(Observation cell, Mark mark, Colour colour, double first, double second) =>
            Series.Of("Cell", mark, colour, [None, None, first, second, None, None]) with { Member = cell.Cell };

        return figure with
        {
            Positions = [-0.35, -0.1, 0, 1, 1.1, 1.35],
            PositionNames = [.. figure.X.Categories!.SelectMany(name => Enumerable.Repeat(name, 3))],
            Series =
            [
                .. sides[0].Cells.Select(cell =>
                    OfCell(cell, Mark.Line, Colour.Grey.Faded(0.7), cell.Value, after[cell.Cell]) with { Width = 1 }),
                .. sides[0].Cells.Select(cell => OfCell(cell, Mark.Points, colours[0], cell.Value, None) with { Width = 3 }),
                .. sides[1].Cells.Select(cell => OfCell(cell, Mark.Points, colours[1], None, cell.Value) with { Width = 3 }),
                Series.Of(mean, Mark.Line, Colour.Ink, [sides[0].Mean, sides[0].Mean, None, None, sides[1].Mean, sides[1].Mean]),
            ],
        };
    }

    /// <summary>A point per cell, with the cells of an animal next to each other, and a stroke at the mean.</summary>
    private static Figure SideBySide(Figure figure, Side[] sides, Colour[] colours, string mean)
    {
        IReadOnlyList<string> names = figure.X.Categories!;
        List<(double X, string Name, int Side, double Value)> points = [];
        foreach (var (s, side) in sides.Index())
        {
            points.Add((s - 0.3, names[s], s, double.NaN));
            foreach (var (i, cell) in side.Cells.OrderBy(cell => cell.Animal, StringComparer.Ordinal).Index())
            {
                points.Add((s + 0.45 * ((i + 0.5) / side.Cells.Count - 0.5), cell.Cell, s, cell.Value));
            }

            points.Add((s + 0.3, names[s], s, double.NaN));
        }

        Series Points(int s) =>
            Series.Of(names[s], Mark.Points, colours[s], points.Select(point => point.Side == s ? point.Value : double.NaN));
        Series Stroke(int s) =>
            Series.Of(mean, Mark.Line, Colour.Ink, points.Select(point => point.Side == s ? sides[s].Mean : double.NaN));
        return figure with
        {
            Positions = [.. points.Select(point => point.X)],
            PositionNames = points.ConvertAll(point => point.Name),
            Series = [Points(0) with { Width = 3 }, Points(1) with { Width = 3 }, Stroke(0), Stroke(1)],
        };
    }
}
