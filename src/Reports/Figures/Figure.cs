using RecordingPipeline.Reports.Prose;

namespace RecordingPipeline.Reports.Figures;

/// <summary>What a figure shows, apart from how it is drawn. The page and the SVG file are both made from it.</summary>
/// <param name="Id">Names its SVG file, so it holds nothing that a user wrote.</param>
/// <param name="Title">A few words.</param>
/// <param name="X">The horizontal axis.</param>
/// <param name="Y">The vertical axis.</param>
/// <param name="Positions">Ascending. Every series has a value at each.</param>
/// <param name="Series">In drawing order.</param>
internal sealed record Figure(string Id, string Title, Axis X, Axis Y, double[] Positions, IReadOnlyList<Series> Series)
{
    public string Caption { get; init; } = "";

    /// <summary>Whether it takes the page's whole width.</summary>
    public bool IsWide { get; init; }

    /// <summary>Stretches of the horizontal axis that are tinted.</summary>
    public IReadOnlyList<(double Start, double End)> Shaded { get; init; } = [];

    /// <summary>Levels marked by a faint horizontal line.</summary>
    public IReadOnlyList<double> Guides { get; init; } = [];

    /// <summary>What each position stands for, where that is not a number.</summary>
    public IReadOnlyList<string>? PositionNames { get; init; }

    /// <summary>The figure without its empty series, or null when nothing is left.</summary>
    public Figure? IfDrawable()
    {
        Series[] kept = [.. Series.Where(series => series.HasValues)];
        return kept.Length == 0 || !Array.TrueForAll(Positions, double.IsFinite) ? null : this with { Series = kept };
    }

    /// <summary>At most so many positions, keeping the peaks. Named positions are all kept.</summary>
    public Figure Thinned(int maxPoints)
    {
        if (Positions.Length <= maxPoints || PositionNames is not null)
        {
            return this;
        }

        var thinning = new Thinning(Positions.Length, maxPoints);
        return this with
        {
            Positions = thinning.Positions(index => Positions[index]),
            Series = [.. Series.Select(series => series.Upper is { } upper
                ? series with { Values = thinning.Floor<float>(series.Values), Upper = thinning.Ceiling<float>(upper) }
                : series with { Values = thinning.Extremes<float>(series.Values) })],
        };
    }
}

/// <summary>The unit is empty for a plain number.</summary>
internal sealed record Axis(string Name, string Unit)
{
    public string Title => Unit.Length == 0 ? Name : $"{Name} ({Numbers.Unit(Unit)})";

    public bool IsLogarithmic { get; init; }

    /// <summary>Whether it is the recording's time, which all figures zoom together.</summary>
    public bool IsTime { get; init; }

    public bool IncludesZero { get; init; }

    /// <summary>Whether its ticks must be whole numbers.</summary>
    public bool IsCount { get; init; }

    /// <summary>The ends, where they do not follow from the data.</summary>
    public (double Min, double Max)? Range { get; init; }

    /// <summary>The most that an axis which follows the data may span.</summary>
    public (double Min, double Max) Bounds { get; init; } = (double.MinValue, double.MaxValue);

    /// <summary>The names of the positions 0, 1, 2 and so on.</summary>
    public IReadOnlyList<string>? Categories { get; init; }
}

internal enum Mark
{
    Line,
    Dashed,
    Dotted,
    Points,

    /// <summary>The area from zero to the values. Gaps part one bar from the next.</summary>
    Bars,

    /// <summary>The area from the values to the upper values.</summary>
    Band,

    /// <summary>A vertical stroke from each value to its upper value.</summary>
    Intervals,
}

/// <summary>Series with the same label share an entry of the legend. NaN is a gap.</summary>
internal sealed record Series(string Label, Mark Mark, Colour Colour, float[] Values)
{
    public float[]? Upper { get; init; }

    /// <summary>Of a line or a point's radius, in CSS pixels.</summary>
    public double Width { get; init; } = Mark == Mark.Points ? 2.5 : 1.5;

    /// <summary>Tells it from others with its label, such as one sweep from the next.</summary>
    public string? Member { get; init; }

    public bool HasValues => Array.Exists(Values, float.IsFinite);

    /// <summary>The lowest and highest value of some series; NaN when they have none.</summary>
    public static (double Min, double Max) Extent(IEnumerable<Series> series)
    {
        float min = float.NaN, max = float.NaN;
        foreach (float[] values in series.SelectMany(each => new[] { each.Values, each.Upper ?? [] }))
        {
            foreach (float value in values)
            {
                (min, max) = (float.MinNumber(min, value), float.MaxNumber(max, value));
            }
        }

        return (min, max);
    }

    public static Series Of(string label, Mark mark, Colour colour, IEnumerable<double> values) =>
        new(label, mark, colour, Singles(values));

    /// <summary>What is not finite as a float becomes NaN.</summary>
    public static float[] Singles(IEnumerable<double> values) =>
        [.. values.Select(value => float.IsFinite((float)value) ? (float)value : float.NaN)];
}
