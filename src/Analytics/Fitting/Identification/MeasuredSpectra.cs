using RecordingPipeline.Analytics.Fitting.Whittle;
using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Fitting.Identification;

/// <summary>Measured spectra with their model.</summary>
/// <param name="Model">Holds the spectra.</param>
/// <param name="MeanQ">Per synapse, the mean conductance over the leak.</param>
/// <param name="MeanQErrors">Their standard errors.</param>
/// <param name="DurationMs">Of all trials together, less what is masked or tapered.</param>
internal sealed record MeasuredSpectra(SpectrumModel Model, double[] MeanQ, double[] MeanQErrors, double DurationMs)
{
    // The scatter of the mean must exceed that of counting events by this factor before any of it is put down to baselines.
    private const double CountingMargin = 1.5;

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
        double counting = MeanQ.Length > 1 ? 0 : CountingMargin * (1 + cvSquared) / EventCount(synapse, index);
        return MeanQ[index] > 0 ? Math.Max(Math.Pow(MeanQErrors[index] / MeanQ[index], 2) - counting, 0) : 0;
    }

    /// <summary>The relative variance of the spectrum's level over the mean conductance, which unequal events add to.</summary>
    public double LevelVariance(Synapse synapse, int index)
    {
        double cvSquared = synapse.AmplitudeCv * synapse.AmplitudeCv;
        double perEvent = (cvSquared + 3 * cvSquared * cvSquared) / (1 + cvSquared);
        double unequalEvents = perEvent / Math.Max(EventCount(synapse, index), 1);

        // Slow fluctuations leak into the fast bands of a sweep that is not much longer than an event: by 10% at ten times.
        double eventMs = synapse.Kernel.RiseMs + synapse.Kernel.DecayMs;
        double leakage = 10 * Math.Pow(eventMs / Model.SweepMs, 2);
        return MeanVariance(synapse, index) + unequalEvents + leakage * leakage + Math.Pow(Model.Approximation / 2, 2);
    }
}
