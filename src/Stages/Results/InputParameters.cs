using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Repeats;

namespace RecordingPipeline.Stages.Results;

/// <summary>Turns conductances of one synapse type into parameters, with what the doubt in the model adds to them.</summary>
internal sealed class InputParameters(ModelEstimate model, Synapse synapse)
{
    // Neurons' leaks lie mostly between 3 and 30 nS, a factor of e^1.1 about the default.
    private const double AssumedLeakDoubt = 1.1;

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

    public static Parameter Fitted(Estimate estimate, string unit, string? note = null) =>
        new(estimate.Value, unit, Origin.Fitted)
        {
            Low = double.IsFinite(estimate.Low) ? estimate.Low : null,
            High = double.IsFinite(estimate.High) ? estimate.High : null,
            Note = note,
        };

    public static Parameter WithoutZero(string unit) => Parameter.Unknown(
        unit, "Steady input cannot be told from rest here. Give membrane.resting_potential, as it is without input.");

    public Parameter Conductance(Estimate conductanceNs)
    {
        Parameter leak = model.Parameters[ParameterKey.LeakConductance];
        return leak.Origin == Origin.Assumed
            ? Fitted(
                conductanceNs.Times(1, AssumedLeakDoubt), "nS", "It scales with the assumed leak.")
            : Fitted(conductanceNs.Times(1, (leak.High - leak.Low) / (2 * leak.Value) ?? 0), "nS");
    }

    public Parameter Rate(Estimate conductanceNs) => PerEvent(conductanceNs.Times(1000).NotBelowZero(), "Hz");

    public Parameter Count(Estimate areaNsMs) => PerEvent(areaNsMs, "");

    private Parameter PerEvent(Estimate total, string unit)
    {
        Estimate events = total.Times(1 / (synapse.QuantalConductanceNs * synapse.Kernel.DecayMs), doubt.EventArea);
        return HasEventSize
            ? Fitted(total.Low >= 0 ? events.NotBelowZero() : events, unit)
            : Parameter.Unknown(
                unit, $"The size of an event is not known. Give {ParameterKey.QuantalConductance(synapse.Name)}.");
    }
}
