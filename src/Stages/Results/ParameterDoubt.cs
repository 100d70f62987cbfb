using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Stages.Results;

/// <summary>
/// Between parameters as they are reported and as quantities with an error, so that results inherit that error.
/// </summary>
internal static class ParameterDoubt
{
    // Factors within which 95% of cells lie about the assumed values: 10 to 40 ms, 30 to 300 megaohms, 0.4 to 40 nS.
    public const double AssumedTimeConstant = 2;
    public const double AssumedLeak = 3.2;
    public const double AssumedEventSize = 10;

    // Standard errors of the logarithm of a fitted size: 1 + cv^2 lies between 1 and 2, and a decay between 1 and 8 ms.
    public const double AssumedSpreadLogSd = 0.3;
    public const double AssumedDecayLogSd = 0.4;

    /// <summary>With its own interval, or if it was assumed with that of the assumption. A given value is exact.</summary>
    public static LogEstimate Estimate(this Parameter parameter, double assumedFactor) => parameter switch
    {
        { Low: { } low, High: { } high } => LogEstimate.Within(parameter.Value, low, high),
        { Origin: Origin.Assumed } => LogEstimate.Within(parameter.Value, 0, parameter.Value * assumedFactor),
        _ => new(parameter.Value),
    };

    public static Parameter Fitted(this LogEstimate estimate, string unit, string? note = null) =>
        new(estimate.Value, unit, Origin.Fitted) { Low = estimate.Low, High = estimate.High, Note = note };

    /// <summary>For a conductance, which is in proportion to the leak. Null unless the leak was assumed.</summary>
    public static string? LeakNote(this IReadOnlyDictionary<string, Parameter> parameters) =>
        parameters[ParameterKey.LeakConductance].Origin == Origin.Assumed
            ? "It is in proportion to the assumed leak conductance, and its interval covers what that might be."
            : null;
}
