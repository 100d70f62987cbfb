using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Spiking;

/// <summary>The mean potential at the foot of a spike's upstroke, with its 95% interval. One spike leaves that NaN.</summary>
/// <param name="SdMv">From spike to spike.</param>
/// <param name="Count">The spikes that went into it.</param>
internal sealed record SpikeThreshold(double MeanMv, double LowMv, double HighMv, double SdMv, int Count)
{
    /// <summary>A spike this soon after another finds sodium channels inactivated, and starts higher than a first one.</summary>
    public const double RecoveryMs = 50;

    // A spike that a stimulus drives from rest has no foot of its own, and lies far from the others: beyond so many robust SDs,
    // which are never taken as less than the scatter of a healthy cell's threshold, and need a few spikes.
    private const double OutlierSds = 3.5;
    private const double LeastSdMv = 1;
    private const int FewestForOutliers = 4;

    /// <summary>
    /// Where a spike starts: at the first sample, unless the slope has a trough on the way. Then a strong stimulus drove the
    /// first part of the rise, and the spike took over at the trough.
    /// </summary>
    /// <param name="riseMv">From where the slope reached 5% of its steepest to the peak.</param>
    /// <param name="stepMs">Between samples.</param>
    public static double FootMv(float[] riseMv, double stepMs)
    {
        // A trough must be deeper than noise can make one.
        const double LeastShare = 0.05, LeastMv = 1;
        int lag = Math.Max((int)Math.Ceiling(0.1 / stepMs - 1e-6), riseMv.Length / 8);
        float[] slopes = [.. riseMv.Skip(lag).Zip(riseMv, (later, earlier) => later - earlier)];
        int steepest = slopes.Length == 0 ? 0 : Array.IndexOf(slopes, slopes.Max());
        for (int index = steepest - 1, trough = steepest; index >= 0; index--)
        {
            trough = slopes[index] < slopes[trough] ? index : trough;
            if (slopes[index] - slopes[trough] > Math.Max(LeastMv, LeastShare * slopes[steepest]))
            {
                return riseMv[trough + lag / 2];
            }
        }

        return riseMv[0];
    }

    /// <summary>Null if no spike's foot was recorded.</summary>
    /// <param name="trials">Each trial's spikes in order, with NaN for a foot that was not recorded.</param>
    public static SpikeThreshold? Of(IEnumerable<(double OnsetMs, double FootMv)[]> trials)
    {
        double[] feetMv = [.. trials.SelectMany(spikes => spikes
            .Where((spike, index) => index == 0 || spike.OnsetMs - spikes[index - 1].OnsetMs > RecoveryMs)
            .Select(spike => spike.FootMv)).Where(double.IsFinite)];
        if (feetMv.Length == 0)
        {
            return null;
        }

        double medianMv = feetMv.Median();
        double reachMv = OutlierSds * Math.Max(LeastSdMv, 1.4826 * feetMv.Select(foot => Math.Abs(foot - medianMv)).Median());
        feetMv = feetMv.Length < FewestForOutliers ? feetMv : Array.FindAll(feetMv, foot => Math.Abs(foot - medianMv) <= reachMv);
        (double meanMv, double sdMv) = feetMv.MeanStandardDeviation();
        double errorMv = feetMv.Length < 2 ? double.NaN : Tails.Student95(feetMv.Length - 1) * sdMv / Math.Sqrt(feetMv.Length);
        return new SpikeThreshold(meanMv, meanMv - errorMv, meanMv + errorMv, sdMv, feetMv.Length);
    }
}
