using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Evoked;

namespace RecordingPipeline.Analytics.Release;

/// <summary>
/// How failures are counted: as the amplitudes below a threshold if responses stand clear of the noise. If not, that would count
/// small responses too, and the negative amplitudes are counted twice instead, since half of all failures are negative.
/// </summary>
/// <param name="ThresholdMv">Null where negative amplitudes are counted.</param>
internal sealed record FailureCount(double? ThresholdMv)
{
    /// <summary>
    /// Failures put 6% of their number between 1.5 and 3.5 SDs of the noise, and spontaneous events a few more. Over this share,
    /// responses lie there.
    /// </summary>
    private const double CrowdedShare = 0.3;

    public static FailureCount For(double[] amplitudesMv, double noiseMv)
    {
        int Between(double lowSds, double highSds) => amplitudesMv.Count(mv => mv >= lowSds * noiseMv && mv < highSds * noiseMv);
        bool crowded = Between(1.5, 3.5) > CrowdedShare * Between(double.MinValue, 1.5) + 2;
        return new FailureCount(crowded ? null : Responses.FailureSds * noiseMv);
    }

    public double ShareOf(double[] amplitudesMv) =>
        Math.Min(amplitudesMv.Select(mv => mv >= (ThresholdMv ?? 0) ? 0.0 : ThresholdMv is null ? 2 : 1).Mean(), 1);
}
