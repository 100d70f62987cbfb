using MathNet.Numerics.Distributions;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Release;

/// <summary>The error of a measured amplitude: normal, but for the few on which a spontaneous event falls.</summary>
/// <param name="SdMv">Of the usual errors.</param>
/// <param name="StrayShare">The share of the others.</param>
/// <param name="StrayMeanMv">Their mean.</param>
/// <param name="StraySdMv">Their SD.</param>
internal sealed record AmplitudeNoise(double SdMv, double StrayShare = 0, double StrayMeanMv = 0, double StraySdMv = 1)
{
    /// <summary>Amplitudes are never known better than this, even in a simulation without noise.</summary>
    private const double LeastSdMv = 0.002;

    private const int Iterations = 30;

    public double VarianceMv2 => (1 - StrayShare) * SdMv * SdMv
        + StrayShare * (StraySdMv * StraySdMv + (1 - StrayShare) * StrayMeanMv * StrayMeanMv);

    /// <summary>Fits the two normals by expectation-maximisation to amplitudes measured without a stimulus.</summary>
    public static AmplitudeNoise Of(double[] shamMv)
    {
        double centre = Robust.Median(shamMv), sd = Math.Max(Robust.Spread(shamMv), LeastSdMv);
        double[] errors = [.. shamMv.Select(value => value - centre)];
        var noise = new AmplitudeNoise(sd, 0.03, 0, 5 * sd);
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            double[] stray = Array.ConvertAll(errors, noise.ChanceOfStray);
            double count = stray.Sum() + 1e-9, mean = errors.Zip(stray, (error, weight) => weight * error).Sum() / count;
            double usual = errors.Zip(stray, (error, weight) => (1 - weight) * error * error).Sum() / (errors.Length - count);
            double wide = errors.Zip(stray, (error, weight) => weight * Math.Pow(error - mean, 2)).Sum() / count;
            sd = Math.Max(Math.Sqrt(usual), LeastSdMv);

            // The limits keep the second normal for the tails: without them the two could share the bulk in any way.
            noise = new AmplitudeNoise(sd, Math.Min(count / errors.Length, 0.3), mean, Math.Max(Math.Sqrt(wide), 2 * sd));
        }

        return noise;
    }

    public double Draw(RandomStream random) =>
        random.NextDouble() < StrayShare ? StrayMeanMv + StraySdMv * random.NextNormal() : SdMv * random.NextNormal();

    private double ChanceOfStray(double errorMv)
    {
        double stray = StrayShare * Normal.PDF(StrayMeanMv, StraySdMv, errorMv) + 1e-300;
        return stray / (stray + (1 - StrayShare) * Normal.PDF(0, SdMv, errorMv));
    }
}
