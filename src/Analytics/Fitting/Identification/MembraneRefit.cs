using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Fitting.Identification;

/// <summary>A fit repeated under another membrane, to see how far its results move.</summary>
/// <param name="reported">The fit as it is reported.</param>
/// <param name="moved">Null if no fit could be had under the other membrane, which makes every result NaN.</param>
internal sealed class MembraneRefit(NeuronFit reported, NeuronFit? moved)
{
    public static MembraneRefit Run(NeuronFit fit, Membrane membrane, CancellationToken cancellation)
    {
        try
        {
            NeuronModel neuron = fit.FromSpectrumAlone with { Membrane = membrane };
            NeuronFit? other = NeuronFit.Run(fit.Data, neuron, fit.Free, fit.Spectrum, cancellation);
            return new(fit, other is { Converged: true } && other.Measured.MeanQ.All(meanQ => meanQ > 0) ? other : null);
        }
        catch (AnalysisException)
        {
            return new(fit, null);
        }
    }

    public double Parameter(Target target) =>
        Scaled(target.ValueIn(reported.Neuron), fit => target.ValueIn(fit.FromSpectrumAlone));

    /// <summary>What a synapse type's mean conductance becomes.</summary>
    public double ConductanceNs(int j, double reportedNs) => Scaled(reportedNs, fit => MeanNs(fit, j));

    /// <summary>What its mean rate becomes.</summary>
    public double RateHz(int j, double reportedHz) => Scaled(
        reportedHz,
        fit => MeanNs(fit, j) / AreaOf(fit.FromSpectrumAlone.Synapses[j]));

    private static double AreaOf(Synapse synapse) => synapse.QuantalConductanceNs * synapse.Kernel.DecayMs;

    private static double MeanNs(NeuronFit fit, int j) => fit.Measured.MeanQ[j] * fit.Neuron.Membrane.LeakConductanceNs;

    private double Scaled(double value, Func<NeuronFit, double> proportional) => moved is null ? double.NaN
        : proportional(reported) == 0 ? proportional(moved)
        : value * proportional(moved) / proportional(reported);
}
