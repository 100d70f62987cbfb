namespace RecordingPipeline.Analytics.Conditions;

/// <summary>
/// Compares two conditions by a t test on the means of the independent units: cells, or animals where they are known. Recordings
/// of one cell and cells of one animal resemble each other, so counting them singly would give false differences. In a balanced
/// design this gives the statistic of the nested analysis of variance.
/// </summary>
internal static class Contrasts
{
    /// <param name="reference">At least one.</param>
    /// <param name="compared">At least one.</param>
    /// <param name="wanted">A ratio becomes a difference if any cell's value is not positive.</param>
    public static Contrast Of(IReadOnlyList<Observation> reference, IReadOnlyList<Observation> compared, Measure wanted)
    {
        Observation[] first = CellMeans(reference);
        Observation[] second = CellMeans(compared);
        int allCells = first.Length + second.Length;
        bool cellsArePaired = KeepPairs(ref first, ref second, cell => cell.Cell);

        // Cells that all come from one animal can still be compared, though only for that animal.
        bool isNested = first.Concat(second).Any(cell => cell.Animal is not null)
            && first.Concat(second).DistinctBy(AnimalOf).Count() > 1;
        Func<Observation, string> unitOf = isNested ? AnimalOf : cell => cell.Cell;
        bool unitsArePaired = cellsArePaired || (isNested && KeepPairs(ref first, ref second, unitOf));

        Measure measure = first.Concat(second).All(cell => cell.Value > 0) ? wanted : Measure.Difference;
        Func<double, double> scaled = measure == Measure.Ratio ? Math.Log : value => value;
        Func<double, double> unscaled = measure == Measure.Ratio ? Math.Exp : value => value;
        double[] UnitMeans(Observation[] cells) =>
            [.. cells.GroupBy(unitOf).OrderBy(unit => unit.Key, StringComparer.Ordinal).Select(unit => unit.Average(Scaled))];
        double Scaled(Observation cell) => scaled(cell.Value);
        (double Value, double Low, double High) WithEnds(Observation cell) => (Scaled(cell), scaled(cell.Low), scaled(cell.High));

        var (before, after) = (UnitMeans(first), UnitMeans(second));
        Design design = (cellsArePaired, isNested, unitsArePaired) switch
        {
            (true, _, _) when first.Length == 1 => Design.OneCell,
            (true, true, _) => Design.PairedNested,
            (true, false, _) => Design.Paired,
            (false, true, true) => Design.PairedByAnimal,
            (false, true, false) => Design.Nested,
            _ => Design.Unpaired,
        };
        Effect effect = design == Design.OneCell ? MeanDifference.FromIntervals(WithEnds(first[0]), WithEnds(second[0]))
            : unitsArePaired ? MeanDifference.Paired(before, after)
            : MeanDifference.Welch(before, after);
        return new Contrast(
            measure,
            design,
            new Side(first, unscaled(before.Average())),
            new Side(second, unscaled(after.Average())),
            effect with { Value = unscaled(effect.Value), Low = unscaled(effect.Low), High = unscaled(effect.High) })
        {
            UnmatchedCells = allCells - first.Length - second.Length,
        };
    }

    /// <summary>Holm's (1979) step-down adjustment, which holds however the tests depend on each other. NaN is no test.</summary>
    public static double[] HolmAdjusted(IReadOnlyList<double> pValues)
    {
        double[] adjusted = [.. pValues];
        var ascending = pValues.Index().Where(test => !double.IsNaN(test.Item)).OrderBy(test => test.Item).ToArray();
        double highest = 0;
        foreach (var (rank, (index, pValue)) in ascending.Index())
        {
            highest = Math.Max(highest, (ascending.Length - rank) * pValue);
            adjusted[index] = Math.Min(highest, 1);
        }

        return adjusted;
    }

    private static string AnimalOf(Observation cell) => cell.Animal is null ? "cell " + cell.Cell : "animal " + cell.Animal;

    private static Observation[] CellMeans(IEnumerable<Observation> recordings) =>
    [
        .. recordings.GroupBy(recording => recording.Cell).Select(cell => cell.Count() == 1
            ? cell.First()
            : new Observation(cell.Key, cell.First().Animal, cell.Average(recording => recording.Value))),
    ];

    /// <summary>
    /// Keeps just the units that are in both conditions, if those are most of the smaller condition. A few shared units among
    /// many are not worth the loss of the rest, and ignoring their correlation only makes the unpaired test cautious.
    /// </summary>
    private static bool KeepPairs(ref Observation[] first, ref Observation[] second, Func<Observation, string> unitOf)
    {
        HashSet<string> inFirst = [.. first.Select(unitOf)];
        HashSet<string> inSecond = [.. second.Select(unitOf)];
        HashSet<string> shared = [.. inFirst.Intersect(inSecond)];
        if (2 * shared.Count <= Math.Min(inFirst.Count, inSecond.Count))
        {
            return false;
        }

        first = Array.FindAll(first, cell => shared.Contains(unitOf(cell)));
        second = Array.FindAll(second, cell => shared.Contains(unitOf(cell)));
        return true;
    }
}
