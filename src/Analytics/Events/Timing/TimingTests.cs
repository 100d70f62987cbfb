using RecordingPipeline.Analytics.Comparing;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Events.Timing;

/// <summary>The onsets found in one watched stretch of time, in order.</summary>
internal sealed record EventTrain(int Trial, double StartMs, double EndMs, double[] TimesMs)
{
    public double DurationMs => EndMs - StartMs;
}

/// <summary>
/// Whether events are timed as a Poisson process would time them. Missing some at random leaves a Poisson process, and events
/// that merge are closer than any lag looked at, so the tests hold whatever the dendrites, the baseline and the sizes are.
/// </summary>
internal static class TimingTests
{
    public const int FewestEvents = 20;

    // A band of lags, or a block of time, is tested if it is expected to hold this many pairs or events.
    private const double FewestExpected = 4;

    // Each band of lags is this many times the one before.
    private const double BandRatio = 3;
    private const int Bands = 3;

    // Pairs are counted against the rate of their own few seconds, so that a slow change is not taken for bursts.
    private const double LocalMs = 10_000;

    // The tails of events make the search slightly more or less keen beside them, which moves the pairs by up to this share.
    private const double PairBias = 0.03;

    private const int MostBlocks = 12;

    /// <summary>Counts pairs of events by their lag. Too many are bursts, and too few are regular firing.</summary>
    /// <param name="trains">Of one family.</param>
    /// <param name="shortestMs">The lag below which two events may be found as one, or one as two.</param>
    public static TestOutcome? Clustering(IReadOnlyList<EventTrain> trains, double shortestMs)
    {
        EventTrain[] parts = [.. trains.SelectMany(train => Divide(train, (int)Math.Ceiling(train.DurationMs / LocalMs)))];
        List<TestOutcome> bands = [];
        for (int band = 0; band < Bands + 1; band++)
        {
            double from = shortestMs * Math.Pow(BandRatio, band), to = from * BandRatio, found = 0, expected = 0, variance = 0;
            foreach (EventTrain part in parts.Where(part => part.DurationMs > 2 * to))
            {
                // Given their number, Poisson times are uniform, and their pairs are a U-statistic (Hoeffding 1948).
                double Within(double lag) => 1 - Math.Pow(1 - lag / part.DurationMs, 2);
                double count = part.TimesMs.Length, pairs = count * (count - 1) / 2, share = Within(to) - Within(from);
                double nearEnds = share * share * (from + to) / (4 * part.DurationMs);
                found += PairsWithin(part.TimesMs, to) - PairsWithin(part.TimesMs, from);
                expected += pairs * share;
                variance += pairs * (share * (1 - share) + 2 * Math.Max(count - 2, 0) * nearEnds);
            }

            if (expected >= FewestExpected && bands.Count < Bands)
            {
                double score = Tails.ScoreOfRatio(found / expected, variance / (expected * expected) + PairBias * PairBias);
                bands.Add(new TestOutcome(
                    TestKind.Clustering, Tails.TwoSidedNormal(score), score, found, expected)
                { SpanMs = (from, to) });
            }
        }

        return TestOutcome.Worst(bands) is { } worst ? worst with { Condition = 0 } : null;
    }

    /// <summary>Whether equal blocks of the time watched hold equal numbers of events, and whether those numbers trend.</summary>
    public static TestOutcome? Steadiness(IReadOnlyList<EventTrain> trains)
    {
        double totalMs = trains.Sum(train => train.DurationMs), beforeMs = 0;
        int events = trains.Sum(train => train.TimesMs.Length);
        int blocks = Math.Min(MostBlocks, (int)(events / (2 * FewestExpected)));
        if (blocks < 2)
        {
            return null;
        }

        double[] counts = new double[blocks];
        double trend = 0;
        foreach (EventTrain train in trains)
        {
            foreach (double share in train.TimesMs.Select(timeMs => (beforeMs + timeMs - train.StartMs) / totalMs))
            {
                counts[Math.Clamp((int)(share * blocks), 0, blocks - 1)]++;
                trend += (share - 0.5) * Math.Sqrt(12.0 / events);
            }

            beforeMs += train.DurationMs;
        }

        double mean = (double)events / blocks, hzPerCount = 1000 * blocks / totalMs;
        double[] departures = Array.ConvertAll(counts, count => (count - mean) / Math.Sqrt(mean));
        double pValue = Math.Min(Tails.ChiSquare(departures.Sum(z => z * z), blocks - 1), Tails.TwoSidedNormal(trend));
        int worst = departures.Index().MaxBy(each => Math.Abs(each.Item)).Index;
        return new TestOutcome(
            TestKind.Steadiness, Tails.SmallestOf(pValue, 2), departures[worst], counts[worst] * hzPerCount, mean * hzPerCount)
        {
            SpanMs = (worst * totalMs / blocks, (worst + 1) * totalMs / blocks),
        };
    }

    private static IEnumerable<EventTrain> Divide(EventTrain train, int parts) => Enumerable.Range(0, parts).Select(part =>
    {
        double Edge(int index) => train.StartMs + train.DurationMs * index / parts;
        var (from, to) = (Edge(part), Edge(part + 1));
        return new EventTrain(train.Trial, from, to, Array.FindAll(train.TimesMs, time => time >= from && time < to));
    });

    private static long PairsWithin(double[] timesMs, double lagMs)
    {
        long pairs = 0;
        for (int last = 0, first = 0; last < timesMs.Length; last++)
        {
            while (timesMs[last] - timesMs[first] > lagMs)
            {
                first++;
            }

            pairs += last - first;
        }

        return pairs;
    }
}
