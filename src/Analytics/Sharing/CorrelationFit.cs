using MathNet.Numerics.LinearAlgebra;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Sharing;

/// <summary>Fits a <see cref="DriveModel"/> by Whittle's likelihood, with Fisher scoring damped as Marquardt does.</summary>
internal sealed class CorrelationFit
{
    private const int MostIterations = 80;
    private const double Nudge = 1e-6;

    // In the deviance, where 1 is one standard error.
    private const double Settled = 1e-2;

    private readonly DriveModel model;
    private readonly double[] measured;
    private readonly double[] counts;

    // Both estimates of the covariance of the values, in units of the priors' SDs.
    private Matrix<double>[] covariances = [];

    private CorrelationFit(DriveModel model) => (this.model, measured, counts) = (
        model, [.. model.Spectra.SelectMany(each => each.Density)], [.. model.Spectra.SelectMany(each => each.OrdinateCounts)]);

    /// <summary>In the order of <see cref="DriveModel.Priors"/>.</summary>
    public double[] Values { get; private set; } = [];

    /// <summary>The 95% interval of the correlation, by profile likelihood and within -1 and 1.</summary>
    public (double Low, double High) Interval { get; private set; }

    /// <summary>The RMS distance of the bands from the model, relative to the model, beyond what chance explains.</summary>
    public double Misfit { get; private set; }

    public static CorrelationFit Of(DriveModel model, CancellationToken cancellation)
    {
        var fit = new CorrelationFit(model);
        fit.Values = model.Starts().DistinctBy(start => start.Sum())
            .Select(start => fit.Descend(start, isCorrelationFree: true, cancellation)).MinBy(fit.Deviance)!;
        (double error, double allowedRise) = fit.FindErrors();
        fit.Interval = (fit.Bound(-error, allowedRise, cancellation), fit.Bound(error, allowedRise, cancellation));
        return fit;
    }

    private double Quantile => Tails.Student95(model.Spectra.Sum(spectrum => spectrum.Trials.Length - 1));

    /// <summary>Of the 95% interval of a function of the values, by the delta method.</summary>
    public double HalfWidth(Func<double[], double> quantity)
    {
        Vector<double> slopes = Vector<double>.Build.Dense(
            Values.Length, index => (quantity(Nudged(Values, index)) - quantity(Values)) / Nudge * model.Priors[index].Sd);
        return Quantile * Math.Sqrt(covariances.Max(covariance => slopes * covariance * slopes));
    }

    private static double[] Nudged(double[] values, int index) =>
        [.. values[..index], values[index] + Nudge, .. values[(index + 1)..]];

    /// <summary>
    /// Walks the correlation away from its best value until the deviance has risen too far. A strong correlation leaves a deep
    /// trough in the variance and is measured far better than a weak one, so the interval is not symmetric.
    /// </summary>
    private double Bound(double error, double allowedRise, CancellationToken cancellation)
    {
        const double LongestStep = 0.15, ShortestStep = 1e-3;
        (double[] values, double least, double root, double goal) = (Values, Deviance(Values), 0, Math.Sqrt(allowedRise));
        for (double step = Math.CopySign(Math.Clamp(Math.Abs(error), ShortestStep, LongestStep), error); ; step *= 1.2)
        {
            double from = values[DriveModel.Correlation];
            if (from * Math.Sign(step) >= 1)
            {
                return Math.Sign(step);
            }

            values = Descend([from + step, .. values[1..]], isCorrelationFree: false, cancellation);
            double next = Math.Sqrt(Math.Max(0, Deviance(values) - least));
            if (!(next < goal))
            {
                return Math.Clamp(from + step * (goal - root) / (next - root), -1, 1);
            }

            root = next;
        }
    }

    private double Deviance(double[] values) =>
        model.Densities(values).Select((density, band) => 2 * counts[band] * (measured[band] / density + Math.Log(density))).Sum()
        + values.Zip(model.Priors, (value, prior) => Math.Pow((value - prior.Mean) / prior.Sd, 2)).Sum();

