using MathNet.Numerics;
using RecordingPipeline.Analytics.Theory.Exact;

namespace RecordingPipeline.Analytics.Theory.Passage;

/// <summary>The rate of upward crossings at one time, and the probability of being below the threshold then.</summary>
internal readonly record struct Crossings(double RatePerMs, double Below);

/// <summary>
/// Rice's (1944) integral of the slope over the joint density of V and dV/dt at the threshold, with that density as an Edgeworth
/// series. Its variables are V and the part of the slope that is uncorrelated with V, both standardised, so that every term is a
/// product of two Hermite polynomials and integrates in closed form.
/// </summary>
internal sealed class RiceSeries
{
    // Beyond this many SDs a Gaussian density underflows.
    private const double Far = 38;

    // The fourth-order series holds products of two third cumulants.
    private const int Degree = 6;

    private static readonly double[] Factorials = [1, 1, 2, 6, 24];

    // Each standardised cumulant of order 3 and 4, over n! m!.
    private readonly double[,] weights = new double[SlopeCumulants.Order + 1, SlopeCumulants.Order + 1];
    private readonly double[] hermite = new double[Degree + 1];
    private readonly double[] slopeIntegrals = new double[Degree + 1];
    private readonly double distanceInSds;
    private readonly double skewness;

    /// <param name="k">From <see cref="SlopeCumulants.At"/>.</param>
    /// <param name="levelMv">The threshold, counted from rest.</param>
    /// <param name="currentMv">I/g_l.</param>
    public RiceSeries(double[,] k, double levelMv, double currentMv, double tauMs)
    {
        (MeanMv, MeanConductance) = (k[1, 0], k[0, 0]);
        double distanceMv = levelMv - MeanMv, sdMv = Math.Sqrt(Math.Max(0, k[2, 0]));
        if (sdMv < 1e-9)
        {
            distanceInSds = Distance = distanceMv > 0 ? Far : -Far;
            return;
        }

        // Long after the last event the slope is fixed by V. A floor on its SD lets the same formulas reach that limit.
        double regression = k[1, 1] / k[2, 0], driftMv = currentMv - levelMv + k[0, 1] + regression * distanceMv;
        double residualMv = Math.Sqrt(Math.Max(k[0, 2] - regression * k[1, 1], 1e-12 * k[2, 0]));
        distanceInSds = distanceMv / sdMv;
        Distance = Math.Clamp(distanceInSds, -Far, Far);
        (Drift, SpeedPerMs) = (driftMv / residualMv, residualMv / (sdMv * tauMs));
        Standardise(k, regression, sdMv, residualMv);
        skewness = 6 * weights[3, 0];

        // The integral of max(0, drift + x) He_m(x) over the Gaussian, by parts.
        double density = Gaussian.Density(Drift);
        FillHermite(Distance, hermite);
        FillHermite(-Math.Clamp(Drift, -Far, Far), slopeIntegrals.AsSpan(2));
        foreach (ref double integral in slopeIntegrals.AsSpan(2))
        {
            integral *= density;
        }

        slopeIntegrals[1] = Gaussian.Below(Drift);
        slopeIntegrals[0] = Drift * slopeIntegrals[1] + density;
    }

    /// <summary>Counted from rest.</summary>
    public double MeanMv { get; }

    /// <summary>Of all synapses, over the leak.</summary>
    public double MeanConductance { get; }

    /// <summary>From the mean up to the threshold, in SDs of V.</summary>
    public double Distance { get; }

    /// <summary>The mean slope at the threshold by linear regression, in SDs of the slope there.</summary>
    public double Drift { get; }

    /// <summary>That SD of the slope over the SD of V: the inverse of the time for which V stays smooth.</summary>
    public double SpeedPerMs { get; }

    /// <summary>The series cut after the cumulants of order 3 or 4. It may be out of range where it fails.</summary>
    /// <returns>Also the rate of upward less that of downward crossings.</returns>
    public (Crossings Upward, double NetPerMs) Sum(int order)
    {
        double upward = slopeIntegrals[0], net = Drift, excess = 0;
        void Add(int n, int m, double weight)
        {
            upward += weight * hermite[n] * slopeIntegrals[m];
            net += m > 1 ? 0 : weight * hermite[n] * (m == 0 ? Drift : 1);
            excess += m > 0 ? 0 : weight * hermite[n - 1];
        }

        for (int m = 0; m <= 3; m++)
        {
            Add(3 - m, m, weights[3 - m, m]);
        }

        for (int m = 0; m <= 4 && order == 4; m++)
        {
            Add(4 - m, m, weights[4 - m, m]);
            for (int other = 0; other <= 3 && m <= 3; other++)
            {
                Add(6 - m - other, m + other, weights[3 - m, m] * weights[3 - other, other] / 2);
            }
        }

        double density = Gaussian.Density(Distance);
        return (new(density * SpeedPerMs * upward, Gaussian.Below(Distance) - density * excess), density * SpeedPerMs * net);
    }

    /// <summary>
    /// The probability of being below the threshold if V were a shifted gamma variate of the same first three cumulants. Unlike
    /// any Edgeworth series, this has the long tail that rare large events make.
    /// </summary>
    public double BelowIfGamma()
    {
        double shape = 4 / (skewness * skewness), x = shape + 2 * distanceInSds / skewness;

        // With little skew the incomplete gamma function is slow, and Wilson and Hilferty's cube root is as good.
        return !(shape < 1e12) ? Gaussian.Below(Distance)
            : x <= 0 ? (skewness > 0 ? 0 : 1)
            : shape > 10 ? Gaussian.Below(6 / skewness * (Math.Cbrt(x / shape) - 1) + skewness / 6)
            : skewness > 0 ? SpecialFunctions.GammaLowerRegularized(shape, x)
            : SpecialFunctions.GammaUpperRegularized(shape, x);
    }

    private static void FillHermite(double x, Span<double> values)
    {
        (values[0], values[1]) = (1, x);
        for (int n = 2; n < values.Length; n++)
        {
            values[n] = x * values[n - 1] - (n - 1) * values[n - 2];
        }
    }

    /// <summary>Cumulants are linear in each argument, so those of Y - regression x V follow by the binomial theorem.</summary>
    private void Standardise(double[,] k, double regression, double sdMv, double residualMv)
    {
        double scale = sdMv * sdMv * sdMv;
        for (int order = 3; order <= SlopeCumulants.Order; order++, scale *= sdMv)
        {
            double unit = scale;
            for (int m = 0; m <= order; m++, unit *= residualMv / sdMv)
            {
                double sum = 0, power = 1;
                for (int i = 0; i <= m; i++, power *= -regression)
                {
                    sum += power * k[order - m + i, m - i] / (Factorials[i] * Factorials[m - i]);
                }

                weights[order - m, m] = sum / (unit * Factorials[order - m]);
            }
        }
    }
}
