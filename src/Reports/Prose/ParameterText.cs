using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Prose;

/// <summary>A parameter's value and interval, with as many digits as they deserve.</summary>
internal static class ParameterText
{
    /// <summary>Whether the value comes from a recording rather than from the settings or a default.</summary>
    public static bool IsEstimate(this Parameter parameter) => parameter.Origin is Origin.Fitted or Origin.Measured;

    public static string ValueText(this Parameter parameter) =>
        parameter.IsEstimate() ? Numbers.Rounded(parameter.Value, Digits(parameter)) : Numbers.Stated(parameter.Value, 4);

    public static string IntervalText(this Parameter parameter) =>
        Numbers.Interval(parameter.Low, parameter.High, Digits(parameter));

    public static string OriginText(this Parameter parameter) => parameter.Origin switch
    {
        Origin.Given => "given",
        Origin.File => "from the file",
        Origin.Measured => "measured",
        Origin.Fitted => "fitted",
        _ => "assumed",
    };

    private static int Digits(Parameter parameter) =>
        parameter.IsCount ? 1 : Numbers.DigitsFor(parameter.Value, parameter.Low, parameter.High);
}
