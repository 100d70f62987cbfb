using System.Numerics.Tensors;
using MathNet.Numerics;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Release;

/// <summary>
/// The likelihood of whole trains, by a forward recursion over the number of full sites (Barri et al. 2016; Bird et al. 2016).
/// It is given as the log density of each amplitude in view of the earlier ones in its train.
/// </summary>
internal sealed class TrainLikelihood
{
    /// <summary>The recursion's factorials stay within the range of a double, and its cost grows as the square.</summary>
    public const int MostSites = 100;

    /// <summary>The share of amplitudes that may be anything, so that one wild value cannot decide a fit.</summary>
    private const double WildShare = 1e-4;

    /// <summary>A gamma law of a larger shape is normal for all purposes, and its density loses digits.</summary>
    private const double LargestShape = 1e4;

    private const int MostPoissonQuanta = 160;

    private readonly AmplitudeNoise noise;
    private readonly double[] amplitudesMv;
    private readonly double wildDensity;
    private (Quantum Quantum, double[][] ByCount) cached = (default, []);

    public TrainLikelihood(IReadOnlyList<Train> trains, AmplitudeNoise noise)
    {
        (Trains, this.noise) = (trains, noise);
        amplitudesMv = [.. trains.SelectMany(train => train.AmplitudesMv)];
        LargestMv = Math.Max(amplitudesMv.Where(double.IsFinite).Max(), noise.SdMv);
        wildDensity = WildShare / LargestMv;
    }

    public IReadOnlyList<Train> Trains { get; }

    public double LargestMv { get; }

    public double[] Binomial(ReleaseModel model, Quantum quantum)
    {
        int size = model.Sites + 1, index = 0;
        double[][] densities = Densities(quantum, size);
        double[] terms = new double[amplitudesMv.Length], state = new double[size], weights = new double[size];
        double[] factorials = [.. Enumerable.Range(0, size).Select(SpecialFunctions.Factorial)];
        Thinning[] refills = [], releases = [];
        double[] timesMs = [];
        foreach (Train train in Trains)
        {
            if (!train.StimuliMs.AsSpan().SequenceEqual(timesMs))
            {
                timesMs = train.StimuliMs;
                refills = [.. timesMs.Select((_, k) => new Thinning(model.Refill(train.StimuliMs, k), factorials))];
                releases = [.. model.Probabilities(timesMs).Select(probability => new Thinning(probability, factorials))];
            }

            Array.Clear(state);
            state[^1] = 1;
            for (int k = 0; k < timesMs.Length; k++, index++)
            {
                if (k > 0)
                {
                    // Reversed, the state counts the empty sites, which refilling thins.
                    Array.Reverse(state);
                    refills[k].Apply(state, refills[k].Taken);
                    Array.Reverse(state);
                }

                for (int count = 0; count < size; count++)
                {
                    weights[count] = releases[k].Taken[count] * densities[count][index];
                }

                releases[k].Apply(state, weights);
                double density = FixedOrder.Sum<double>(state);
                TensorPrimitives.Divide<double>(state, density, state);
                terms[index] = Math.Log(density);
            }
        }

        return terms;
    }

    /// <summary>For independent Poisson counts, whose means follow those of a model from a given first one.</summary>
    public double[] Poisson(ReleaseModel course, double firstCount, Quantum quantum)
    {
        double[] means = [.. Trains.SelectMany(train => course.MeanPerSite(train.StimuliMs))];
        TensorPrimitives.Multiply<double>(means, firstCount / course.Probability, means);
        double most = means.Max();
        int size = (int)Math.Min(most + 7 * Math.Sqrt(most) + 7, MostPoissonQuanta);
        double[][] densities = Densities(quantum, size);
        return [.. means.Select((mean, index) =>
        {
            double chance = Math.Exp(-mean), density = 1e-300;
            for (int count = 0; count < size; chance *= mean / ++count)
            {
                density += chance * densities[count][index];
            }

            return Math.Log(density);
        })];
    }

    /// <summary>
    /// By number of quanta, the density of every amplitude. Most steps of a search leave the quantum as it was.
    /// </summary>
    private double[][] Densities(Quantum quantum, int size)
    {
        if (cached.Quantum != quantum || cached.ByCount.Length < size)
        {
            cached = (quantum, [.. Enumerable.Range(0, size).Select(count => Densities(count, quantum))]);
        }

        return cached.ByCount;
    }

    /// <summary>Gamma quanta plus normal noise are taken as the shifted gamma law with the same first three cumulants.</summary>
    private double[] Densities(int count, Quantum quantum)
    {
        double spread = count * Math.Pow(quantum.Cv * quantum.MeanMv, 2), mean = count * quantum.MeanMv;
        double variance = spread + noise.SdMv * noise.SdMv, third = 2 * spread * quantum.Cv * quantum.Cv * quantum.MeanMv;
        double shape = Math.Min(4 * Math.Pow(variance, 3) / (third * third), LargestShape), scale = Math.Sqrt(variance / shape);
        double logFactor = Math.Log((1 - noise.StrayShare) / scale) - SpecialFunctions.GammaLn(shape);
        double strayVariance = spread + noise.StraySdMv * noise.StraySdMv;
        double strayFactor = noise.StrayShare / Math.Sqrt(2 * Math.PI * strayVariance);
        double[] densities = new double[amplitudesMv.Length];
        for (int index = 0; index < densities.Length; index++)
        {
            double error = amplitudesMv[index] - mean, x = error / scale + shape, stray = error - noise.StrayMeanMv;
            double strayExponent = stray * stray / (2 * strayVariance);
            densities[index] = double.IsNaN(error) ? 1 : wildDensity
                + (x > 0 && error * error < 400 * variance ? Math.Exp(logFactor + (shape - 1) * Math.Log(x) - x) : 0)
                + (strayExponent < 25 ? strayFactor * Math.Exp(-strayExponent) : 0);
        }

        return densities;
    }

    /// <summary>
    /// Takes each of a number of items away with a probability p. The chance that r go and m stay is (m + r)! times p^r / r!
    /// times (1 - p)^m / m!, so the new distribution is a correlation of two vectors.
    /// </summary>
    private sealed class Thinning(double probability, double[] factorials)
    {
        private readonly double[] kept = Series(1 - probability, factorials.Length);

        public double[] Taken { get; } = Series(probability, factorials.Length);

        /// <param name="state">The distribution of the number of items, which is replaced.</param>
        /// <param name="weights"><see cref="Taken"/>, times the likelihood of each number taken.</param>
        public void Apply(double[] state, double[] weights)
        {
            TensorPrimitives.Multiply<double>(state, factorials, state);
            for (int left = 0; left < state.Length; left++)
            {
                state[left] =
                    kept[left] * FixedOrder.Dot<double>(state.AsSpan(left), weights.AsSpan(0, state.Length - left));
            }
        }

        private static double[] Series(double x, int size)
        {
            double[] terms = new double[size];
            terms[0] = 1;
            for (int power = 1; power < size; power++)
            {
                terms[power] = terms[power - 1] * x / power;
            }

            return terms;
        }
    }
}
