using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Stages.Estimation;

/// <summary>Says whether the traces can give a conductance for each synapse type.</summary>
internal static class Separability
{
    /// <summary>How far the currents should move Vm, for the slope of the synaptic current in Vm to be well determined.</summary>
    public const double WantedRangeMv = 10;

    private const double LeastRangeMv = 3;
    private const double LeastReversalGapMv = 5;

    private const string WhyInseparable =
        "At one current the traces give only the net synaptic current, which any mix of excitation and inhibition can produce";

    /// <summary>Null if they can.</summary>
    public static (string Cause, string Remedy)? Obstacle(Ensemble traces, IReadOnlyList<Synapse> synapses) => synapses switch
    {
        [] => ("The model has no synapse.", "List one under model.synapses."),
        [_] => null,
        [var first, var second] when Math.Abs(first.ReversalPotentialMv - second.ReversalPotentialMv) < LeastReversalGapMv => (
            $"The synapse types {first.Name} and {second.Name} reverse at nearly the same potential, "
            + "so no current can separate them.",
            "Give each its own reversal_potential, or keep one in the model."),
        [var first, var second] when traces.Conditions.Count < 2 => (
            $"{WhyInseparable}, so {first.Name} and {second.Name} cannot be separated.",
            "Record repeats at two or more currents, or keep one synapse type in the model."),
        [_, _] when InversionLimits.RangeMv(traces) is < LeastRangeMv and var rangeMv => (
            $"The injected currents move Vm by only {Words.Mv(rangeMv)}, too little to separate two synapse types.",
            $"Record repeats at currents that move it by {Words.Mv(WantedRangeMv)} or more, or keep one type in the model."),
        [_, _] => null,
        _ => (
            "The synaptic current is a straight line in Vm, which gives two conductances at most, and the model has more.",
            "Keep two synapse types, or give every rate to test them as a hypothesis."),
    };
}
