using RecordingPipeline.Analytics.Conditions;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Reports.Tables;

namespace RecordingPipeline.Reports.Conditions;

/// <summary>All that a batch says about its conditions. It follows from the result folders alone.</summary>
/// <param name="Roles">Of the batch's labels.</param>
/// <param name="Comparisons">Empty if no label names conditions.</param>
/// <param name="Distributions">Empty too if no recording has events.</param>
/// <param name="Unreadable">The recordings whose table of events is damaged.</param>
internal sealed record BatchComparison(
    LabelRoles Roles,
    IReadOnlyList<ConditionComparison> Comparisons,
    IReadOnlyList<EventDistributions> Distributions,
    IReadOnlyList<string> Unreadable)
{
    public const string ComparisonTable = "condition_comparison";
    public const string DistributionTable = "condition_distributions";

    /// <param name="rows">The batch.</param>
    /// <param name="resultsFolder">Holds the folders that the rows name.</param>
    public static BatchComparison Of(IReadOnlyList<SummaryRow> rows, string resultsFolder)
    {
        var roles = new LabelRoles(rows);
        Dictionary<SummaryRow, EventSample[]> events = new(ReferenceEqualityComparer.Instance);
        List<string> unreadable = [];
        foreach (SummaryRow row in rows.Where(row => roles.Conditions.Count > 0 && row is { Failure: null, Folder: not null }))
        {
            try
            {
                events[row] = EventsFile.Read(Path.Combine(resultsFolder, row.Folder!));
            }
            catch (InvalidDataException)
            {
                unreadable.Add(row.Source);
            }
        }

        return new(roles, ConditionComparison.All(rows, roles), EventDistributions.All(rows, roles, events), unreadable);
    }

    public IEnumerable<ResultTable> Tables()
    {
        if (Comparisons.Count > 0)
        {
            yield return TableOfComparisons();
        }

        if (Distributions.Count > 0)
        {
            yield return TableOfDistributions();
        }
    }

    private ResultTable TableOfComparisons()
    {
        (ConditionComparison Pair, ParameterContrast Parameter, Contrast Contrast)[] rows =
            [.. Comparisons.SelectMany(pair => pair.Parameters.Select(parameter => (pair, parameter, parameter.Contrast)))];
        static int Animals(Side side) => side.Animals > 0 ? side.Animals : CountColumn.Missing;
        static string? Joined(IEnumerable<string> notes) => notes.Any() ? Phrases.Paragraph(notes) : null;
        return new ResultTable(ComparisonTable)
            .Add(new TextColumn("label", Array.ConvertAll(rows, row => row.Pair.Label)))
            .Add(new TextColumn("reference", Array.ConvertAll(rows, row => row.Pair.Reference)))
            .Add(new TextColumn("compared", Array.ConvertAll(rows, row => row.Pair.Compared)))
            .Add(new TextColumn("within", Array.ConvertAll(rows, row => row.Pair.Within)))
            .Add(new TextColumn("parameter", Array.ConvertAll(rows, row => row.Parameter.Key)))
            .Add(new TextColumn("unit", Array.ConvertAll(rows, row => row.Parameter.Unit)))
            .Add("reference_mean", "", Array.ConvertAll(rows, row => row.Contrast.Reference.Mean))
            .Add("compared_mean", "", Array.ConvertAll(rows, row => row.Contrast.Compared.Mean))
            .Add(new TextColumn("measure", Array.ConvertAll(rows, row => row.Contrast.Measure.Key())))
            .Add("estimate", "", Array.ConvertAll(rows, row => row.Contrast.Effect.Value))
            .Add("low", "", Array.ConvertAll(rows, row => row.Contrast.Effect.Low))
            .Add("high", "", Array.ConvertAll(rows, row => row.Contrast.Effect.High))
            .Add("p_value", "", Array.ConvertAll(rows, row => row.Contrast.Effect.PValue))
            .Add("p_holm", "", Array.ConvertAll(rows, row => row.Parameter.AdjustedPValue))
            .Add("degrees_of_freedom", "", Array.ConvertAll(rows, row => row.Contrast.Effect.DegreesOfFreedom))
            .Add(new TextColumn("design", Array.ConvertAll(rows, row => row.Contrast.Design.Key())))
            .Add(new CountColumn("reference_cells", Array.ConvertAll(rows, row => row.Contrast.Reference.Cells.Count)))
            .Add(new CountColumn("compared_cells", Array.ConvertAll(rows, row => row.Contrast.Compared.Cells.Count)))
            .Add(new CountColumn("reference_animals", Array.ConvertAll(rows, row => Animals(row.Contrast.Reference))))
            .Add(new CountColumn("compared_animals", Array.ConvertAll(rows, row => Animals(row.Contrast.Compared))))
            .Add(new TextColumn("warning", Array.ConvertAll(rows, row => row.Parameter.Warning)))
            .Add(new TextColumn("note", Array.ConvertAll(rows, row => Joined([.. row.Pair.Notes, .. row.Parameter.Notes]))));
    }

    private ResultTable TableOfDistributions()
    {
        (EventDistributions Set, ConditionCurve Curve, int Index)[] rows =
        [
            .. from set in Distributions
               from curve in set.Curves
               from index in Enumerable.Range(0, set.Values.Length)
               select (set, curve, index),
        ];
        return new ResultTable(DistributionTable)
            .Add(new TextColumn("label", Array.ConvertAll(rows, row => row.Set.Label)))
            .Add(new TextColumn("condition", Array.ConvertAll(rows, row => row.Curve.Condition)))
            .Add(new TextColumn("synapse", Array.ConvertAll(rows, row => row.Set.Synapse)))
            .Add(new TextColumn("quantity", Array.ConvertAll(rows, row => row.Set.Quantity)))
            .Add(new TextColumn("unit", Array.ConvertAll(rows, row => row.Set.Unit)))
            .Add("value", "", Array.ConvertAll(rows, row => row.Set.Values[row.Index]))
            .Add("cumulative_share", "", Array.ConvertAll(rows, row => row.Curve.Shares[row.Index]))
            .Add("standard_error", "", Array.ConvertAll(rows, row => row.Curve.StandardErrors[row.Index]))
            .Add(new CountColumn("cells", Array.ConvertAll(rows, row => row.Curve.Cells)))
            .Add(new CountColumn("events", Array.ConvertAll(rows, row => row.Curve.Events)));
    }
}
