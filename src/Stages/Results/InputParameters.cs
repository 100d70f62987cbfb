using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Stages.Results;

/// <summary>Turns conductances of one synapse type into parameters, with what the doubt in the model adds to them.</summary>
internal sealed class InputParameters(ModelEstimate model, Synapse synapse)
{
    private readonly InputUncertainty doubt = model.UncertaintyOf(synapse.Name);

    /// <summary>Whether an event's size was measured or given.</summary>
    public bool HasEventSize => double.IsFinite(doubt.EventArea)
        && (doubt.EventArea > 0 || model.Parameters[ParameterKey.QuantalConductance(synapse.Name)].Origin != Origin.Assumed);

    /// <summary>
    /// Whether the level without input is known. One that is measured is the quietest level of some traces, whose steady input
    /// it includes.
    /// </summary>
    public bool HasZero => Rest.Origin is not (Origin.Assumed or Origin.Measured);

    /// <summary>The 95% half-width of that level.</summary>
    public double ZeroDoubtNs => Math.Max(doubt.ConductanceNs, HasZero ? 0 : (Rest.High - Rest.Low) / 2 * NsPerMv ?? 0);

    private Parameter Rest => model.Parameters[ParameterKey.RestingPotential];

    private double NsPerMv =>
        model.Neuron.Membrane.LeakConductanceNs / Math.Max(1, Math.Abs(synapse.ReversalPotentialMv - Rest.Value));

    public static Parameter Fitted(Bounded estimate, string unit, string? note = null) =>
        new(estimate.Value, unit, Origin.Fitted)
        {
            Low = estimate.KnownLow,
            High = estimate.KnownHigh,
            Note = note,
        };

    public static Parameter WithoutZero(string unit) => Parameter.Unknown(
        unit, "Steady input cannot be told from rest here. Give membrane.resting_potential, as it is without input.");

    public Parameter Conductance(Bounded conductanceNs)
    {
        Parameter leak = model.Parameters[ParameterKey.LeakConductance];
        return leak.Origin == Origin.Assumed
            ? Fitted(
                conductanceNs.Times(1, leak.Estimate(ParameterDoubt.AssumedLeak).HalfWidth), "nS",
                "It scales with the assumed leak.")
            : Fitted(conductanceNs.Times(1, (leak.High - leak.Low) / (2 * leak.Value) ?? 0), "nS");
    }

    public Parameter Rate(Bounded conductanceNs) => PerEvent(conductanceNs.Times(1000).NotBelowZero(), "Hz");

    public Parameter Count(Bounded areaNsMs) => PerEvent(areaNsMs, "");

    private Parameter PerEvent(Bounded total, string unit)
    {
        Bounded events = total.Times(1 / (synapse.QuantalConductanceNs * synapse.Kernel.DecayMs), doubt.EventArea);
        return HasEventSize
            ? Fitted(total.Low >= 0 ? events.NotBelowZero() : events, unit)
            : Parameter.Unknown(
                unit, $"The size of an event is not known. Give {ParameterKey.QuantalConductance(synapse.Name)}.");
    }
}
