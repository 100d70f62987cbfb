using RecordingPipeline.Analytics.Conditions;
using RecordingPipeline.Reports.Tables;

namespace RecordingPipeline.Reports.Conditions;

/// <summary>The recordings that share one value of a label, failed ones included.</summary>
internal sealed record ConditionRows(string Name, IReadOnlyList<SummaryRow> Rows, LabelRoles Roles)
{
    public IEnumerable<SummaryRow> Analysed => Rows.Where(row => row.Failure is null);

    public Observation[] Estimates(string key) =>
    [
        .. from row in Analysed
           let estimate = row.Estimate(key)
           where estimate is not null
           select Observe(row, estimate.Value) with { Low = estimate.Low ?? double.NaN, High = estimate.High ?? double.NaN },
    ];

    /// <summary>The share of a synapse type's events that each recording shows.</summary>
    public Observation[] DetectedShares(string synapse) =>
    [
        .. from row in Analysed
           let share = row.Estimate(synapse + ".detected_rate")?.Value / row.Estimate(synapse + ".rate")?.Value ?? double.NaN
           where double.IsFinite(share)
           select Observe(row, share),
    ];

    public int CellsWithout(string key) =>
        Analysed.GroupBy(Roles.CellOf).Count(cell => cell.All(row => row.Estimate(key) is null));

    public HashSet<string?> ValuesOf(string label) => [.. Analysed.Select(row => row.Label(label))];

    private Observation Observe(SummaryRow row, double value) => new(Roles.CellOf(row), Roles.AnimalOf(row), value);
}
