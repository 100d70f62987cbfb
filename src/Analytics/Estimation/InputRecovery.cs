using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Passive;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>How to smooth a conductance. Without a bandwidth, cross-validation chooses one.</summary>
internal sealed record SmoothingOptions(
    CrossValidation LeftOut = CrossValidation.Trials, double? BandwidthMs = null, int Seed = 0);

/// <summary>Each synapse type's input, as far as inverting, smoothing and deconvolving have taken it.</summary>
/// <param name="Traces">What was inverted.</param>
/// <param name="Stride">Results are given at every this-many-th sample.</param>
/// <param name="Model">The neuron that it was inverted under.</param>
/// <param name="Inversion">How, for one synapse type.</param>
/// <param name="Raw">Per synapse type.</param>
internal sealed record InputRecovery(
    Ensemble Traces, int Stride, NeuronModel Model, InversionMethod Inversion, IReadOnlyList<ConductanceEstimate> Raw)
{
    /// <summary>Empty until smoothed.</summary>
    public IReadOnlyList<SmoothedConductance> Smoothed { get; init; } = [];

    /// <summary>Empty until deconvolved.</summary>
    public IReadOnlyList<PresynapticRate> Rates { get; init; } = [];

    /// <summary>The shape of the impedance that was inverted. Null for a single compartment.</summary>
    public Impedance? Soma { get; private init; }

    private SmoothingOptions? Smoothing { get; init; }

    public static InputRecovery Invert(
        Ensemble traces, int stride, NeuronModel model, InversionMethod method, CancellationToken cancellation, Impedance? soma =
            null)
    {
        IReadOnlyList<ConductanceEstimate> raw = model.Synapses.Count == 1
            ? [SingleConductance.Recover(traces, model, method, stride, cancellation, soma)]
            : ConductancePair.Recover(traces, model, stride, cancellation, soma);
        return new InputRecovery(traces, stride, model, method, raw) { Soma = soma };
    }

    public InputRecovery Smooth(SmoothingOptions options, CancellationToken cancellation)
    {
        // One trace at each current is an average, whose shot noise is mostly gone. Blocks as long as a slow kernel's memory
        // would then smooth the response itself away, so both conductances take the decay of the faster for their memory.
        Kernel? averaged = Raw is [{ Folds.Count: 0 }, _]
            ? Kernel.Exponential(Model.Synapses.Min(synapse => synapse.Kernel.DecayMs) / 2)
            : null;
        SmoothedConductance SmoothOne(ConductanceEstimate raw, Synapse synapse) => SmoothedConductance.Of(
            raw, averaged ?? synapse.Kernel, options.LeftOut, options.BandwidthMs, options.Seed, cancellation);

        return this with { Smoothing = options, Smoothed = [.. Raw.Zip(Model.Synapses, SmoothOne)] };
    }

    public InputRecovery Deconvolve(DeconvolutionMethod method, CancellationToken cancellation) => this with
    {
        Rates = [.. Raw.Select((raw, j) => PresynapticRate.Of(raw, Smoothed[j], Model.Synapses[j], method, cancellation))],
    };

    /// <summary>The same steps for other traces or another neuron, repeating only those that the difference affects.</summary>
    public InputRecovery Under(Ensemble traces, NeuronModel model, CancellationToken cancellation)
    {
        bool sameTraces = ReferenceEquals(traces, Traces);
        if (sameTraces && ReferenceEquals(model, Model))
        {
            return this;
        }

        bool sameConductance = sameTraces && model.Membrane == Model.Membrane
            && model.Synapses is [var now] && Model.Synapses is [var before]
            && now.ReversalPotentialMv == before.ReversalPotentialMv;
        if (sameConductance && model.Synapses[0].Kernel == Model.Synapses[0].Kernel)
        {
            double factor = Model.Synapses[0].QuantalConductanceNs / model.Synapses[0].QuantalConductanceNs;
            return this with { Model = model, Rates = [.. Rates.Select(rate => rate with { Hz = rate.Hz.Scaled(factor) })] };
        }

        // The length of the blocks that cross-validation leaves out follows the kernel.
        InputRecovery again = this with { Model = model };
        if (!sameConductance || Smoothed is [{ Search.LeftOut: CrossValidation.Blocks }])
        {
            again = Invert(traces, Stride, model, Inversion, cancellation, Soma);
            again = Smoothing is null ? again : again.Smooth(Smoothing, cancellation);
        }

        return Rates.Count == 0 ? again : again.Deconvolve(Rates[0].Method, cancellation);
    }
}
