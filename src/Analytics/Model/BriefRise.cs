namespace RecordingPipeline.Analytics.Model;

/// <summary>
/// The exact solver's steps are bounded by the rise of a kernel, although Vm hardly shows a rise that is brief.
/// </summary>
internal static class BriefRise
{
    // Below this share of the membrane's time constant, folding the rise moves no cumulant of Vm by more than about 1%.
    private const double BriefShare = 0.07;

    /// <summary>
    /// An exponential synapse with the same area of an event, and the same variance of Vm by Campbell's theorem.
    /// </summary>
    public static Synapse Fold(Synapse synapse, Membrane membrane)
    {
        var (tau, decay, rise) = (membrane.TimeConstantMs, synapse.Kernel.DecayMs, synapse.Kernel.RiseMs);
        if (synapse.Kernel.Shape != KernelShape.Biexponential || rise > BriefShare * tau)
        {
            return synapse;
        }

        double decayMs = ((tau + decay) * (tau + rise) * (decay + rise) / (tau * decay + tau * rise + decay * rise)) - tau;
        return synapse with
        {
            Kernel = Kernel.Exponential(decayMs),
            QuantalConductanceNs = synapse.QuantalConductanceNs * decay / decayMs,
        };
    }
}
