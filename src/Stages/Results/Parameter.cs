namespace RecordingPipeline.Stages.Results;

/// <summary>Where a parameter's value came from.</summary>
public enum Origin
{
    /// <summary>The user stated it.</summary>
    Given,

    /// <summary>The recording's file states it.</summary>
    File,

    /// <summary>It was measured from a recording, such as one of current steps.</summary>
    Measured,

    /// <summary>It was estimated with the model.</summary>
    Fitted,

    /// <summary>It is a default that nobody checked for this cell.</summary>
    Assumed,
}

/// <summary>A model parameter as reported. The unit is empty for a plain number, and NaN is written as null.</summary>
public sealed record Parameter(double Value, string Unit, Origin Origin)
{
    /// <summary>The lower end of the 95% interval, where there is one.</summary>
    public double? Low { get; init; }

    /// <summary>Its upper end.</summary>
    public double? High { get; init; }

    /// <summary>What a reader must know about the value, such as why it could not be fitted.</summary>
    public string? Note { get; init; }

    /// <summary>A whole number, to be printed without decimals.</summary>
    internal bool IsCount { get; init; }

    /// <summary>A quantity that the recording does not support, with the reason as a sentence.</summary>
    internal static Parameter Unknown(string unit, string why) => new(double.NaN, unit, Origin.Fitted) { Note = why };
}

/// <summary>The keys of the parameter map in summary.json.</summary>
internal static class ParameterKey
{
    public const string TimeConstant = "membrane.time_constant";
    public const string RestingPotential = "membrane.resting_potential";
    public const string LeakConductance = "membrane.leak_conductance";

    /// <summary>The mean current of the first condition.</summary>
    public const string InjectedCurrent = "injected_current";

    /// <summary>There only if one was subtracted.</summary>
    public const string JunctionPotential = "junction_potential";

    public static string ReversalPotential(string synapse) => synapse + ".reversal_potential";

    public static string QuantalConductance(string synapse) => synapse + ".quantal_conductance";

    public static string PeakConductance(string synapse) => synapse + ".peak_conductance";

    public static string Decay(string synapse) => synapse + ".decay";

    public static string Rise(string synapse) => synapse + ".rise";

    public static string AmplitudeCv(string synapse) => synapse + ".amplitude_cv";

    public static string DetectedRate(string synapse) => synapse + ".detected_rate";

    /// <summary>The mean peak of one event at rest, over all events, in mV and positive.</summary>
    public static string EventAmplitude(string synapse) => synapse + ".event_amplitude";

    public static string DetectionLimit(string synapse) => synapse + ".detection_limit";

    /// <summary>The rate averaged over the recording, in Hz.</summary>
    public static string MeanRate(string synapse) => synapse + ".rate";
}
