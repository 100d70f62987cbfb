using MathNet.Numerics.Statistics;

namespace RecordingPipeline.Analytics.Evoked;

/// <summary>
/// How unusual a mean of amplitudes would be without any response. Spontaneous events give the noise a long tail, so a few of
/// them can make a mean that a normal law would rule out. The saddlepoint approximation (Daniels 1954) allows for that.
/// </summary>
internal sealed class ChanceMean
{
    /// <summary>The shams are blurred by this share of their SD, so that values beyond the largest remain possible.</summary>
    private const double Blur = 0.3;

    private readonly (double Tilt, double LogMoment)[] generating;

    public ChanceMean(double[] shamMv)
    {
        (double mean, double sd) = shamMv.MeanStandardDeviation();
        SdMv = sd > 1e-6 ? sd : 1e-6;
        double[] scores = [.. shamMv.Select(mv => (mv - mean) / SdMv).DefaultIfEmpty()];
        generating = [.. Enumerable.Range(-16, 28).Select(step => Math.Pow(1.35, step)).SelectMany(tilt => new[] { tilt, -tilt })
            .Select(tilt =>
            {
                double top = scores.Max(score => tilt * score);
                return (tilt,
                    top + Math.Log(scores.Average(score => Math.Exp(tilt * score - top))) + Math.Pow(Blur * tilt, 2) / 2);
            })];
    }

    public double SdMv { get; }

    /// <summary>The normal score that is as unusual as this mean of so many amplitudes.</summary>
    public double Score(double meanMv, int count) =>
        Math.Sqrt(2 * count * Math.Max(generating.Max(point => point.Tilt * meanMv / SdMv - point.LogMoment), 0));

    /// <summary>The size beyond which a mean of either sign has this score.</summary>
    public double MeanWith(double score, int count) => SdMv * generating.GroupBy(point => point.Tilt > 0)
        .Max(side => side.Min(point => (score * score / (2 * count) + point.LogMoment) / Math.Abs(point.Tilt)));
}
