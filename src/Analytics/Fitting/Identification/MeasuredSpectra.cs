using RecordingPipeline.Analytics.Fitting.Whittle;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Fitting.Identification;

/// <summary>Measured spectra with their model.</summary>
/// <param name="Model">Holds the spectra.</param>
/// <param name="MeanQ">Per synapse, the mean conductance over the leak.</param>
/// <param name="MeanQErrors">Their standard errors.</param>
/// <param name="DurationMs">Of all trials together, less what is masked or tapered.</param>
internal sealed record MeasuredSpectra(SpectrumModel Model, double[] MeanQ, double[] MeanQErrors, double DurationMs)
{
    // The scatter of the mean must exceed that of counting events by this factor before any of it is put down to baselines.
    // A variance from 20 trials is that much too high by chance in 7% of recordings.
    private const double CountingMargin = 1.5;

    /// <summary>The mean driving force of the first synapse type, with its sign.</summary>
    public double ForceMv => Curve.MeanOfPresent(Model.Spectra[0].Source.DrivingForcesMv);

    /// <summary>The integral of the conductance over the area of one event.</summary>
    public double EventCount(Synapse synapse, int index)
    {
        double totalArea = Math.Max(MeanQ[index], 0) * Model.Neuron.Membrane.LeakConductanceNs * DurationMs;
        return totalArea / (synapse.QuantalConductanceNs * synapse.Kernel.DecayMs);
    }

    /// <summary>
    /// The relative variance of the mean conductance, beyond that of the number of events. For one synapse type that number
    /// cancels, since it scales the mean and the spectrum alike.
    /// </summary>
    public double MeanVariance(Synapse synapse, int index)
    {
        double cvSquared = synapse.AmplitudeCv * synapse.AmplitudeCv;

        // A Poisson sum of n events has a relative variance of (1 + cv^2) / n.
        double counting = MeanQ.Length > 1 ? 0 : CountingMargin * (1 + cvSquared) / EventCount(synapse, index);
        return MeanQ[index] > 0 ? Math.Max(Math.Pow(MeanQErrors[index] / MeanQ[index], 2) - counting, 0) : 0;
    }

    /// <summary>The relative variance of the spectrum's level over the mean conductance, which all bands share.</summary>
    public double LevelVariance(Synapse synapse, int index)
    {
        // The terms that the model neglects lie anywhere up to its Approximation, which is taken as two standard errors.
        double leakage = LeakageError(synapse.Kernel);
        return MeanVariance(synapse, index) + SizeSamplingVariance(synapse, index) + leakage * leakage
            + Math.Pow(Model.Approximation / 2, 2);
    }

    /// <summary>
    /// The level measures sum(a^2) / sum(a) over the sizes a that happened to occur. By the delta method each event adds
    /// m4/m2^2 - 2 m3/(m1 m2) + m2/m1^2, which for the moments m of a gamma distribution is cv^2 (1 + 3 cv^2) / (1 + cv^2).
    /// </summary>
    private double SizeSamplingVariance(Synapse synapse, int index)
    {
        double cvSquared = synapse.AmplitudeCv * synapse.AmplitudeCv;
        double perEvent = (cvSquared + 3 * cvSquared * cvSquared) / (1 + cvSquared);
        return perEvent / Math.Max(EventCount(synapse, index), 1);
    }

    /// <summary>
    /// Slow fluctuations leak into the fast bands of a sweep that is not much longer than an event. This allowance is empirical:
    /// 10% for a sweep of ten events' length, and falling with the square of that length.
    /// </summary>
    private double LeakageError(Kernel kernel) => 10 * Math.Pow((kernel.RiseMs + kernel.DecayMs) / Model.SweepMs, 2);
}
