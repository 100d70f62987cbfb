using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>A conductance after local-linear smoothing, in nS.</summary>
/// <param name="Estimate">The smoothed mean over trials.</param>
/// <param name="Errors">Smoothed in the same way, and scattering about 0 as the estimate does about its expectation.</param>
/// <param name="BandwidthMs">The half-width that was used.</param>
/// <param name="Search">Null for a fixed bandwidth.</param>
internal sealed record SmoothedConductance(
    Curve Estimate, IReadOnlyList<Curve> Errors, double BandwidthMs, BandwidthSearch? Search)
{
    private const double NarrowestBins = 2;
    private const double MemoriesPerBlock = 4;

    /// <summary>What smoothing has added to the truth, judged by what smoothing again adds (Tukey's twicing).</summary>
    public Curve Bias
    {
        get
        {
            var evenly = new WeightedSeries(Estimate.Times, Estimate.Values, [.. Estimate.Values.Select(_ => 1.0)]);
            double[] again = new LocalLinearSmoother(evenly).Smooth(BandwidthMs).CubicOn(Estimate.Times);
            return Estimate with { Values = [.. again.Zip(Estimate.Values, (twice, once) => twice - once)] };
        }
    }

    /// <summary>The band is that of the root mean squared error: the scatter between trials, and the bias.</summary>
    public BandedCurve Banded
    {
        get
        {
            // The second smoothing finds the bias blurred, so that it crosses zero in the wrong places. Its local size is right.
            Curve squares = Estimate with { Values = Array.ConvertAll(Bias.Values, bias => bias * bias) };
            double[] local = squares.MovingAverage(BandwidthMs / 2).Values;
            BandedCurve scatter = BandedCurve.FromErrors(Estimate, Errors, BandwidthMs);
            double[] halves = [.. scatter.HalfWidth.Values.Zip(
                local, (half, square) => double.Hypot(half, Tails.Normal95 * Math.Sqrt(Math.Max(square, 0))))];
            return scatter with { HalfWidth = Estimate with { Values = halves } };
        }
    }

    public static SmoothedConductance Of(
        ConductanceEstimate conductance,
        Kernel kernel,
        CrossValidation leftOut,
        double? fixedMs,
        int seed,
        CancellationToken cancellation)
    {
        BandwidthSearch? search = fixedMs is null ? BandwidthSearch.Run(conductance, leftOut, kernel, cancellation) : null;
        double bandwidthMs = Math.Max(fixedMs ?? search!.BestMs, NarrowestBins * conductance.Total.Times.StepMs);
        Curve Smooth(WeightedSeries series) => new LocalLinearSmoother(series).Smooth(bandwidthMs);

        IEnumerable<WeightedSeries> errors = conductance.Folds.Count > 0
            ? conductance.FoldErrors()
            : ErrorsOfOneTrace(conductance, kernel, bandwidthMs, seed);
        if (conductance.Folds.Count > 0 && conductance.LoneSpans() is { } lone)
        {
            errors = errors.Zip(ErrorsOfOneTrace(conductance, kernel, bandwidthMs, seed), (scatter, resampled) =>
                scatter with { Sums = [.. scatter.Sums.Select((sum, i) => sum + lone[i] * resampled.Sums[i])] });
        }

        return new SmoothedConductance(Smooth(conductance.Total), [.. errors.Select(Smooth)], bandwidthMs, search);
    }

    private static IEnumerable<WeightedSeries> ErrorsOfOneTrace(
        ConductanceEstimate conductance, Kernel kernel, double bandwidthMs, int seed)
    {
        double blockMs = MemoriesPerBlock * BandwidthSearch.MemoryMs(kernel);

        // Residuals about a narrow smooth have lost the very fluctuations that make its error.
        Curve wide = new LocalLinearSmoother(conductance.Total).Smooth(Math.Max(bandwidthMs, 4 * blockMs));
        return conductance.ResampledErrors(wide, blockMs, seed);
    }
}
