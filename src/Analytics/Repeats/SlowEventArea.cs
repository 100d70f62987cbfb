using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Repeats;

/// <summary>
/// An event's mean area times 1 + cv^2. By Campbell's theorem it is the variance over the mean of the conductance's integral over
/// a window much longer than an event. Dendrites change an event's shape far more than its area, so they matter little here.
/// </summary>
/// <param name="AreaNsMs">To be held against quantal conductance x decay x the second moment of the sizes.</param>
/// <param name="StandardErrorNsMs">From the sampling of the input, with the membrane taken as exact.</param>
internal sealed record SlowEventArea(double AreaNsMs, double StandardErrorNsMs)
{
    /// <summary>What a synapse type predicts for it.</summary>
    public static double Of(Synapse synapse) => synapse.QuantalConductanceNs * synapse.Kernel.DecayMs * synapse.Sizes.Moment(2);

    /// <summary>
    /// Windows are long against the kernel, and against the few milliseconds that charge takes along a dendrite.
    /// </summary>
    public static double WindowMs(Kernel kernel) => Math.Max(20, 4 * (kernel.DecayMs + kernel.RiseMs));
}
