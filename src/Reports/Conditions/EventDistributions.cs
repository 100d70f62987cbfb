using MathNet.Numerics;
using RecordingPipeline.Analytics.Conditions;
using RecordingPipeline.Reports.Tables;

namespace RecordingPipeline.Reports.Conditions;

/// <summary>One condition's cumulative distribution: the mean over its cells, and the standard error of that mean.</summary>
internal sealed record ConditionCurve(string Condition, int Cells, int Events, double[] Shares, double[] StandardErrors);

/// <summary>The cumulative distributions of a synapse type's detected events, for each value of one label.</summary>
/// <param name="Label">Names the conditions.</param>
/// <param name="Synapse">As the table of events names it.</param>
/// <param name="Quantity">amplitude or interval.</param>
/// <param name="Unit">Of the values.</param>
/// <param name="Values">Where every curve is given, from 0 up.</param>
/// <param name="Curves">Of the conditions that have events.</param>
internal sealed record EventDistributions(
    string Label, string Synapse, string Quantity, string Unit, double[] Values, IReadOnlyList<ConditionCurve> Curves)
{
    // About two pixels apart in a figure.
    private const int Steps = 200;

    // The longest tail would otherwise squeeze the rest into a corner.
    private const double ShownShare = 0.99;

    private static readonly EventQuantity[] Quantities =
        [new("amplitude", "mV", sample => sample.AmplitudesMv), new("interval", "ms", sample => sample.IntervalsMs)];

    /// <param name="rows">The batch.</param>
    /// <param name="roles">Of its labels.</param>
    /// <param name="events">Per row that has any.</param>
    public static EventDistributions[] All(
        IReadOnlyList<SummaryRow> rows, LabelRoles roles, IReadOnlyDictionary<SummaryRow, EventSample[]> events)
    {
        IEnumerable<string> synapses = events.Values.SelectMany(samples => samples).Select(sample => sample.Synapse).Distinct();
        CumulativeDistribution[][] Cells(string label, string condition, string synapse, EventQuantity quantity) =>
        [
            .. from row in rows
               where row.Label(label) == condition
               from sample in events.GetValueOrDefault(row, [])
               where sample.Synapse == synapse && quantity.Of(sample).Count > 0
               group quantity.Of(sample) by roles.CellOf(row) into cell
               select cell.ToArray(),
        ];

        return
        [
            .. from label in roles.Conditions
               from synapse in synapses.Order(StringComparer.Ordinal)
               from quantity in Quantities
               let conditions = label.Values.Select(name => (Name: name, Cells: Cells(label.Name, name, synapse, quantity)))
                   .Where(condition => condition.Cells.Length > 0).ToArray()
               where conditions.Length > 0
               let highest = conditions.Max(condition => CumulativeDistribution.MedianQuantile(condition.Cells, ShownShare))
               let values = Generate.LinearSpaced(Steps + 1, 0, highest)
               let curves = Array.ConvertAll(conditions, condition => Curve(condition.Name, condition.Cells, values))
               select new EventDistributions(label.Name, synapse, quantity.Name, quantity.Unit, values, curves),
        ];
    }

    private static ConditionCurve Curve(string condition, CumulativeDistribution[][] cells, double[] values)
    {
        var points = Array.ConvertAll(values, value => CumulativeDistribution.MeanOverCells(cells, value));
        return new ConditionCurve(
            condition,
            cells.Length,
            cells.Sum(cell => cell.Sum(recording => recording.Count)),
            Array.ConvertAll(points, point => point.Share),
            Array.ConvertAll(points, point => point.StandardError));
    }

    private sealed record EventQuantity(string Name, string Unit, Func<EventSample, CumulativeDistribution> Of);
}
