using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>
/// Removes the sampling noise from a mean event train in two ways, and blends them by cross-validation over trials: a Wiener
/// filter, which is best for a smooth rate, and Haar shrinkage, which is best for steps and transients.
/// </summary>
internal static class AdaptiveRate
{
    // The cross-validated share is itself noisy, by about 0.3, so slight evidence for either estimate leaves it out altogether.
    private const double ShareMargin = 0.15;
    private const int NoiseReach = 24;

    // Averaging the noise over its neighbours brings about this many independent looks at it.
    private const int IndependentLooks = 8;

    // The band holds at least this share of the squared disagreement between the two estimates.
    private const double LeastDoubt = 0.15;

    public static BandedCurve Estimate(EventTrains trains, CancellationToken cancellation)
    {
        int length = trains.Mean.Length;
        var cosines = new CosineTransform(length);
        double[] coefficients = cosines.Forward(trains.Mean);
        double[] noise = NoiseSpectrum([.. trains.Errors.Select(error => cosines.Forward(error))], coefficients);
        var wiener = new WienerFilter(coefficients, noise);
        double[] smooth = cosines.Inverse(wiener.Apply(coefficients));
        var haar = new HaarShrinker(smooth, trains.Scarcity, trains.Errors, trains.Times.StepMs);

        double share = ShareOfSharp(trains, cosines, wiener, haar, cancellation);
        var sharpVariance = new double[length];
        double[] sharp = haar.Apply(trains.Mean, 1, sharpVariance);
        double[] localNoise = RelativeNoise(trains, smooth);
        double smoothVariance = wiener.ErrorVariance;
        double doubt = Math.Max(share * (1 - share), LeastDoubt);
        double quantile = Tails.Student95(IndependentLooks * (trains.Errors.Count - 1));
        var estimate = new double[length];
        var halfWidth = new double[length];
        for (int i = 0; i < length; i++)
        {
            double disagreement = sharp[i] - smooth[i];
            double variance = double.Lerp(smoothVariance * localNoise[i], sharpVariance[i], share);
            estimate[i] = smooth[i] + share * disagreement;
            halfWidth[i] = quantile * Math.Sqrt(variance + doubt * disagreement * disagreement);
        }

        WidenAtEnds(estimate, halfWidth, (int)Math.Min(trains.EndZoneMs / trains.Times.StepMs, length / 8));
        return new BandedCurve(new Curve(trains.Times, estimate), new Curve(trains.Times, halfWidth));
    }

    /// <summary>The rate in an end zone was not seen, and may change there as much as it does just inside.</summary>
    private static void WidenAtEnds(double[] estimate, double[] halfWidth, int zone)
    {
        for (int i = 0; i < zone; i++)
        {
            double unseen = 1 - (double)i / zone;
            halfWidth[i] = double.Hypot(halfWidth[i], unseen * (estimate[3 * zone] - estimate[zone]));
            halfWidth[^(i + 1)] = double.Hypot(halfWidth[^(i + 1)], unseen * (estimate[^(3 * zone)] - estimate[^zone]));
        }
    }

    /// <summary>How far to go from the Wiener estimate toward the Haar one, by least squares on left-out folds.</summary>
    private static double ShareOfSharp(
        EventTrains trains, CosineTransform cosines, WienerFilter wiener, HaarShrinker haar, CancellationToken cancellation)
    {
        double explained = 0;
        double proposed = 0;
        for (int fold = 0; fold < trains.Errors.Count; fold++)
        {
            cancellation.ThrowIfCancellationRequested();
            var (inside, outside) = trains.Split(fold);
            double[] baseline = cosines.Inverse(wiener.Apply(cosines.Forward(outside)));
            double[] change = haar.Apply(outside, (float)(1 / (1 - trains.Shares[fold])));
            TensorPrimitives.Subtract(change, baseline, change);
            TensorPrimitives.Subtract(inside, baseline, inside);
            explained += FixedOrder.Dot<double>(inside, change);
            proposed += FixedOrder.Dot<double>(change, change);
        }

        return proposed > 0 ? Math.Clamp((explained / proposed - ShareMargin) / (1 - 2 * ShareMargin), 0, 1) : 0;
    }

    /// <summary>Each cosine coefficient's variance, averaged over its neighbours. The first also carries baselines.</summary>
    private static double[] NoiseSpectrum(double[][] errors, double[] coefficients)
    {
        var power = new double[coefficients.Length];
        foreach (double[] error in errors)
        {
            TensorPrimitives.MultiplyAdd(error, error, power, power);
        }

        // Identical trials have no scatter at all, and the filter divides by it.
        double floor = 1e-20 * FixedOrder.SumOfSquares<double>(coefficients) + 1e-60;
        double[] totals = Curve.RunningTotals(power.AsSpan(1));
        var noise = new double[power.Length];
        for (int k = 0; k < noise.Length; k++)
        {
            int reach = NoiseReach + k / 8;
            int from = Math.Max(k - reach, 0);
            int to = Math.Min(k + reach, totals.Length - 1);
            noise[k] = Math.Max((totals[to] - totals[from]) / (to - from) / errors.Length, floor);
        }

        noise[0] = Math.Max(noise[0], power[0] / errors.Length);
        return noise;
    }

    /// <summary>The noise variance at each time over its mean: mostly shot noise, which follows the rate.</summary>
    private static double[] RelativeNoise(EventTrains trains, double[] smooth)
    {
        const double ShotShare = 0.7;
        double meanRate = smooth.Average(rate => Math.Max(rate, 0));
        double OfRate(double rate) => meanRate > 0 ? double.Lerp(1, Math.Max(rate, 0) / meanRate, ShotShare) : 1;
        return [.. smooth.Select((rate, i) => trains.Scarcity[i] * OfRate(rate))];
    }
}
