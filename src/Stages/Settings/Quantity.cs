using System.Globalization;

namespace RecordingPipeline.Stages.Settings;

/// <summary>Numbers with units as people type them, converted to ms, mV, nS, pA and Hz.</summary>
internal static class Quantity
{
    // Units are case-sensitive, because ms and mS, or ns and nS, are both real and mean different things.
    private static readonly Unit[] Units =
    [
        new("ms", Dimension.Time, 0), new("s", Dimension.Time, 3), new("us", Dimension.Time, -3),
        new("min", Dimension.Time, 4, Factor: 6), new("h", Dimension.Time, 5, Factor: 36),
        new("msec", Dimension.Time, 0), new("sec", Dimension.Time, 3),
        new("mV", Dimension.Voltage, 0), new("V", Dimension.Voltage, 3), new("uV", Dimension.Voltage, -3),
        new("nS", Dimension.Conductance, 0), new("pS", Dimension.Conductance, -3), new("uS", Dimension.Conductance, 3),
        new("mS", Dimension.Conductance, 6), new("S", Dimension.Conductance, 9),
        new("pA", Dimension.Current, 0), new("nA", Dimension.Current, 3), new("uA", Dimension.Current, 6),
        new("A", Dimension.Current, 12),
        new("MOhm", Dimension.Resistance, 0), new("kOhm", Dimension.Resistance, -3), new("GOhm", Dimension.Resistance, 3),
        new("Hz", Dimension.Frequency, 0), new("kHz", Dimension.Frequency, 3), new("MHz", Dimension.Frequency, 6),
        new("", Dimension.Fraction, 0), new("%", Dimension.Fraction, -2),
        new("", Dimension.None, 0),
    ];

    /// <summary>The finite value of a text such as <c>20 ms</c> or <c>0.02s</c>.</summary>
    /// <exception cref="FormatException">Its message says what is wrong and what to write.</exception>
    public static double Parse(string text, Dimension dimension)
    {
        // Word processors and PDFs supply the typographic minus, the en dash and two kinds of mu.
        string plain = text.Trim().Replace('\u2212', '-').Replace('\u2013', '-').Replace('\u00B5', 'u').Replace('\u03BC', 'u');
        int length = NumberLength(plain);
        if (length == 0)
        {
            throw new FormatException($"'{text}' is not a number. Write {Describe(dimension)}.");
        }

        string symbol = plain[length..].Trim();
        Unit unit = Array.Find(Units, unit => unit.Dimension == dimension && unit.Symbol == symbol)
            ?? throw new FormatException(WhyNotAUnit(text, plain[..length], symbol, dimension));
        double value = Shifted(plain[..length], unit.PowerOfTen) * unit.Factor;
        return double.IsFinite(value) ? value + 0.0 : throw new FormatException($"'{text}' is too large.");
    }

    /// <summary>The shortest text that parses to exactly this value.</summary>
    public static string Format(double value, Dimension dimension) =>
        $"{value.ToString("R", CultureInfo.InvariantCulture)} {Symbols(dimension)[0]}".TrimEnd();

    /// <summary>The units accepted, starting with the one that values are held in.</summary>
    public static IReadOnlyList<string> Symbols(Dimension dimension) =>
        [.. Units.Where(unit => unit.Dimension == dimension).Select(unit => unit.Symbol)];

    /// <summary>What to write, such as "a voltage in mV, V or uV".</summary>
    public static string Describe(Dimension dimension) => dimension switch
    {
        Dimension.None => "a plain number",
        Dimension.Fraction => "a plain number or a percentage",
        _ => $"a {NameOf(dimension)} in {Suggestion.Either(Symbols(dimension))}",
    };

    public static string NameOf(Dimension dimension) => dimension.ToString().ToLowerInvariant();

    private static int NumberLength(string text)
    {
        int start = SkipSign(text, 0);
        int end = SkipDigits(text, start);
        bool hasPoint = end < text.Length && text[end] == '.';
        end = hasPoint ? SkipDigits(text, end + 1) : end;
        if (end - start == (hasPoint ? 1 : 0))
        {
            return 0;
        }

        if (end == text.Length || text[end] is not ('e' or 'E'))
        {
            return end;
        }

        int exponent = SkipSign(text, end + 1);
        int exponentEnd = SkipDigits(text, exponent);
        return exponentEnd > exponent ? exponentEnd : end;
    }

    private static int SkipSign(string text, int index) => index < text.Length && text[index] is '+' or '-' ? index + 1 : index;

    private static int SkipDigits(string text, int index)
    {
        while (index < text.Length && char.IsAsciiDigit(text[index]))
        {
            index++;
        }

        return index;
    }

    // Moving the decimal point in the text rounds once, so 0.0041 s and 4.1 ms are the same double and give the same results.
    private static double Shifted(string number, int powerOfTen)
    {
        string[] parts = number.Split('e', 'E');
        double exponent = parts.Length == 1 ? 0 : double.Parse(parts[1], CultureInfo.InvariantCulture);
        int shifted = (int)Math.Clamp(exponent, -9999, 9999) + powerOfTen;
        return double.Parse($"{parts[0]}e{shifted.ToString(CultureInfo.InvariantCulture)}", CultureInfo.InvariantCulture);
    }

    private static string WhyNotAUnit(string text, string number, string symbol, Dimension dimension)
    {
        IReadOnlyList<string> symbols = Symbols(dimension);
        if (symbol is [',' or '\'' or '_', >= '0' and <= '9', ..] or [>= '0' and <= '9', ..])
        {
            return $"'{text}' has a comma or other separator in its number. Use a decimal point, and do not group thousands.";
        }

        if (symbol.Length == 0)
        {
            return $"'{text}' has no unit. Write {Describe(dimension)}, such as '{number} {symbols[0]}'.";
        }

        if (dimension is Dimension.None or Dimension.Fraction)
        {
            return $"'{text}' takes no unit. Write {Describe(dimension)}.";
        }

        Unit? other = Array.Find(Units, unit => unit.Symbol == symbol);
        string found = other is null ? $"'{symbol}' is not a known unit." : $"'{text}' is a {NameOf(other.Dimension)}.";
        string? meant = other is null
            ? Suggestion.Nearest(symbol, symbols)
            : symbols.FirstOrDefault(candidate => candidate.Equals(symbol, StringComparison.OrdinalIgnoreCase));
        return $"{found}{Suggestion.DidYouMean(meant)} Write {Describe(dimension)}.";
    }

    private sealed record Unit(string Symbol, Dimension Dimension, int PowerOfTen, int Factor = 1);
}
