namespace RecordingPipeline.Analytics.Model;

/// <summary>
/// A Poisson process whose every event reaches several synapse types at once, with a size drawn for each on its own. It comes on
/// top of their own rates.
/// </summary>
/// <param name="synapses">The names of two types or more.</param>
/// <param name="rateHz">The rate of these events.</param>
public sealed class SharedInput(IReadOnlyList<string> synapses, Waveform rateHz)
{
    /// <summary>The names of the types that it reaches.</summary>
    public IReadOnlyList<string> Synapses { get; } = synapses;

    /// <summary>The rate of these events.</summary>
    public Waveform RateHz { get; } = rateHz;

    internal string Description => $"the shared input of {string.Join(" and ", Synapses.Select(name => $"'{name}'"))}";

    internal void Validate(IReadOnlyList<Synapse> all)
    {
        if (Synapses.Count < 2 || Synapses.Distinct().Count() < Synapses.Count)
        {
            throw new AnalysisException(
                "A shared input names fewer than two types of synapse, or one of them twice.",
                "Name each type that it reaches once. For synapses of one type that fire together, use synchrony.");
        }

        if (Synapses.FirstOrDefault(name => all.Count(synapse => synapse.Name == name) != 1) is { } unknown)
        {
            throw new AnalysisException(
                $"A shared input reaches '{unknown}', which is not the name of exactly one synapse.",
                $"Choose from {string.Join(", ", all.Select(synapse => synapse.Name))}.");
        }

        Require.NotNegative(
            RateHz.Range(double.NegativeInfinity, double.PositiveInfinity).Low, $"lowest rate of {Description} in Hz");
    }
}

/// <summary>One Poisson process of a model, and the indices of the synapse types that its events reach.</summary>
internal sealed record EventStream(Waveform RateHz, int[] Targets, string Description);
