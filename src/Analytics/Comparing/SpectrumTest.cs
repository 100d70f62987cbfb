using MathNet.Numerics.LinearAlgebra;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Fitting.Whittle;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Comparing;

/// <summary>
/// Tests the autocorrelation at all lags at once through its spectrum, in octaves. The fit has already taken up some of the
/// misfit, so the residuals are judged by the covariance that is left to them.
/// </summary>
internal static class SpectrumTest
{
    private const double LeastFreedom = 12;

    // Binning, tapering and the shape taken for the noise are each right to about this.
    private const double Allowance = 0.004;

    // A combination of octaves that keeps less of its variance than this has been used up by the fit.
    private const double LeastVarianceLeft = 0.3;

    public static TestOutcome? Run(NeuronFit fit)
    {
        SpectrumModel model = fit.Measured.Model;
        FitErrors errors = fit.Errors;
        double[] density = model.Total(fit.Spectrum.Values);
        List<Range> octaves = Octaves(model, errors.BandVariances);
        if (octaves.Count == 0)
        {
            return null;
        }

        Matrix<double> pooling = Pooling(model, octaves);
        double allowance = Math.Pow(Allowance + model.Approximation / 2, 2);
        Matrix<double> covariance = CovarianceLeft(errors, pooling, allowance);
        Vector<double> ratios = pooling * Vector<double>.Build.Dense(density.Length, b => model.Measured[b] / density[b]);
        Vector<double> own = pooling.PointwisePower(2) * Vector<double>.Build.Dense(errors.BandVariances) + allowance;
        Vector<double> scores = Vector<double>.Build.Dense(own.Count, g => Tails.ScoreOfRatio(ratios[g], Math.Min(own[g], 1)));
        double[] terms = [.. IndependentSquares(scores, covariance, own)];
        if (terms.Length == 0)
        {
            return null;
        }

        double Departure(int g) => scores[g] / Math.Sqrt(Math.Max(covariance[g, g] / own[g], LeastVarianceLeft));
        int worst = Enumerable.Range(0, octaves.Count).MaxBy(g => Math.Abs(Departure(g)));
        double[] omegas = model.Omegas[octaves[worst]];
        double pValue = Tails.ChiSquare(terms.Sum(), terms.Length);
        return new TestOutcome(TestKind.Autocorrelation, pValue, Departure(worst), Measured: ratios[worst], Predicted: 1)
        {
            BandHz = (omegas[0] * 500 / Math.PI, omegas[^1] * 500 / Math.PI),
            Condition = model.ConditionOf(octaves[worst].Start.Value),
        };
    }

    /// <summary>Octaves by bands: the weights that average the bands of each octave.</summary>
    private static Matrix<double> Pooling(SpectrumModel model, List<Range> octaves)
    {
        double Weight(int g, int b) => b >= octaves[g].Start.Value && b < octaves[g].End.Value ? model.OrdinateCounts[b] : 0;
        return Matrix<double>.Build.Dense(octaves.Count, model.OrdinateCounts.Length, Weight).NormalizeRows(1);
    }

    private static Matrix<double> CovarianceLeft(FitErrors errors, Matrix<double> pooling, double allowance)
    {
        Matrix<double> slopes = pooling * errors.Jacobian;
        Matrix<double> fromBands = errors.Propagate(pooling - slopes * errors.Influence);
        Matrix<double> fromPriors = (slopes * errors.PriorCovariance).TransposeAndMultiply(slopes);
        return fromBands + fromPriors + allowance * Matrix<double>.Build.DenseIdentity(pooling.RowCount);
    }

    /// <summary>The squared standard scores of the independent combinations of octaves that the fit has not used up.</summary>
    private static IEnumerable<double> IndependentSquares(Vector<double> scores, Matrix<double> covariance, Vector<double> own)
    {
        var modes = covariance
            .MapIndexed((g, h, _) => (covariance[g, h] + covariance[h, g]) / 2 / Math.Sqrt(own[g] * own[h]))
            .Evd(Symmetricity.Symmetric);
        return Enumerable.Range(0, scores.Count)
            .Where(m => modes.EigenValues[m].Real > LeastVarianceLeft)
            .Select(m => Math.Pow(modes.EigenVectors.Column(m) * scores, 2) / modes.EigenValues[m].Real);
    }

    /// <summary>From the top of each current's bands down, widened where an octave holds too little to be near normal.</summary>
    private static List<Range> Octaves(SpectrumModel model, double[] variances)
    {
        List<Range> octaves = [];
        double freedom = 0;
        int end = variances.Length;
        for (int b = end - 1; b >= 0; b--)
        {
            freedom += 1 / variances[b];
            bool lowest = b == 0 || model.ConditionOf(b - 1) != model.ConditionOf(b);
            if (lowest || (freedom >= LeastFreedom && 2 * model.Omegas[b - 1] < model.Omegas[end - 1]))
            {
                if (freedom >= LeastFreedom)
                {
                    octaves.Add(b..end);
                }

                end = b;
                freedom = 0;
            }
        }

        return octaves;
    }
}
