using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Repeats;
using RecordingPipeline.Stages.Events;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Fitting;

/// <summary>What the fit of the fluctuations frees, and what it is told, when the user has not said.</summary>
internal static class FitPlan
{
    // Steady input commonly hides about this much of the resting potential.
    private const double HiddenMv = 3;

    // The variance in windows was measured before the kernel and the time constant were fitted.
    private const double SlopeLogSd = 0.15;

    // Synaptic events have CVs of about 0.3 to 1. The prior is wide enough for equal events to show through it.
    private static readonly (double, double) TypicalCv = (0.6, 0.4);

    /// <summary>The size, and whatever else was not given.</summary>
    public static List<FreeParameter> Free(StageInput input)
    {
        bool IsAssumed(Func<string, string> key) => input.Neuron.Synapses.All(
            synapse => input.Parameters.GetValueOrDefault(key(synapse.Name)) is { Origin: Origin.Assumed });
        bool isSingle = input.Neuron.Synapses.Count == 1;
        (FreeParameter Parameter, bool IsFree)[] choices =
        [
            (FreeParameter.QuantalConductance, true),
            (FreeParameter.Decay, IsAssumed(ParameterKey.Decay)),
            (FreeParameter.AmplitudeCv, isSingle && IsAssumed(ParameterKey.AmplitudeCv)),
            (FreeParameter.TimeConstant, isSingle && input.Parameters[ParameterKey.TimeConstant].Origin == Origin.Assumed),
        ];
        return [.. choices.Where(choice => choice.IsFree).Select(choice => choice.Parameter)];
    }

    public static SizePrior RestPrior(StageInput input) => input.Parameters[ParameterKey.RestingPotential] switch
    {
        { Origin: Origin.Assumed } => new() { RestSdMv = HiddenMv, RestIsBound = true },
        { Low: { } low, High: { } high } => new() { RestSdMv = (high - low) / (2 * Tails.Normal95) },
        _ => new(),
    };

    /// <summary>With what single events gave, even if they were too crowded to stand alone.</summary>
    public static SizePrior Prior(StageInput input, EventsResult? events, GainFit? gains) => RestPrior(input) with
    {
        Cv = TypicalCv,
        TimeConstantMs = input.Parameters[ParameterKey.TimeConstant].Estimate(ParameterDoubt.AssumedTimeConstant),
        AreaMs = events?.Types.FirstOrDefault(type => type.Name == input.Neuron.Synapses[0].Name)?.AreaMs,
        SlopeMs = gains?.EventArea is { } slow
            ? new LogEstimate(slow.AreaNsMs / input.Neuron.Membrane.LeakConductanceNs, slow.StandardErrorNsMs / slow.AreaNsMs)
                .Widened(SlopeLogSd)
            : null,
        VarianceFollowsMean = gains?.EventArea is { } area ? area.AreaNsMs > 2 * area.StandardErrorNsMs : null,
    };
}
