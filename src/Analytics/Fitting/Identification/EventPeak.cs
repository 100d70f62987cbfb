using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Fitting.Identification;

/// <summary>The potential of one mean event in the model's cell.</summary>
internal static class EventPeak
{
    private const double StepsPerDecay = 50;

    /// <summary>Its peak from rest, without its sign, by exponential steps through the membrane equation.</summary>
    public static double AtRestMv(Membrane membrane, Synapse synapse)
    {
        double stepMs = Math.Min(synapse.Kernel.DecayMs, membrane.TimeConstantMs) / StepsPerDecay;
        double forceMv = Math.Abs(synapse.ReversalPotentialMv - membrane.RestingPotentialMv), deflectionMv = 0, peakMv = 0;
        for (double timeMs = 0; timeMs < synapse.Kernel.LengthMs && deflectionMv >= peakMv / 2; timeMs += stepMs)
        {
            double q = synapse.QuantalConductanceNs / membrane.LeakConductanceNs
                * (synapse.Kernel.AreaUntil(timeMs + stepMs) - synapse.Kernel.AreaUntil(timeMs)) / stepMs;
            double targetMv = forceMv * q / (1 + q);
            deflectionMv = targetMv + (deflectionMv - targetMv) * Math.Exp(-(1 + q) * stepMs / membrane.TimeConstantMs);
            peakMv = Math.Max(peakMv, deflectionMv);
        }

        return peakMv;
    }
}
