namespace RecordingPipeline.Analytics.Model;

/// <summary>One type of synapse, driven by a Poisson process.</summary>
/// <param name="Name">Starts the names of its results.</param>
/// <param name="ReversalPotentialMv">Where its current changes sign.</param>
/// <param name="Kernel">The time course of one event.</param>
/// <param name="QuantalConductanceNs">One event's mean area divided by the kernel's decay time. It is not the peak.</param>
public sealed record Synapse(string Name, double ReversalPotentialMv, Kernel Kernel, double QuantalConductanceNs)
{
    /// <summary>How event sizes vary about the quantal conductance. Default: not at all.</summary>
    public EventSizes Sizes { get; init; } = EventSizes.Gamma(0);

    /// <summary>
    /// Coefficient of variation of <see cref="Sizes"/>; 0 makes all events equal. Setting it keeps a lognormal law lognormal,
    /// and makes any other a gamma law.
    /// </summary>
    public double AmplitudeCv
    {
        get => Sizes.Cv;
        init => Sizes = EventSizes.Of(Sizes.Law, value);
    }

    /// <summary>Presynaptic rate. Null when it is to be estimated.</summary>
    public Waveform? RateHz { get; init; }

    /// <summary>The peak of a mean event.</summary>
    public double PeakConductanceNs => QuantalConductanceNs * Kernel.Peak;

    /// <summary>The rate, where one is needed.</summary>
    internal Waveform KnownRateHz => RateHz ?? throw new AnalysisException(
        $"Synapse '{Name}' has no rate.",
        "Give it one, such as 'rate: 500 Hz': predictions and simulations start from the rate.");

    /// <summary>
    /// The type in which a random number of these synapses, of independent sizes, fire at every event. The rate stays that of the
    /// events, and the quantal conductance and the sizes become those of the sum.
    /// </summary>
    /// <param name="probabilities">That 1, 2, 3 and so on fire together.</param>
    public Synapse InSynchrony(IReadOnlyList<double> probabilities)
    {
        Require.NotNegative(AmplitudeCv, $"amplitude_cv of synapse '{Name}'");
        var summed = new SummedSizes(Sizes, probabilities);
        return this with { Sizes = summed, QuantalConductanceNs = QuantalConductanceNs * summed.MeanCount };
    }

    internal void Validate()
    {
        Require.Finite(ReversalPotentialMv, $"reversal potential of synapse '{Name}'");
        Require.Positive(QuantalConductanceNs, $"quantal conductance of synapse '{Name}' in nS");
        Require.NotNegative(AmplitudeCv, $"amplitude_cv of synapse '{Name}'");
        Require.NotNegative(
            KnownRateHz.Range(double.NegativeInfinity, double.PositiveInfinity).Low, $"lowest rate of synapse '{Name}' in Hz");
    }
}
