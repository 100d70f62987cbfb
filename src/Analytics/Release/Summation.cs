using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Evoked;

namespace RecordingPipeline.Analytics.Release;

/// <summary>
/// Quanta add less than linearly, since a response uses up driving force. Left in, that would pass for a scarcity of sites. The
/// correction is a / (1 - f a / D) for a driving force D (McLachlan and Martin 1981), and likewise for earlier responses' tails.
/// </summary>
internal static class Summation
{
    /// <summary>
    /// The mean potential while the conductance is open, over the peak: 0.5 for a brief one, 0.7 for a slow one.
    /// </summary>
    private const double OpenShare = 0.65;

    /// <summary>Closer to the reversal potential than this, the correction would mostly magnify noise.</summary>
    private const double LeastShareLeft = 0.4;

    /// <summary>
    /// The trains as they would be if quanta added linearly. Null if they come too near the reversal potential.
    /// </summary>
    public static Train[]? Linearised(IReadOnlyList<Train> trains, ResponseShape shape, double drivingForceMv)
    {
        double[][] left = [.. trains.Select(train => train.AmplitudesMv.Select((amplitude, k) =>
        {
            double tailMv = 0;
            for (int j = k - 1; j >= 0 && train.StimuliMs[k] - train.StimuliMs[j] < Template.LengthMs; j--)
            {
                double lagMs = train.StimuliMs[k] - train.StimuliMs[j] + (shape.LatencyMs + shape.PeakMs) / 2;
                tailMv += double.IsNaN(train.AmplitudesMv[j]) ? 0 : train.AmplitudesMv[j] * shape.At(lagMs);
            }

            return 1 - (OpenShare * amplitude + tailMv) / drivingForceMv;
        }).ToArray())];
        return drivingForceMv > 0 && Robust.Quantile(left.SelectMany(shares => shares), 0.02) > LeastShareLeft
            ? [.. trains.Zip(left, (train, shares) => train with
            {
                AmplitudesMv = [.. train.AmplitudesMv.Zip(shares, (mv, share) => mv / Math.Max(share, LeastShareLeft))],
            })]
            : null;
    }

    /// <summary>What would be measured of a lone response with this linear amplitude.</summary>
    public static double Measured(double linearMv, double drivingForceMv) =>
        linearMv / (1 + OpenShare * linearMv / drivingForceMv);
}
