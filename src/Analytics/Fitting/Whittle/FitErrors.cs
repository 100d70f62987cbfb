using MathNet.Numerics.LinearAlgebra;
using RecordingPipeline.Analytics.Fitting.Spectra;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Fitting.Whittle;

/// <summary>
/// The sampling errors of a spectral fit, obtained twice: from the model, and from the scatter between trials or blocks. The
/// second is the variance that a bootstrap over them would give the linearised fit, and it holds where the model does not.
/// </summary>
internal sealed class FitErrors
{
    // A scatter this many times the model's variance stands alone, and so gets Student's quantile.
    private const double ClearExcess = 3;

    private readonly WhittleFit fit;
    private readonly Matrix<double> modelled;
    private readonly Matrix<double> scattered;
    private readonly int parts;

    /// <param name="fit">At its optimum.</param>
    /// <param name="inflation">The mean square of the rate over its squared mean.</param>
    /// <param name="levelVariances">Per synapse, the relative variance that all bands of its shot noise share.</param>
    public FitErrors(WhittleFit fit, double inflation, double[] levelVariances)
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

        // Shot noise comes in bursts when the rate changes, which ties neighbouring ordinates together.
        double Burstiness(int b) => 1 + (inflation - 1) * Math.Pow(1 - noise[b] / density[b], 2);
        BandVariances = [.. model.OrdinateCounts.Select((freedom, b) => Burstiness(b) / freedom)];
        double SharedError(int b, int j) => Math.Sqrt(levelVariances[j]) * shots[j][b] * model.Exposure(b, j) / density[b];
        SharedErrors = Matrix<double>.Build.Dense(density.Length, shots.Length, SharedError);
        modelled = Propagate(Influence) + PriorCovariance;

        Matrix<double> residuals = Matrix<double>.Build.DenseOfColumnArrays(PartResiduals(model, density, noise, shots));
        Matrix<double> influences = Influence * residuals;
        parts = influences.ColumnCount;
        scattered = influences.TransposeAndMultiply(influences) * parts / Math.Max(parts - 2 * model.Spectra.Count, 1);
    }

    /// <summary>The derivatives of the log density, bands by unknowns.</summary>
    public Matrix<double> Jacobian { get; }

    /// <summary>How the unknowns move with the relative error of each band.</summary>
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

    /// <summary>Half the 95% interval on a weighted sum of the vector's indices, by the larger of the two variances.</summary>
    public double HalfWidth(Func<int, double> weightOfIndex)
    {
        Vector<double> weights = Vector<double>.Build.Dense(fit.Unknowns.Count, p => weightOfIndex(fit.Unknowns[p].Index));
        double byModel = weights * modelled * weights;
        double byScatter = weights * scattered * weights;
        double quantile = byScatter > ClearExcess * byModel ? Tails.Student95(parts - 1) : Tails.Normal95;
        return quantile * Math.Sqrt(Math.Max(byModel, byScatter));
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
