using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Stages.Results;

/// <summary>What the doubt in the model adds to the bands of one synapse type's input, as half-widths at 95%.</summary>
/// <param name="EventArea">
/// Of the logarithm of one event's area. The rate inherits it, and there is none if it is infinite.
/// </param>
/// <param name="ConductanceNs">Of the level of the whole conductance, as from an error in the resting potential.</param>
internal sealed record InputUncertainty(double EventArea = 0, double ConductanceNs = 0);

/// <summary>What a stage has learnt of the model. What it leaves out stays as it was.</summary>
internal sealed record ModelRevision
{
    /// <summary>It may have more synapse types. A value that changes here, but not among the parameters, is assumed.</summary>
    public NeuronModel? Neuron { get; init; }

    /// <summary>By key, new ones included. A mean rate that is set here is reported in place of the time course's.</summary>
    public OrderedDictionary<string, Parameter> Parameters { get; init; } = [];

    /// <summary>By the name of the synapse type.</summary>
    public Dictionary<string, InputUncertainty> Uncertainties { get; init; } = [];
}

/// <summary>The model as known so far, with where each value came from. Only <see cref="With"/> makes another.</summary>
internal sealed class ModelEstimate
{
    // Far above the rounding of a value that went through its logarithm, and far below any real change.
    private const double SameWithin = 1e-9;

    private readonly Dictionary<string, InputUncertainty> uncertainties;

    public ModelEstimate(NeuronModel neuron, IEnumerable<KeyValuePair<string, Parameter>> parameters)
        : this(neuron, new(parameters), [])
    {
    }

    private ModelEstimate(
        NeuronModel neuron, OrderedDictionary<string, Parameter> parameters, Dictionary<string, InputUncertainty> uncertainties)
    {
        (Neuron, Parameters, this.uncertainties) = (neuron, parameters, uncertainties);
    }

    /// <summary>A synapse has a rate here only if the user gave one.</summary>
    public NeuronModel Neuron { get; }

    /// <summary>By <see cref="ParameterKey"/>, in the order in which they were first set.</summary>
    public IReadOnlyDictionary<string, Parameter> Parameters { get; }

    /// <summary>
    /// The neuron without any rise that was fitted and is too brief to show in Vm, which is costly to solve for.
    /// </summary>
    public NeuronModel ForPrediction => Neuron with
    {
        Synapses =
        [
            .. from synapse in Neuron.Synapses
               let isGiven = Parameters.GetValueOrDefault(ParameterKey.Rise(synapse.Name))?.Origin is Origin.Given
               select isGiven ? synapse : BriefRise.Fold(synapse, Neuron.Membrane),
        ],
    };

    public InputUncertainty UncertaintyOf(string synapse) => uncertainties.GetValueOrDefault(synapse) ?? new();

    public ModelEstimate With(ModelRevision? revision)
    {
        if (revision is null)
        {
            return this;
        }

        NeuronModel neuron = revision.Neuron ?? Neuron;
        OrderedDictionary<string, Parameter> parameters = new(Parameters);
        Dictionary<string, Parameter> before = new(ValuesOf(Neuron));
        foreach (var (key, now) in ValuesOf(neuron))
        {
            if (!before.TryGetValue(key, out Parameter? old)
                || Math.Abs(now.Value - old.Value) > SameWithin * Math.Abs(old.Value))
            {
                parameters[key] = now;
            }
        }

        foreach (var (key, parameter) in revision.Parameters)
        {
            parameters[key] = parameter;
        }

        Dictionary<string, InputUncertainty> revised = new(uncertainties);
        foreach (var (synapse, uncertainty) in revision.Uncertainties)
        {
            revised[synapse] = uncertainty;
        }

        return new ModelEstimate(neuron, parameters, revised);
    }

    private static IEnumerable<KeyValuePair<string, Parameter>> ValuesOf(NeuronModel neuron)
    {
        static KeyValuePair<string, Parameter> Assumed(string key, double value, string unit) =>
            new(key, new Parameter(value, unit, Origin.Assumed));

        yield return Assumed(ParameterKey.TimeConstant, neuron.Membrane.TimeConstantMs, "ms");
        yield return Assumed(ParameterKey.RestingPotential, neuron.Membrane.RestingPotentialMv, "mV");
        yield return Assumed(ParameterKey.LeakConductance, neuron.Membrane.LeakConductanceNs, "nS");
        foreach (Synapse synapse in neuron.Synapses)
        {
            yield return Assumed(ParameterKey.ReversalPotential(synapse.Name), synapse.ReversalPotentialMv, "mV");
            yield return Assumed(ParameterKey.Decay(synapse.Name), synapse.Kernel.DecayMs, "ms");
            if (synapse.Kernel.Shape == KernelShape.Biexponential)
            {
                yield return Assumed(ParameterKey.Rise(synapse.Name), synapse.Kernel.RiseMs, "ms");
            }

            yield return Assumed(ParameterKey.QuantalConductance(synapse.Name), synapse.QuantalConductanceNs, "nS");
            yield return Assumed(ParameterKey.PeakConductance(synapse.Name), synapse.PeakConductanceNs, "nS");
            yield return Assumed(ParameterKey.AmplitudeCv(synapse.Name), synapse.AmplitudeCv, "");
        }
    }
}
