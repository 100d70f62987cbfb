using MathNet.Numerics.LinearAlgebra;
using RecordingPipeline.Analytics.Fitting.Spectra;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Fitting.Whittle;

/// <summary>
/// The covariance of a spectral fit, obtained twice: from the model's variances of the bands, and as a cluster-robust sandwich
/// (Liang and Zeger 1986) with trials or blocks as clusters. The second holds where the model does not, but is itself noisy.
/// </summary>
internal sealed class FitErrors
{
    // Taking the larger of two variances already widens the interval. Only where the sandwich is this many times the model's
    // does the interval rest on it alone, and need Student's quantile.
    private const double SandwichDominates = 3;

    private readonly WhittleFit fit;
    private readonly Matrix<double> modelCovariance;
    private readonly Matrix<double> sandwichCovariance;
    private readonly int clusters;

    /// <param name="fit">At its optimum.</param>
    /// <param name="varianceInflation">The mean square of the rate over its squared mean.</param>
    /// <param name="levelVariances">Per synapse, the relative variance that all bands of its shot noise share.</param>
    public FitErrors(WhittleFit fit, double varianceInflation, double[] levelVariances)
    {
        this.fit = fit;
        SpectrumModel model = fit.Model;
        double[] density = model.Total(fit.Values);
        double[] noise = model.Noise(fit.Values);
        double[][] shots = [.. levelVariances.Select((_, j) => model.ShotPerExposure(fit.Values, j))];

        Jacobian = fit.Jacobian();
        Matrix<double> inverse = fit.Information(Jacobian).Inverse();
        Influence = inverse * Jacobian.MapIndexed((b, _, slope) => model.OrdinateCounts[b] * slope).Transpose();
        Vector<double> priors = Vector<double>.Build.Dense(fit.Unknowns.Count, p => fit.Unknowns[p].Information);
        PriorCovariance = inverse * Matrix<double>.Build.DenseOfDiagonalVector(priors) * inverse;

        // A changing rate correlates neighbouring ordinates, which inflates the variance of the shot noise's share of a band.
        double BandInflation(int b) => 1 + (varianceInflation - 1) * Math.Pow(1 - noise[b] / density[b], 2);
        BandVariances = [.. model.OrdinateCounts.Select((freedom, b) => BandInflation(b) / freedom)];
        double SharedError(int b, int j) => Math.Sqrt(levelVariances[j]) * shots[j][b] * model.Exposure(b, j) / density[b];
        SharedErrors = Matrix<double>.Build.Dense(density.Length, shots.Length, SharedError);
        modelCovariance = Propagate(Influence) + PriorCovariance;

        Matrix<double> residuals = Matrix<double>.Build.DenseOfColumnArrays(PartResiduals(model, density, noise, shots));
        Matrix<double> influences = Influence * residuals;
        clusters = influences.ColumnCount;

        // At each current, the mean trace and the level of the spectrum have each used up one cluster.
        int degreesOfFreedom = Math.Max(clusters - 2 * model.Spectra.Count, 1);
        sandwichCovariance = influences.TransposeAndMultiply(influences) * clusters / degreesOfFreedom;
    }

    /// <summary>The derivatives of the log density, bands by unknowns.</summary>
    public Matrix<double> Jacobian { get; }

    /// <summary>The influence function: how the unknowns move with the relative error of each band.</summary>
    public Matrix<double> Influence { get; }

    /// <summary>What the priors' own widths add to the covariance of the unknowns.</summary>
    public Matrix<double> PriorCovariance { get; }

    /// <summary>The relative variance of each band on its own.</summary>
    public double[] BandVariances { get; }

    /// <summary>Bands by synapses: the relative errors that move together, each at one SD.</summary>
    public Matrix<double> SharedErrors { get; }

    /// <summary>The model's covariance of weighted sums of the bands' relative errors, one to each row.</summary>
    public Matrix<double> Propagate(Matrix<double> weights)
    {
        Matrix<double> own = weights.MapIndexed((_, b, weight) => weight * BandVariances[b]).TransposeAndMultiply(weights);
        Matrix<double> shared = weights * SharedErrors;
        return own + shared.TransposeAndMultiply(shared);
    }

    public double HalfWidth(int index) => HalfWidth(other => other == index ? 1 : 0);

    /// <summary>Half the 95% interval on a weighted sum of the parameters, by the larger of the two variances.</summary>
    public double HalfWidth(Func<int, double> weightOfIndex)
    {
        Vector<double> weights = Vector<double>.Build.Dense(fit.Unknowns.Count, p => weightOfIndex(fit.Unknowns[p].Index));
        double byModel = weights * modelCovariance * weights;
        double bySandwich = weights * sandwichCovariance * weights;
        double quantile = bySandwich > SandwichDominates * byModel ? Tails.Student95(clusters - 1) : Tails.Normal95;
        return quantile * Math.Sqrt(Math.Max(byModel, bySandwich));
    }

    /// <summary>Each part's share in the relative error of every band, given its own exposure.</summary>
    private static IEnumerable<double[]> PartResiduals(SpectrumModel model, double[] density, double[] noise, double[][] shots)
    {
        int first = 0;
        foreach (BandSpectrum spectrum in model.Spectra)
        {
            foreach (SpectrumPart part in spectrum.Parts)
            {
                var residuals = new double[density.Length];
                for (int b = first; b < first + part.Power.Length; b++)
                {
                    double expected = noise[b] * part.Weight;
                    for (int j = 0; j < shots.Length; j++)
                    {
                        expected += spectrum.Exposures[j] > 0 ? shots[j][b] * part.Exposures[j] : 0;
                    }

                    double excess = part.Power[b - first] - expected * model.Measured[b] / density[b];
                    residuals[b] = excess / (spectrum.Weight * density[b]);
                }

                yield return residuals;
            }

            first += spectrum.Omegas.Length;
        }
    }
}
