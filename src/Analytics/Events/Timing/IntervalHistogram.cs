using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Events.Timing;

/// <summary>Intervals between successive events in classes of equal ratio, beside those of a Poisson process.</summary>
/// <param name="IntervalsMs">The geometric middle of each class.</param>
/// <param name="Measured">Counts.</param>
/// <param name="Predicted">For independent events at the rate found, in stretches of the same lengths.</param>
internal sealed record IntervalHistogram(double[] IntervalsMs, double[] Measured, double[] Predicted)
{
    private const int Classes = 14;

    // Longer intervals than this many mean ones occur once in 400.
    private const double MeanIntervals = 6;

    /// <summary>The ends of the 95% range of a Poisson count, by the square root transformation.</summary>
    public IEnumerable<double> Low => Predicted.Select(count => Math.Pow(Math.Max(Math.Sqrt(count) - Tails.Normal95 / 2, 0), 2));

    public IEnumerable<double> High => Predicted.Select(count => Math.Pow(Math.Sqrt(count) + Tails.Normal95 / 2, 2));

    /// <summary>
    /// Null if there are too few. Beyond the shortest lag the intervals are exponential, whatever merges below it.
    /// </summary>
    public static IntervalHistogram? Of(IReadOnlyList<EventTrain> trains, double shortestMs)
    {
        double[] intervals =
            [
            .. trains.SelectMany(train => train.TimesMs.Skip(1).Zip(train.TimesMs, (next, last) => next - last))
                .Where(ms => ms > shortestMs),
        ];
        if (intervals.Length < TimingTests.FewestEvents)
        {
            return null;
        }

        double meanMs = intervals.Average() - shortestMs;
        double ratio = Math.Pow(1 + MeanIntervals * meanMs / shortestMs, 1.0 / Classes);
        double Edge(double k) => shortestMs * Math.Pow(ratio, k);

        // A long interval fits into a short stretch less often, which makes the intervals seem shorter than they are.
        double Room(double ms) => trains.Sum(train => Math.Max(train.DurationMs - ms, 0));
        double perMs = Math.Max(
            1 / meanMs - (Room(shortestMs) - Room(shortestMs + meanMs)) / meanMs / Room(shortestMs + meanMs / 2), 0.2 / meanMs);
        double[] shares =
        [
            .. Enumerable.Range(0, Classes).Select(k =>
                Room(Edge(k + 0.5)) * (Math.Exp(-perMs * Edge(k)) - Math.Exp(-perMs * Edge(k + 1)))),
        ];
        double[] measured =
            [.. Enumerable.Range(0, Classes).Select(k => (double)intervals.Count(ms => ms > Edge(k) && ms <= Edge(k + 1)))];
        double scale = measured.Sum() / shares.Sum();
        double[] middlesMs = [.. Enumerable.Range(0, Classes).Select(k => Edge(k + 0.5))];
        return new(middlesMs, measured, Array.ConvertAll(shares, share => share * scale));
    }
}
