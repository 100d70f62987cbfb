namespace RecordingPipeline.Analytics.Events.Review;

/// <summary>
/// Carries a review over from the events found to all events. As in the estimator of Horvitz and Thompson (1952), each event
/// found stands for unseen ones in proportion to its odds of being missed, and a rejected one takes those with it.
/// </summary>
/// <param name="family">Before the review, with its totals.</param>
/// <param name="foundMv">The peaks of its events then.</param>
/// <param name="watchedMs">The time that was searched.</param>
internal sealed class ReviewedTotals(EventFamily family, double[] foundMv, double watchedMs)
{
    // Overlap hides events of any size, so even a giant has some odds of being missed.
    private const double LeastOdds = 0.05;

    // The curve of detection is not known far below its middle, and no one event should stand for a crowd.
    private const double LeastShareFound = 0.2;

    private readonly EventTotals totals = family.Totals!;

    /// <param name="reviewedMv">The peaks of the events now, those added included.</param>
    /// <param name="rejectedMv">Of those taken out.</param>
    /// <param name="addedMv">Of those put in.</param>
    public EventTotals After(double[] reviewedMv, double[] rejectedMv, double[] addedMv)
    {
        double unseenKept = 1 - rejectedMv.Sum(OddsOfMissing) / foundMv.Sum(OddsOfMissing);

        // An added event was among the unseen already, as far as the search misses events of its size.
        double Now(int order) => Sum(reviewedMv, order) + Math.Max(
            unseenKept * Unseen(order) - addedMv.Sum(mv => (1 - ShareFound(mv)) * Math.Pow(mv, order)), 0);
        double Before(int order) => Sum(foundMv, order) + Unseen(order);

        double count = Now(0) / Before(0), size = Now(1) / Before(1) / count, square = Now(2) / Before(2) / count;
        double cvSquared = (1 + totals.Cv.Value * totals.Cv.Value) * square / (size * size) - 1;
        double countingLogSd = Math.Sqrt(Math.Max(1.0 / reviewedMv.Length - 1.0 / foundMv.Length, 0));
        return totals with
        {
            RateHz = (totals.RateHz * count).Widened(countingLogSd),
            PeakMv = (totals.PeakMv * size).Widened(countingLogSd * totals.Cv.Value),
            AreaMvMs = (totals.AreaMvMs * size).Widened(countingLogSd * totals.Cv.Value),
            Cv = totals.Cv with { Value = cvSquared > 0 ? Math.Sqrt(cvSquared) : CvOf(reviewedMv) },
        };
    }

    private static double Sum(double[] peaksMv, int order) => peaksMv.Sum(mv => Math.Pow(mv, order));

    private static double CvOf(double[] peaksMv) =>
        Math.Sqrt(Math.Max(peaksMv.Length * Sum(peaksMv, 2) / Math.Pow(Sum(peaksMv, 1), 2) - 1, 0));

    private double ShareFound(double peakMv) => Math.Max(family.Limit?.ShareFound(peakMv) ?? 1, LeastShareFound);

    private double OddsOfMissing(double peakMv) => LeastOdds + 1 / ShareFound(peakMv) - 1;

    /// <summary>The sum of a power of the peak, 0 to 2, over the events that were not found.</summary>
    private double Unseen(int order)
    {
        double spread = order == 2 ? 1 + totals.Cv.Value * totals.Cv.Value : 1;
        double all = totals.RateHz.Value * watchedMs / 1000 * Math.Pow(totals.PeakMv.Value, order) * spread;
        return Math.Max(all - Sum(foundMv, order), 0);
    }
}
