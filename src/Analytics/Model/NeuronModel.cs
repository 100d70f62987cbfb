namespace RecordingPipeline.Analytics.Model;

/// <summary>A passive membrane under shot-noise conductances: tau dV/dt = E_l - V + I/g_l + sum_j (E_j - V) G_j/g_l.</summary>
public sealed record NeuronModel(Membrane Membrane, IReadOnlyList<Synapse> Synapses)
{
    /// <summary>Injected current; positive depolarises.</summary>
    public Waveform CurrentPa { get; init; } = Waveform.Constant(0);

    /// <summary>Further events that reach several types of synapse at once. Default: none.</summary>
    public IReadOnlyList<SharedInput> SharedInputs { get; init; } = [];

    internal bool HasConstantInput => CurrentPa.IsConstant && Streams().All(stream => stream.RateHz.IsConstant);

    /// <summary>Each synapse's own events, in the order of the synapses, and then each shared input.</summary>
    internal EventStream[] Streams() =>
    [
        .. Synapses.Select((synapse, j) => new EventStream(synapse.KnownRateHz, [j], $"synapse '{synapse.Name}'")),
        .. SharedInputs.Select(shared => new EventStream(
            shared.RateHz,
            [.. Enumerable.Range(0, Synapses.Count).Where(j => shared.Synapses.Contains(Synapses[j].Name))],
            shared.Description)),
    ];

    /// <summary>The rates, its own and the shared ones, that add up to all the events of a synapse.</summary>
    internal Waveform[] RatesHzOf(Synapse synapse) =>
    [
        synapse.KnownRateHz,
        .. SharedInputs.Where(shared => shared.Synapses.Contains(synapse.Name)).Select(shared => shared.RateHz),
    ];

    /// <summary>Refuses a model that can be neither predicted nor simulated.</summary>
    internal void Validate()
    {
        Require.Positive(Membrane.TimeConstantMs, "membrane's time constant in ms");
        Require.Finite(Membrane.RestingPotentialMv, "resting potential");
        Require.Positive(Membrane.LeakConductanceNs, "leak conductance in nS");
        Require.Positive(Synapses.Count, "number of synapses");
        foreach (Synapse synapse in Synapses)
        {
            synapse.Validate();
        }

        foreach (SharedInput shared in SharedInputs)
        {
            shared.Validate(Synapses);
        }
    }
}
