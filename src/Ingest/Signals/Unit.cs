namespace RecordingPipeline.Ingest.Signals;

internal enum Measure
{
    Voltage,
    Current,
    Time,
    Frequency,
    Conductance,
    Other,
}

/// <summary>A unit as files spell it.</summary>
/// <param name="Factor">Converts to mV, pA, ms, Hz or nS.</param>
internal readonly record struct Unit(Measure Measure, double Factor)
{
    private static readonly (Measure Measure, int Exponent, string[] Names)[] Bases =
    [
        (Measure.Voltage, 3, ["v", "volt", "volts"]),
        (Measure.Current, 12, ["a", "amp", "amps", "ampere", "amperes"]),
        (Measure.Time, 3, ["s", "sec", "secs", "second", "seconds"]),
        (Measure.Frequency, 0, ["hz", "hertz", "1/s", "/s", "s^-1", "s-1", "spikes/s", "events/s"]),
        (Measure.Frequency, 3, ["khz", "kilohertz", "1/ms", "/ms"]),
        (Measure.Conductance, 9, ["siemens"]),
    ];

    private static readonly (int Exponent, string[] Names)[] Prefixes =
    [
        (0, [""]), (-3, ["m", "milli"]), (-6, ["u", "\u00B5", "\u03BC", "micro"]), (-9, ["n", "nano"]), (-12, ["p", "pico"]),
    ];

    /// <summary>Null when the text states no unit; <see cref="Measure.Other"/> when it states one of something else.</summary>
    public static Unit? Parse(string? text)
    {
        string symbol = text?.Trim().Trim('\0', '(', ')', '[', ']', ' ') ?? "";
        string name = symbol.ToLowerInvariant();
        if (name is "" or "?" or "??" or "unknown" or "none" or "n/a" or "a.u." or "au" or "counts" or "raw")
        {
            return null;
        }

        // Only capitals tell nanosiemens from nanoseconds.
        return Find(symbol is "nS" or "pS" or "uS" or "\u00B5S" ? name[..1] + "siemens" : name) ?? new Unit(Measure.Other, 1);
    }

    /// <summary>The factor, if the text is a unit of that measure.</summary>
    public static double? FactorOf(string? text, Measure measure) =>
        Parse(text) is { } unit && unit.Measure == measure ? unit.Factor : null;

    /// <summary>
    /// What converts from one unit to the other: 1 if neither is stated, null if they measure different things.
    /// </summary>
    public static double? Ratio(string? from, string? to) => from == to ? 1 : (Parse(from), Parse(to)) switch
    {
        (null, null) => 1,
        ({ } first, { } second) when first.Measure == second.Measure => first.Factor / second.Factor,
        _ => null,
    };

    private static Unit? Find(string name)
    {
        foreach ((int prefixExponent, string[] prefixes) in Prefixes)
        {
            foreach (string prefix in prefixes)
            {
                foreach ((Measure measure, int exponent, string[] names) in Bases)
                {
                    if (name.StartsWith(prefix, StringComparison.Ordinal) && Array.IndexOf(names, name[prefix.Length..]) >= 0)
                    {
                        return new Unit(measure, double.Exp10(exponent + prefixExponent));
                    }
                }
            }
        }

        return null;
    }
}
