using System.Globalization;

namespace RecordingPipeline.Reports.Prose;

/// <summary>Numbers as they stand in a sentence or a printed table, the same in every culture.</summary>
internal static class Numbers
{
    public const string Missing = "–";

    /// <summary>Rounded to significant digits, but never left of the decimal point. Trailing zeros are kept.</summary>
    public static string Rounded(double? value, int digits = 3) => Format(value, digits, '0');

    /// <summary>A value that was stated rather than estimated, so that 2.5 is not shown as 2.50.</summary>
    public static string Stated(double? value, int digits = 6) => Format(value, digits, '#');

    /// <summary>A label of an axis, with as many decimals as the step between labels has.</summary>
    public static string Tick(double value, double step)
    {
        int decimals = (int)Math.Clamp(Math.Ceiling(-Math.Log10(step) - 1e-9), 0, 15);
        return (Math.Round(value, decimals) + 0).ToString($"F{decimals}", CultureInfo.InvariantCulture).Replace('-', '−');
    }

    public static string WithUnit(string number, string unit) =>
        unit.Length == 0 || number == Missing ? number : unit == "%" ? number + "%" : $"{number}\u00a0{Unit(unit)}";

    /// <summary>mV^2 as mV².</summary>
    public static string Unit(string unit) => unit.Replace("MOhm", "MΩ").Replace("^2", "²").Replace("^3", "³").Replace("^4", "⁴");

    /// <summary>The digits that a value needs for the ends of its interval to differ from it.</summary>
    public static int DigitsFor(double value, double? low, double? high)
    {
        double needed = Math.Floor(Math.Log10(Math.Abs(value))) - Math.Floor(Math.Log10((high - low ?? double.NaN) / 2)) + 1;
        return double.IsFinite(needed) ? (int)Math.Clamp(needed, 3, 6) : 3;
    }

    /// <summary>Empty when neither end is known.</summary>
    public static string Interval(double? low, double? high, int digits = 3) => (IsKnown(low), IsKnown(high)) switch
    {
        (true, true) => $"{Rounded(low, digits)} to {Rounded(high, digits)}",
        (true, false) => $"above {Rounded(low, digits)}",
        (false, true) => $"below {Rounded(high, digits)}",
        _ => "",
    };

    /// <summary>Three decimals near 0.05, so that a value just below it does not read as 0.05.</summary>
    public static string PValue(double? p) => p switch
    {
        < 0.001 => "<\u00a00.001",
        < 0.1 => p.Value.ToString("0.000", CultureInfo.InvariantCulture),
        <= 1 => p.Value.ToString("0.00", CultureInfo.InvariantCulture),
        _ => Missing,
    };

    /// <summary>"p = 0.43" or "p &lt; 0.001".</summary>
    public static string PStatement(double p) => (p < 0.001 ? "p\u00a0" : "p\u00a0=\u00a0") + PValue(p);

    public static string Time(double timeMs, int digits = 4) =>
        Math.Abs(timeMs) < 1000 ? WithUnit(Stated(timeMs, digits), "ms") : WithUnit(Stated(timeMs / 1000, digits), "s");

    public static string Frequency(double hertz) =>
        hertz < 1000 ? WithUnit(Stated(hertz), "Hz") : WithUnit(Stated(hertz / 1000), "kHz");

    public static bool IsKnown(double? value) => value is { } number && double.IsFinite(number);

    private static string Format(double? value, int digits, char decimalPlace)
    {
        if (value is not { } number || !double.IsFinite(number))
        {
            return Missing;
        }

        if (number == 0)
        {
            return "0";
        }

        // The magnitude after rounding, so that 9.996 is 10.0 and not 10.00.
        int magnitude = (int)Math.Floor(Math.Log10(Math.Abs(number) / (1 - 0.5 * Math.Pow(10, -digits))));
        string format = magnitude is < -4 or > 8
            ? $"0.{new string(decimalPlace, digits - 1)}e0"
            : $"{(magnitude > 3 ? "#,0" : "0")}.{new string(decimalPlace, Math.Max(0, digits - 1 - magnitude))}";
        return number.ToString(format, CultureInfo.InvariantCulture).Replace('-', '−');
    }
}
