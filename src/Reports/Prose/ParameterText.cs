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

    /// <summary>As people quote it: "6.3 EPSPs a second (5.7 to 7.0)". What follows the value starts with its space.</summary>
    public static string Quoted(this Parameter parameter, string afterValue)
    {
        // Two digits, unless the ends of the interval would then be the same.
        int digits = parameter.High - parameter.Low < 0.1 * Math.Abs(parameter.Value) ? 3 : 2;
        double? Whole(double? value) => value is { } large && Math.Abs(large) >= 100
            && Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(large))) + 1 - digits) is var unit
            ? Math.Round(large / unit) * unit
            : value;
        string interval = Numbers.Interval(Whole(parameter.Low), Whole(parameter.High), digits);
        return Numbers.Rounded(Whole(parameter.Value), digits) + afterValue + (interval.Length > 0 ? $" ({interval})" : "");
    }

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
