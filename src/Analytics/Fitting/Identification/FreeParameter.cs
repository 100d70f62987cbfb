using RecordingPipeline.Analytics.Fitting.Whittle;
using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Fitting.Identification;

/// <summary>What a user can ask to have fitted.</summary>
internal enum FreeParameter
{
    QuantalConductance,
    Decay,
    Rise,
    AmplitudeCv,
    TimeConstant,
}

/// <summary>One parameter of one synapse type. The time constant counts as the first one's.</summary>
internal readonly record struct Target(FreeParameter Parameter, int Synapse = 0)
{
    public double ValueIn(NeuronModel neuron) => Parameter switch
    {
        FreeParameter.QuantalConductance => neuron.Synapses[Synapse].QuantalConductanceNs,
        FreeParameter.Decay => neuron.Synapses[Synapse].Kernel.DecayMs,
        FreeParameter.Rise => neuron.Synapses[Synapse].Kernel.RiseMs,
        FreeParameter.AmplitudeCv => neuron.Synapses[Synapse].AmplitudeCv,
        _ => neuron.Membrane.TimeConstantMs,
    };

    /// <summary>Its index in the vector. The spectrum shows size and cv only as one product, so they share one.</summary>
    public int IndexIn(SpectrumModel model) => Parameter switch
    {
        FreeParameter.Decay => SpectrumModel.DecayIndex(Synapse),
        FreeParameter.Rise => SpectrumModel.RiseIndex(Synapse),
        FreeParameter.TimeConstant => model.TimeConstantIndex,
        _ => SpectrumModel.SizeIndex(Synapse),
    };
}

/// <summary>The ends of a 95% interval.</summary>
internal readonly record struct Interval(double Low, double High)
{
    public static Interval About(double value, double logHalfWidth) =>
        new(value / Math.Exp(logHalfWidth), value * Math.Exp(logHalfWidth));

    public Interval Covering(Interval other) => new(Math.Min(Low, other.Low), Math.Max(High, other.High));
}
