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
