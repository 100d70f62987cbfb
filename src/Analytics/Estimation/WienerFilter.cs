using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>
/// The posterior mean of a smooth series, in cosine coefficients. It averages a grid of low-pass prior spectra by marginal
/// likelihood. Cosines are level at both ends, so the slopes there are two further random terms. Other priors in the average
/// hold a single sinusoid or a line, which take the place of those terms.
/// </summary>
internal sealed class WienerFilter
{
    // The slopes at the ends matter only to the slowest coefficients. The faster ones are pooled in bands.
    private const int SlowCoefficients = 96;
    private const double BandRatio = 1.1;
    private const int MostPriors = 40;

    // In log odds. It leaves all sinusoids together less likely beforehand than the low-pass spectra.
    private const double SinusoidPenalty = 1.5;

    // In log odds too. The line is one prior beside about a thousand low-pass ones.
    private const double LineBonus = 5;
    private const int SinusoidParameters = 3;

    private readonly double[] noise;
    private readonly int slow;
    private readonly List<Band> bands;
    private readonly (SpectrumPrior Prior, double Weight)[] posterior;
    private readonly double[] gain;

    /// <param name="coefficients">Of the noisy series.</param>
    /// <param name="noise">The variance of each coefficient; above zero.</param>
    public WienerFilter(double[] coefficients, double[] noise)
    {
        this.noise = noise;
        slow = Math.Min(SlowCoefficients, noise.Length);
        bands = Bands(coefficients);
        posterior = Posterior(coefficients);
        gain = new double[noise.Length];
        gain[0] = 1;
        for (int k = 1; k < slow; k++)
        {
            gain[k] = MeanGain(k, noise[k]);
        }

        for (int b = 0; b < bands.Count; b++)
        {
            gain.AsSpan(bands[b].From..bands[b].To).Fill(MeanGain(slow + b, bands[b].Noise));
        }
    }

    /// <summary>The posterior variance at a time, averaged over time. It includes the bias of smoothing.</summary>
    public double ErrorVariance
    {
        get
        {
            double sinusoidWeight = posterior.Where(entry => entry.Prior.Height == 0).Sum(entry => entry.Weight);
            return (FixedOrder.Dot<double>(gain, noise) + sinusoidWeight * SinusoidParameters * noise[1]) / noise.Length;
        }
    }

    public double[] Apply(double[] coefficients)
    {
        var filtered = new double[coefficients.Length];
        TensorPrimitives.Multiply(coefficients, gain, filtered);
        foreach (var (prior, weight) in posterior)
        {
            for (int parity = 1; parity <= 2; parity++)
            {
                var (projection, precision) = ProjectOnTerm(prior, coefficients, parity);
                for (int k = parity; k < slow; k += 2)
                {
                    filtered[k] += weight * prior.Term(k) * projection / precision * noise[k] / (prior.Power(k) + noise[k]);
                }
            }
        }

        return filtered;
    }

    private List<Band> Bands(double[] coefficients)
    {
        List<Band> pooled = [];
        int from = slow;
        while (from < noise.Length)
        {
            int to = (int)Math.Min(from * BandRatio, noise.Length);
            double power = 0;
            for (int k = from; k < to; k++)
            {
                power += coefficients[k] * coefficients[k];
            }

            pooled.Add(new Band(from, to, power, noise[(from + to) / 2]));
            from = to;
        }

        return pooled;
    }

    /// <summary>The likeliest priors, with weights that add up to 1.</summary>
    private (SpectrumPrior Prior, double Weight)[] Posterior(double[] coefficients)
    {
        double[] frequencies = [.. Enumerable.Range(0, slow), .. bands.Select(band => (band.From + band.To) / 2.0)];
        var lowPass = SpectrumPrior.LowPass(coefficients, frequencies, slow, lowest: noise[1] / 2)
            .Select(prior => (Prior: prior, Score: LogLikelihood(prior, coefficients)));
        var sinusoids = SpectrumPrior.Sinusoids(coefficients, frequencies, slow)
            .Select(prior => (Prior: prior, Score: LogLikelihood(prior, coefficients) - SinusoidPenalty));
        SpectrumPrior line = SpectrumPrior.Line(coefficients, frequencies, slow, noise[1]);
        var all = lowPass.Concat(sinusoids).Append((Prior: line, Score: LogLikelihood(line, coefficients) + LineBonus));
        var best = all.OrderByDescending(entry => entry.Score).Take(MostPriors).ToArray();
        double sum = best.Sum(entry => Math.Exp(entry.Score - best[0].Score));
        return [.. best.Select(entry => (entry.Prior, Math.Exp(entry.Score - best[0].Score) / sum))];
    }

    private double MeanGain(int index, double variance) =>
        posterior.Sum(entry => entry.Weight * entry.Prior.Power(index) / (entry.Prior.Power(index) + variance));

    private double LogLikelihood(SpectrumPrior prior, double[] coefficients)
    {
        double deviance = 0;

        // Multiplying the variances up saves nearly all the logarithms.
        double product = 1;
        for (int k = 1; k < slow; k++)
        {
            double variance = prior.Power(k) + noise[k];
            deviance += coefficients[k] * coefficients[k] / variance;
            product *= variance / noise[k];
            if (product > 1e100)
            {
                deviance += Math.Log(product);
                product = 1;
            }
        }

        for (int b = 0; b < bands.Count; b++)
        {
            double variance = prior.Power(slow + b) + bands[b].Noise;
            deviance += (bands[b].To - bands[b].From) * Math.Log(variance) + bands[b].Power / variance;
        }

        for (int parity = 1; parity <= 2 && prior.Term(1) != 0; parity++)
        {
            var (projection, precision) = ProjectOnTerm(prior, coefficients, parity);
            deviance += Math.Log(precision) - projection * projection / precision;
        }

        return -(deviance + Math.Log(product)) / 2;
    }

    /// <summary>The end slopes' sum shows in the odd coefficients, their difference in the even: two rank-one updates.</summary>
    private (double Projection, double Precision) ProjectOnTerm(SpectrumPrior prior, double[] coefficients, int parity)
    {
        double projection = 0;
        double precision = 1;
        for (int k = parity; k < slow; k += 2)
        {
            double weighted = prior.Term(k) / (prior.Power(k) + noise[k]);
            projection += weighted * coefficients[k];
            precision += weighted * prior.Term(k);
        }

        return (projection, precision);
    }

    private readonly record struct Band(int From, int To, double Power, double Noise);
}
