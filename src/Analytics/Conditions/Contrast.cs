namespace RecordingPipeline.Analytics.Conditions;

/// <summary>One recording's value of a quantity.</summary>
/// <param name="Cell">Names the cell among all cells of all animals.</param>
/// <param name="Animal">Null if unknown, and the cell then counts as independent of all others.</param>
/// <param name="Value">Finite.</param>
internal sealed record Observation(string Cell, string? Animal, double Value)
{
    /// <summary>The ends of the recording's own 95% interval; NaN if it has none.</summary>
    public double Low { get; init; } = double.NaN;

    public double High { get; init; } = double.NaN;
}

/// <summary>How two conditions are set against each other.</summary>
internal enum Measure
{
    /// <summary>Of arithmetic means.</summary>
    Difference,

    /// <summary>Of geometric means.</summary>
    Ratio,
}

/// <summary>Which values were taken as independent, and which as belonging together.</summary>
internal enum Design
{
    /// <summary>Different cells in each condition.</summary>
    Unpaired,

    /// <summary>Each cell in both conditions.</summary>
    Paired,

    /// <summary>Cells within animals, and different animals in each condition.</summary>
    Nested,

    /// <summary>Each cell in both conditions, and cells within animals.</summary>
    PairedNested,

    /// <summary>Each animal in both conditions, with different cells.</summary>
    PairedByAnimal,

    /// <summary>One cell in both conditions, so that only the errors of its two recordings are known.</summary>
    OneCell,
}

/// <summary>The cells of one condition that entered a contrast.</summary>
/// <param name="Cells">Each with the mean of its recordings.</param>
/// <param name="Mean">Over the independent units, and geometric for a ratio.</param>
internal sealed record Side(IReadOnlyList<Observation> Cells, double Mean)
{
    /// <summary>Of those that are known.</summary>
    public int Animals => Cells.Select(cell => cell.Animal).OfType<string>().Distinct().Count();
}

/// <summary>An effect with its 95% interval and two-sided p-value. All but the value are NaN if its error is unknown.</summary>
internal sealed record Effect(double Value, double Low, double High, double PValue, double DegreesOfFreedom)
{
    public static Effect WithoutError(double value) => new(value, double.NaN, double.NaN, double.NaN, double.NaN);
}

/// <summary>How a quantity differs in the compared condition from the reference.</summary>
internal sealed record Contrast(Measure Measure, Design Design, Side Reference, Side Compared, Effect Effect)
{
    // The level that goes with a 95% interval.
    private const double Significance = 0.05;

    /// <summary>Cells that were left out of a paired design, for want of a partner in the other condition.</summary>
    public int UnmatchedCells { get; init; }

    public bool PairsCells => Design is Design.Paired or Design.PairedNested or Design.OneCell;

    /// <summary>1 if the interval lies above no change, -1 if below, and otherwise 0.</summary>
    public int Direction => Effect.PValue < Significance ? Math.Sign(Compared.Mean - Reference.Mean) : 0;
}
