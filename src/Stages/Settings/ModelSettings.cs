using RecordingPipeline.Analytics;

namespace RecordingPipeline.Stages.Settings;

/// <summary>The neuron as far as the user stated it. <see cref="ModelResolver"/> assumes the rest.</summary>
internal sealed record ModelSettings : ICheckedSettings
{
    [Setting("membrane", "The cell without synaptic input.")]
    public MembraneSettings Membrane { get; init; } = new();

    [Setting("synapses", "The types of synapse, each driven by its own Poisson process. Default: one, named excitatory.")]
    public IReadOnlyList<SynapseSettings> Synapses { get; init; } = [new()];

    [Setting("shared_input", "For predict and simulate: further events that reach several types of synapse at once.")]
    public IReadOnlyList<SharedInputSettings> SharedInput { get; init; } = [];

    [Setting("current", "Injected current; positive depolarises.", Dimension.Current)]
    public WaveformSettings? Current { get; init; }

    public IEnumerable<(string Key, string Problem)> Check()
    {
        if (Synapses.Count == 0)
        {
            yield return ("synapses", "The model needs at least one synapse.");
        }

        for (int index = 0; index < Synapses.Count; index++)
        {
            SynapseSettings synapse = Synapses[index];
            if (Synapses.Take(index).Any(other => other.Name.Equals(synapse.Name, StringComparison.OrdinalIgnoreCase)))
            {
                yield return ($"synapses.{index}.name", $"Two synapses are named '{synapse.Name}'. Give each a name of its own.");
            }
            else if (synapse.ReversalPotentialMv is null && !MayReverseAtZero(synapse.Name, isFirst: index == 0))
            {
                yield return ($"synapses.{index}", $"Synapse '{synapse.Name}' needs a reversal_potential, such as -80 mV for "
                    + "inhibition. Only a first or excitatory synapse is assumed to reverse at 0 mV.");
            }
        }

        string[] names = [.. Synapses.Select(synapse => synapse.Name)];
        foreach ((int index, SharedInputSettings shared) in SharedInput.Index())
        {
            foreach (string unknown in shared.Synapses.Except(names))
            {
                yield return ($"shared_input.{index}.synapses",
                    $"No synapse is named '{unknown}'. The model has {string.Join(", ", names)}.");
            }
        }
    }

    /// <summary>An analysis estimates each type's events as a whole, and would count correlated ones twice.</summary>
    public void RequireAnalysable()
    {
        if (SharedInput.Count > 0)
        {
            throw new AnalysisException(
                "An analysis does not take shared_input, which is for predict and simulate.",
                "Remove it. Repeats at three currents or more get the shared share of their input fitted.");
        }

        if (Synapses.FirstOrDefault(synapse => synapse.Synchrony is not null) is { } together)
        {
            throw new AnalysisException(
                $"An analysis does not take the synchrony of synapse '{together.Name}', which is for predict and simulate.",
                "Remove it. In a recording, synapses that fire together make one event, whose size and spread are fitted.");
        }
    }

    private static bool MayReverseAtZero(string name, bool isFirst)
    {
        bool Mentions(params string[] parts) => parts.Any(part => name.Contains(part, StringComparison.OrdinalIgnoreCase));
        bool soundsInhibitory = Mentions("inh", "gaba", "gly", "ips", "shunt", "chlor")
            || name.ToLowerInvariant() is "i" or "in" or "gi" or "g_i";
        return !soundsInhibitory && (isFirst || name == SynapseSettings.DefaultName);
    }
}

/// <summary>The passive properties, each null unless stated.</summary>
internal sealed record MembraneSettings
{
    [Setting("time_constant", "Membrane time constant without synaptic input. Assumed: 20 ms.", Dimension.Time, Positive = true)]
    public double? TimeConstantMs { get; init; }

    [Setting("resting_potential", "Potential without synaptic input or current. Assumed: the baseline of the traces.",
        Dimension.Voltage, Minimum = -200, Maximum = 200)]
    public double? RestingPotentialMv { get; init; }

    [Setting("leak_conductance", "One over the input resistance: 100 megaohms is 10 nS. Assumed: 10 nS.", Dimension.Conductance,
        Positive = true)]
    public double? LeakConductanceNs { get; init; }

    [Setting("bridge_error", "Series resistance that the bridge left unbalanced. Its drop is subtracted from the recorded Vm. "
        + "By default it is measured with the leak, or else taken as 0.", Dimension.Resistance)]
    public double? BridgeErrorMOhm { get; init; }

    [Setting("measure_from", "A recording of current steps from the same cell, to measure whichever of the three is not stated.",
        IsFile = true)]
    public string? MeasureFrom { get; init; }
}
