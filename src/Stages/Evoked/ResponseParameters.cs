using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Release;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Evoked;

/// <summary>What summary.json says of evoked responses, apart from the release model.</summary>
internal static class ResponseParameters
{
    public const string Amplitude = "response.amplitude";
    public const string Cv = "response.cv";
    public const string FailureRate = "response.failure_rate";
    public const string Latency = "response.latency";
    public const string Rise = "response.rise";
    public const string HalfWidth = "response.half_width";
    public const string PairedPulseRatio = "response.paired_pulse_ratio";
    public const string SteadyStateRatio = "response.steady_state_ratio";
    public const string RecoveryRatio = "response.recovery_ratio";
    public const string RunDown = "response.run_down";
    public const string Noise = "response.noise";
    public const string DetectionLimit = "response.detection_limit";

    private const string NoConnection = "No connection was found.";

    public static OrderedDictionary<string, Parameter> Of(ResponsesResult result, string obstacle)
    {
        if (result.Connection is not { } connection)
        {
            return new() { [Amplitude] = Unknown("mV", obstacle) };
        }

        int sign = connection.Responses.Sign;
        AmplitudeSummary first = connection.First.Amplitude;
        Plasticity ratios = connection.Protocols[0].Plasticity;
        Parameter IfConnected(Parameter parameter) => connection.IsConnected ? parameter : Unknown(parameter.Unit, NoConnection);
        OrderedDictionary<string, Parameter> parameters = new()
        {
            [Amplitude] = IfConnected(Measured(first.MeanMv.Map(mv => sign * mv), "mV")),
            [Cv] = IfConnected(Measured(first.Cv, "")),
            [FailureRate] = IfConnected(Measured(first.FailureShare, "") with
            {
                Note = connection.Failures.ThresholdMv is { } thresholdMv
                    ? $"The share of first responses below {Words.Mv(thresholdMv)}, which noise could give."
                    : "Twice the share of first responses of the wrong sign, since small ones do not stand out from the noise.",
            }),
            [Latency] = IfConnected(result.TimesAreOnsets
                ? Unknown("ms", "The times of the stimuli are not known.")
                : Measured(connection.First.LatencyMs, "ms")),
            [Rise] = IfConnected(Measured(connection.Responses.Shape.Rise20To80Ms, "ms")),
            [HalfWidth] = IfConnected(Measured(connection.Responses.Shape.HalfWidthMs, "ms")),
        };
        (string Key, Bounded? Ratio)[] optional =
            [(PairedPulseRatio, ratios.PairedPulse), (SteadyStateRatio, ratios.SteadyState), (RecoveryRatio, ratios.Recovered)];
        foreach ((string key, Bounded? ratio) in optional)
        {
            if (ratio is { } known)
            {
                parameters[key] = IfConnected(Measured(known, ""));
            }
        }

        parameters[RunDown] = IfConnected(Measured(connection.RunDown, ""));
        parameters[Noise] = Measured(connection.Responses.NoiseMv, "mV");
        if (!connection.IsConnected)
        {
            parameters[DetectionLimit] = Measured(connection.Responses.Connection.DetectionLimitMv, "mV");
        }

        return parameters;
    }

    private static Parameter Measured(double value, string unit) => Measured(Bounded.Unknown with { Value = value }, unit);

    private static Parameter Measured(Bounded value, string unit) => double.IsFinite(value.Value)
        ? new Parameter(value.Value, unit, Origin.Measured) { Low = value.KnownLow, High = value.KnownHigh }
        : Unknown(unit, "There are too few trials, or the first response is too small.");

    private static Parameter Unknown(string unit, string why) => Parameter.Unknown(unit, why) with { Origin = Origin.Measured };
}
