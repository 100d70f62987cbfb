using RecordingPipeline.Analytics.Fitting.Whittle;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Fitting.ThirdCumulant;

/// <summary>
/// What the third cumulant says of one synapse type. By Campbell's theorem k2/k1 measures the event area times 1 + cv^2, and
/// k3/k2 measures it times 1 + 2 cv^2, whatever the rate does, if sizes follow a gamma distribution. Errors are by the delta
/// method, from the influence of each span of time.
/// </summary>
/// <param name="Ratio">The second measure over the first: 1 for equal events, and toward 2 for very unequal ones.</param>
/// <param name="RatioError">Its standard error.</param>
/// <param name="DegreesOfFreedom">The effective number of independent spans behind the errors.</param>
internal sealed record EventSkew(double Ratio, double RatioError, double DegreesOfFreedom)
{
    // With fewer, the scatter between spans gives no usable error.
    private const int FewestSpans = 6;

    // Keeps the correction for leverage finite when one span holds nearly all the activity.
    private const double MostLeverage = 0.6;

    // Stands for infinity, which Student's quantile cannot take.
    private const double MostDegreesOfFreedom = 1e6;

    // Tapering and the correction for noise are good to about this share of the ratio.
    private const double Allowance = 0.01;

    /// <summary>Three standard errors, which Gaussian noise passes about once in a thousand recordings.</summary>
    public bool ShowsEvents => Ratio >= 3 * RatioError;

    /// <summary>Whether the fluctuations are surely less than half as skewed as events of any spread would make them.</summary>
    public bool RulesOutEvents => Ratio + Tails.Student95(DegreesOfFreedom) * RatioError < 0.5;

    public static double RatioFor(EventSizes sizes) => sizes.Moment(3) / Math.Pow(sizes.Moment(2), 2);

    /// <summary>Null if there are too few trials or spans, or no shot noise above the recording noise.</summary>
    /// <param name="moments">Of the fitted fluctuations.</param>
    /// <param name="fit">Gives the kernel.</param>
    /// <param name="errors">Gives the kernel's uncertainty.</param>
    /// <param name="meanVariance">The relative variance that differing baselines give the mean conductance.</param>
    public static EventSkew? Of(PulseMoments moments, WhittleFit fit, FitErrors errors, double meanVariance)
    {
        PulseMoments.Sums all = moments.Spans.Aggregate((sum, span) => sum.Plus(span));
        if (moments.Spans.Length < FewestSpans || all.Squares <= 0 || all.CubeExposure <= 0 || all.SquareExposure <= 0)
        {
            return null;
        }

        var (square, cube) = moments.Filter.PulseIntegrals(fit.Values);
        double perCube = Math.Pow(all.SquareExposure * square / all.Squares, 2) / (all.CubeExposure * cube);
        double ratio = all.Cubes * perCube;

        double Influence(PulseMoments.Sums span)
        {
            double throughScale = span.CubeExposure / all.CubeExposure
                + 2 * span.Squares / all.Squares
                - 2 * span.SquareExposure / all.SquareExposure;

            // A span that holds much of the activity has pulled the ratio toward itself, which hides part of its error.
            // Dividing by 1 - leverage restores it, as the jackknife would.
            double leverage = Math.Clamp(span.Squares / all.Squares, 0, MostLeverage);
            return (span.Cubes * perCube - ratio * throughScale) / (1 - leverage);
        }

        double[] influences = Array.ConvertAll(moments.Spans, Influence);
        double sumOfSquares = influences.Sum(e => e * e);
        double bessel = influences.Length / (influences.Length - 1.0);
        double ratioSampling = sumOfSquares / bessel;

        var gradient = PulseGradient(moments.Filter, fit, square, cube);

        // The relative variance that the fitted kinetics give square^2 / cube.
        double Weight(int index) => gradient.TryGetValue(index, out var slope) ? 2 * slope.Square - slope.Cube : 0;
        double fromKinetics = Math.Pow(errors.HalfWidth(Weight) / Tails.Normal95, 2);
        double variance = ratioSampling + ratio * ratio * (fromKinetics + meanVariance + Allowance * Allowance);

        // Satterthwaite's degrees of freedom. The terms that do not come from the spans are taken as known.
        double sumOfFourths = influences.Sum(e => e * e * e * e);
        double effectiveSpans = Math.Min(ActiveSpans(moments.Spans), 3 * sumOfSquares * sumOfSquares / sumOfFourths);
        return new EventSkew(
            ratio,
            RatioError: Math.Sqrt(variance),
            DegreesOfFreedom: Math.Min(effectiveSpans * Math.Pow(variance / ratioSampling, 2), MostDegreesOfFreedom));
    }

    /// <summary>How many spans count, given that the error of a third moment grows with the cube of the variance.</summary>
    private static double ActiveSpans(PulseMoments.Sums[] spans)
    {
        // A span that is masked in every trial has no weight.
        double[] shares =
            [.. spans.Where(s => s.Squares > 0 && s.Weight > 0).Select(s => s.Weight * Math.Pow(s.Squares / s.Weight, 3))];
        return Math.Max(Math.Pow(shares.Sum(), 2) / shares.Sum(share => share * share), 2);
    }

    /// <summary>The derivatives of the logarithms of the pulse's integrals, by the index of each fitted time constant.</summary>
    private static Dictionary<int, (double Square, double Cube)> PulseGradient(
        EventFilter filter, WhittleFit fit, double square, double cube)
    {
        const double DifferenceStep = 1e-3;
        Dictionary<int, (double Square, double Cube)> gradient = [];
        IEnumerable<int> indices = fit.Unknowns.Select(unknown => unknown.Index);
        foreach (int index in indices.Where(index => index > SpectrumModel.SizeIndex(0) && index <= fit.Model.TimeConstantIndex))
        {
            double[] values = [.. fit.Values];
            values[index] += DifferenceStep;
            var stepped = filter.PulseIntegrals(values);
            gradient[index] =
                (Math.Log(stepped.Square / square) / DifferenceStep, Math.Log(stepped.Cube / cube) / DifferenceStep);
        }

        return gradient;
    }
}