    /// <summary>Of the logarithm of each density, in units of each prior's SD.</summary>
    private Matrix<double> Jacobian(double[] values, double[] densities) => Matrix<double>.Build.DenseOfColumnArrays(
        values.Select((_, index) => model.Densities(Nudged(values, index))
            .Zip(densities, (after, now) => (after / now - 1) / Nudge * model.Priors[index].Sd).ToArray()));

    private Matrix<double> Weighted(Matrix<double> jacobian) => jacobian.MapIndexed((band, _, slope) => counts[band] * slope);

    private Vector<double> Residuals(double[] densities) =>
        Vector<double>.Build.Dense(densities.Length, band => measured[band] / densities[band] - 1);

    private double[] Descend(double[] values, bool isCorrelationFree, CancellationToken cancellation)
    {
        (double deviance, double damping) = (Deviance(values), isCorrelationFree ? 100 : 1);
        var identity = Matrix<double>.Build.DenseIdentity(values.Length);
        for (int iteration = 0; iteration < MostIterations; iteration++, damping /= 5)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] densities = model.Densities(values);
            Matrix<double> jacobian = Jacobian(values, densities), weighted = Weighted(jacobian);
            Matrix<double> information = weighted.TransposeThisAndMultiply(jacobian) + identity;
            Vector<double> score = weighted.TransposeThisAndMultiply(Residuals(densities))
                - Vector<double>.Build.Dense(values.Length, i => (values[i] - model.Priors[i].Mean) / model.Priors[i].Sd);
            information[DriveModel.Correlation, DriveModel.Correlation] += isCorrelationFree ? 0 : 1e14;
            if (!(score * information.Solve(score) > Settled))
            {
                break;
            }

            for (; damping < 1e12; damping = 10 * damping + 0.1)
            {
                Vector<double> step = (information + damping * identity).Solve(score);
                double[] next = [.. values.Select((value, index) => value + step[index] * model.Priors[index].Sd)];
                if (Deviance(next) is var lower && lower < deviance)
                {
                    (values, deviance) = (next, lower);
                    break;
                }
            }
        }

        return values;
    }

    /// <summary>
    /// Shot noise is not Gaussian: a trial with more events has more power in every band. So the variance is the larger of the
    /// likelihood's, scaled up by any lack of fit, and the sandwich estimate from the scatter of the trials.
    /// </summary>
    /// <returns>The standard error of the correlation, and the rise of the deviance that bounds its interval.</returns>
    private (double Error, double AllowedRise) FindErrors()
    {
        double[] densities = model.Densities(Values);
        Matrix<double> jacobian = Jacobian(Values, densities), weighted = Weighted(jacobian);
        var identity = Matrix<double>.Build.DenseIdentity(Values.Length);
        Matrix<double> information = weighted.TransposeThisAndMultiply(jacobian), inverse = (information + identity).Inverse();
        double freedom = Math.Max(1, densities.Length - (inverse * information).Trace());
        double chiSquare = Residuals(densities).Select((residual, band) => counts[band] * residual * residual).Sum();
        Misfit = Math.Sqrt(Math.Max(0, chiSquare - freedom) / counts.Sum());

        (Matrix<double> scatter, int first) = (identity.Clone(), 0);
        foreach (DriveSpectrum spectrum in model.Spectra)
        {
            Matrix<double> rows = weighted.SubMatrix(first, spectrum.Density.Length, 0, Values.Length);
            foreach ((double[] density, double share) in spectrum.Trials)
            {
                Vector<double> score = rows.TransposeThisAndMultiply(Vector<double>.Build.Dense(
                    density.Length, band => share * (density[band] - spectrum.Density[band]) / densities[first + band]));
                scatter += score.OuterProduct(score) * Math.Pow(spectrum.Trials.Length / (spectrum.Trials.Length - 1.0), 2);
            }

            first += spectrum.Density.Length;
        }

        covariances = [(information / Math.Max(1, chiSquare / freedom) + identity).Inverse(), inverse * scatter * inverse];
        const int C = DriveModel.Correlation;
        double halfWidth = HalfWidth(values => values[C]);
        return (halfWidth / Quantile, Math.Pow(halfWidth / model.Priors[C].Sd, 2) / inverse[C, C]);
    }
}
