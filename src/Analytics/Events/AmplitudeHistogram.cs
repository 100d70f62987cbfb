using RecordingPipeline.Analytics.Cleaning;

namespace RecordingPipeline.Analytics.Events;

/// <summary>Counts of one family's events by their peak. The predictions are NaN if its events could not be counted.</summary>
/// <param name="PeaksMv">The middle of each class.</param>
/// <param name="Found">As measured.</param>
/// <param name="Predicted">What the search would find of the fitted population.</param>
/// <param name="Unseen">The part of that population that is below the detection limit.</param>
internal sealed record AmplitudeHistogram(double[] PeaksMv, double[] Found, double[] Predicted, double[] Unseen)
{
    private const int FewestClasses = 10, MostClasses = 40;

    public static AmplitudeHistogram Of(EventFamily family, EventAnalysis events)
    {
        double[] peaks = [.. events.Psps.Select(psp => psp.AmplitudeMv * family.Sign).Where(peak => peak > 0)];
        int classes = Math.Clamp((int)Math.Sqrt(2.0 * peaks.Length), FewestClasses, MostClasses);
        double widthMv = 1.15 * Robust.Quantile(peaks, 0.97) / classes, seconds = events.WatchedMs / 1000;
        double[] middles = [.. Enumerable.Range(0, classes).Select(k => (k + 0.5) * widthMv)];

        // A fitted population has only a few sizes, so each is spread over its neighbours.
        double[] Counts(IEnumerable<(double PeakMv, double Count)>? values, double relativeSpread)
        {
            double[] counts = [.. middles.Select(_ => values is null ? double.NaN : 0)];
            foreach (var (peakMv, count) in values ?? [])
            {
                double low = peakMv / widthMv * (1 - relativeSpread), high = peakMv / widthMv * (1 + relativeSpread) + 1e-9;
                for (int k = (int)low; k <= high && k < classes; k++)
                {
                    counts[k] += count * (Math.Min(high, k + 1) - Math.Max(low, k)) / (high - low);
                }
            }

            return counts;
        }

        double[] all = Counts(family.Totals?.ByPeak.Select(each => (each.PeakMv, each.RateHz * seconds)), 0.09);
        return new AmplitudeHistogram(
            middles,
            Counts(peaks.Select(peak => (peak, 1.0)), 0),
            Counts(family.Totals?.PredictedFound.Select(each => (each.PeakMv, each.RateHz * seconds)), 0.04),
            [.. all.Zip(middles, (count, peakMv) => count * (1 - family.Limit?.ShareFound(peakMv) ?? 0))]);
    }
}
