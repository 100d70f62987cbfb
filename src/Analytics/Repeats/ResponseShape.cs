using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Repeats;

/// <summary>A mean time course as a steady level and a response on top of it. Times are from the start of the sweep.</summary>
/// <param name="Level">Before the onset.</param>
/// <param name="OnsetMs">The corner of the best fit of a level and then a ramp, up to half of the peak.</param>
/// <param name="PeakMs">Of the largest departure from the level.</param>
/// <param name="Peak">That departure. It is negative if the input falls.</param>
/// <param name="AreaMs">The integral of the departure, from the onset until it has returned or the sweep ends.</param>
/// <param name="IsClear">Whether it stands out from a steady stretch before it. If not, the rest means nothing.</param>
internal sealed record ResponseShape(double Level, double OnsetMs, double PeakMs, double Peak, double AreaMs, bool IsClear)
{
    /// <summary>A level needs a time constant or so.</summary>
    public const double ShortestLevelMs = 20;

    // About an EPSC's length: finding the response needs no finer look.
    private const double SearchReachMs = 5;

    // The largest of a few hundred smoothed values of skewed noise stays below this.
    private const double LeastPeakSds = 6;

    public static ResponseShape Of(TimeGrid times, double[] values)
    {
        int count = values.Length, reach = Math.Max(1, (int)(SearchReachMs / times.StepMs));
        double[] totals = Curve.RunningTotals(Curve.BridgeGaps([.. values], 2 * reach));
        double Mean(int first, int end) => (totals[end] - totals[first]) / (end - first);
        double[] Smooth(int by, double less) =>
            [.. values.Select((_, k) => Mean(Math.Max(0, k - by), Math.Min(count, k + by + 1)) - less)];

        double[] rough = Smooth(reach, Mean(0, Math.Max(1, count / 10)));
        double extreme = rough.MaxBy(Math.Abs);
        int top = Array.IndexOf(rough, extreme), half = Math.Max(0, Array.FindIndex(rough, value => value / extreme >= 0.5));
        int onset = Corner(values[..Math.Min(count, half + 2)]);
        double level = Curve.MeanOfPresent(values.AsSpan(0, onset + 1));

        // A window of two thirds of the rise lowers a smooth peak by 2%, about as much as noise raises the highest value.
        double[] excess = Smooth(Math.Max(0, Math.Min(top - onset, 4 * (half - onset))) / 3, level);
        int peak = Enumerable.Range(onset, count - onset).MaxBy(k => excess[k] * extreme);
        int fallen = Math.Max(peak, Array.FindLastIndex(excess, value => value / excess[peak] >= 0.5));
        int end = Array.FindIndex(excess, fallen, value => value * extreme <= 0) is >= 0 and var back ? back : count;

        // A short level may be smooth by chance, so the steps between windows along the whole course count too.
        double noise = double.MaxNumber(
            Math.Sqrt(Robust.Variance(rough[..Math.Max(0, onset - reach)])),
            Robust.Spread([.. rough.Skip(2 * reach + 1).Zip(rough, (later, value) => later - value)]) / Math.Sqrt(2));

        // The crest of a sinusoid also looks level, but for under three times as long as it takes to fall halfway.
        return new ResponseShape(
            level, times[onset], times[peak], excess[peak], (totals[end] - totals[onset] - level * (end - onset)) * times.StepMs,
            onset * times.StepMs >= ShortestLevelMs && onset > 3 * (half - onset)
            && Math.Abs(extreme) > LeastPeakSds * noise);
    }

    /// <summary>The last index of the level part. Missing values do not count.</summary>
    private static int Corner(double[] values)
    {
        (double mean, int present) = (Curve.MeanOfPresent(values), values.Count(double.IsFinite));

        // Over the values after the corner: their number and their excess over the mean; and for a ramp that rises by 1 a step,
        // its sum, its squares and its product with that excess. Moving the corner back raises the whole ramp by 1.
        (int best, double most) = (0, 0);
        double after = 0, excess = 0, sum = 0, squares = 0, moment = 0;
        for (int corner = values.Length - 2; corner >= 0; corner--)
        {
            if (!double.IsNaN(values[corner + 1]))
            {
                (after, excess) = (after + 1, excess + values[corner + 1] - mean);
            }

            (squares, sum, moment) = (squares + 2 * sum + after, sum + after, moment + excess);
            double explained = moment * moment / (squares - sum * sum / present);
            (best, most) = explained > most ? (corner, explained) : (best, most);
        }

        return best;
    }
}
