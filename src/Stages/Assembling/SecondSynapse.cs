using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Assembling;

/// <summary>Adds inhibition to the default model where repeats at several currents can tell it from excitation.</summary>
internal static class SecondSynapse
{
    /// <summary>With Vm moved by less, the split is so uncertain that it is made only on request.</summary>
    private const double LeastRangeMv = 5;

    // A typical GABA-A synapse. Its size and kinetics are where the fit starts, and hardly touch the conductances.
    private static readonly SynapseSettings Inhibitory = new()
    {
        Name = "inhibitory",
        ReversalPotentialMv = -80,
        QuantalConductanceNs = 1,
        Kernel = new KernelSettings { Shape = Analytics.Model.KernelShape.Exponential, DecayMs = 10 },
    };

    /// <summary>A written list of stages or synapses gets what it says, and no more.</summary>
    public static bool MayBeAdded(AnalysisRequest request) => request is { Stages: null, AreSynapsesListed: false };

    /// <summary>Null if it may not be added, or the currents do not serve. Its values count as assumed.</summary>
    public static ModelRevision? For(
        Ensemble traces, SweepLayout layout, ModelEstimate model, AnalysisRequest request, StageLog log)
    {
        bool areRepeats = layout.HoldingLine is not null || (request.Input.Kind == RecordingKind.Repeats && !layout.IsStepFamily);
        if (!MayBeAdded(request) || !areRepeats || !(InversionLimits.RangeMv(traces) >= LeastRangeMv))
        {
            return null;
        }

        log.Step("Since the repeats are at several currents, an inhibitory synapse type was added to the model.");
        var added = ModelResolver.Resolve(new ModelSettings { Synapses = [Inhibitory] }).Model.Synapses;
        return new ModelRevision { Neuron = model.Neuron with { Synapses = [.. model.Neuron.Synapses, .. added] } };
    }
}
