using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Release;

/// <summary>
/// Sites that each hold one vesicle, release it independently, and refill after an exponential wait. The mean follows Tsodyks and
/// Markram's model, and the fluctuations are those of Fuhrmann et al. (2002). Every train starts with all sites full.
/// </summary>
/// <param name="Sites">At least 1.</param>
/// <param name="Probability">That a full site releases at the first stimulus.</param>
/// <param name="RecoveryMs">The mean wait for a new vesicle.</param>
/// <param name="FacilitationMs">How long each stimulus raises the probability; 0 for not at all.</param>
internal sealed record ReleaseModel(int Sites, double Probability, double RecoveryMs, double FacilitationMs = 0)
{
    /// <summary>At each stimulus, the probability that a full site releases.</summary>
    public double[] Probabilities(double[] stimuliMs)
    {
        double[] probabilities = new double[stimuliMs.Length];
        for (int k = 0; k < stimuliMs.Length; k++)
        {
            double kept = k == 0 || FacilitationMs == 0 ? 0
                : probabilities[k - 1] * Math.Exp((stimuliMs[k - 1] - stimuliMs[k]) / FacilitationMs);
            probabilities[k] = Probability + (1 - Probability) * kept;
        }

        return probabilities;
    }

    /// <summary>The probability that an empty site refills between a stimulus and the one before.</summary>
    public double Refill(double[] stimuliMs, int stimulus) =>
        stimulus == 0 ? 1 : 1 - Math.Exp((stimuliMs[stimulus - 1] - stimuliMs[stimulus]) / RecoveryMs);

    /// <summary>At each stimulus, the probability that a site is full and releases.</summary>
    public double[] MeanPerSite(double[] stimuliMs)
    {
        double[] means = Probabilities(stimuliMs);
        double full = 1;
        for (int k = 0; k < means.Length; k++)
        {
            full += (1 - full) * Refill(stimuliMs, k);
            means[k] *= full;
            full -= means[k];
        }

        return means;
    }

    /// <summary>The number of vesicles released at each stimulus of one train, drawn site by site.</summary>
    public int[] Draw(double[] stimuliMs, RandomStream random)
    {
        double[] probabilities = Probabilities(stimuliMs);
        int[] quanta = new int[stimuliMs.Length];
        for (int site = 0; site < Sites; site++)
        {
            double fullAtMs = double.NegativeInfinity;
            for (int k = 0; k < quanta.Length; k++)
            {
                if (fullAtMs <= stimuliMs[k] && random.NextDouble() < probabilities[k])
                {
                    quanta[k]++;
                    fullAtMs = stimuliMs[k] + RecoveryMs * random.NextExponential();
                }
            }
        }

        return quanta;
    }
}

/// <summary>The response to one vesicle: gamma-distributed, with a positive mean. Quanta add linearly.</summary>
internal readonly record struct Quantum(double MeanMv, double Cv)
{
    /// <summary>The sum of a number of quanta.</summary>
    public double Draw(int count, RandomStream random) =>
        count == 0 ? 0 : count * MeanMv * random.NextFactor(Cv / Math.Sqrt(count));
}

/// <summary>One trial's stimuli and amplitudes, signed so that responses are positive. One that is unknown is NaN.</summary>
internal sealed record Train(double[] StimuliMs, double[] AmplitudesMv);
