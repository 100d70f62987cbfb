using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline;

/// <summary>What is known of a cell, and which part of its recording to analyse. Each is the setting of the same name.</summary>
public sealed class AnalysisOptions
{
    /// <summary>Of the membrane without synaptic input.</summary>
    public double? TimeConstantMs { get; init; }

    /// <summary>Without synaptic input or current.</summary>
    public double? RestingPotentialMv { get; init; }

    /// <summary>One over the input resistance: 100 megaohms is 10 nS.</summary>
    public double? LeakConductanceNs { get; init; }

    /// <summary>The types of synapse. Null leaves them to the analysis.</summary>
    public IReadOnlyList<SynapseOptions>? Synapses { get; init; }

    /// <summary>Null has it recognised.</summary>
    public RecordingKind? Kind { get; init; }

    /// <summary>The names of the stages to run, in order, each with its default settings. Null lets the kind choose.</summary>
    public IReadOnlyList<string>? Stages { get; init; }

    /// <summary>The part of each sweep to analyse, from the start of the sweep. Null takes all of it.</summary>
    public (double Start, double End)? WindowMs { get; init; }

    /// <summary>The liquid junction potential, which is subtracted from every sample.</summary>
    public double JunctionPotentialMv { get; init; }

    /// <summary>The times of stimuli from the start of every sweep. They replace those that the sweeps carry.</summary>
    public IReadOnlyList<double>? StimulusTimesMs { get; init; }

    /// <summary>Of all resampling and simulation.</summary>
    public int Seed { get; init; } = 1;
}

/// <summary>What is known of one type of synapse. Null is unknown.</summary>
/// <param name="name">Starts the names of its parameters and columns.</param>
public sealed class SynapseOptions(string name)
{
    /// <summary>Starts the names of its parameters and columns.</summary>
    public string Name { get; } = name;

    /// <summary>Where its current changes sign. Only a first or excitatory synapse may leave it out.</summary>
    public double? ReversalPotentialMv { get; init; }

    /// <summary>The time course of one event: exponential, alpha or biexponential.</summary>
    public KernelShape? Shape { get; init; }

    /// <summary>The decay time constant.</summary>
    public double? DecayMs { get; init; }

    /// <summary>The rise time constant of a biexponential event.</summary>
    public double? RiseMs { get; init; }

    /// <summary>One event's mean area divided by the decay time. A fit starts from it.</summary>
    public double? QuantalConductanceNs { get; init; }

    /// <summary>The coefficient of variation of event sizes.</summary>
    public double? AmplitudeCv { get; init; }
}
