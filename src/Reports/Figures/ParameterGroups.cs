using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Tables;

namespace RecordingPipeline.Reports.Figures;

/// <summary>Draws one parameter of a batch's recordings, grouped by the values of a label.</summary>
internal static class ParameterGroups
{
    // More intervals than this merge into one blot.
    private const int MostWithIntervals = 120;

    /// <summary>A point per recording, side by side within each group, and a stroke at the group's median.</summary>
    public static Figure Figure(string id, string key, string unit, string? label, IReadOnlyList<GroupSummary> groups)
    {
        List<(double X, string Name, RecordingEstimate? Estimate, double Median)> points = [];
        foreach (var (position, (name, estimates, _, median, _)) in groups.Index())
        {
            points.Add((position - 0.35, name, null, median));
            foreach (var (index, estimate) in estimates.Index())
            {
                points.Add((position + 0.6 * ((index + 0.5) / estimates.Count - 0.5), estimate.Source, estimate, median));
            }

            points.Add((position + 0.35, name, null, median));
            points.Add((position + 0.5, "", null, double.NaN));
        }

        bool isSparse = points.Count(point => point.Estimate is not null) <= MostWithIntervals;
        float[] Of(Func<RecordingEstimate, double?> part) =>
            Series.Singles(points.Select(point => point.Estimate is { } estimate ? part(estimate) ?? double.NaN : double.NaN));
        List<Series> series =
        [
            new("Recording", Mark.Points, Colour.Blue.Faded(isSparse ? 1 : 0.45), Of(estimate => estimate.Value))
            {
                Width = isSparse ? 3 : 1.8,
            },
            Series.Of("Median", Mark.Line, Colour.Ink, points.Select(point => point.Median)),
        ];
        if (isSparse)
        {
            series.Insert(0, new("95% interval", Mark.Intervals, Colour.Blue.Faded(0.5), Of(estimate => estimate.Low))
            {
                Upper = Of(estimate => estimate.High),
            });
        }

        var x = new Axis(label ?? "", "")
        {
            Categories = [.. groups.Select(group => group.Name)],
            Range = (-0.5, groups.Count - 0.5),
        };
        var y = new Axis(Phrases.Capitalised(Phrases.Property(key)), unit);
        return new Figure(id, Phrases.Capitalised(Phrases.OfKey(key)), x, y, [.. points.Select(point => point.X)], series)
        {
            PositionNames = points.ConvertAll(point => point.Name),
        };
    }
}
