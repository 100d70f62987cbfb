using System.Globalization;

namespace RecordingPipeline.Ingest.Signals;

/// <summary>A sample rate, and the key of the rate or interval that states it.</summary>
internal readonly record struct StatedRate(string Key, double Hz)
{
    /// <summary>What is called just "rate" may as well be a rate of spikes or of stimuli.</summary>
    public bool IsVague => Key == "rate";
}

/// <summary>
/// The unit and rate that a file without a standard states under one of the usual names: in attributes, in metadata, in
/// variables beside the data or in lines above a table.
/// </summary>
/// <param name="places">
/// Nearest to the data first. Each gives the text or number stored under a key as <see cref="Key"/> spells it, or null.
/// </param>
internal sealed class StatedFacts(IReadOnlyList<Func<string, string?>> places)
{
    /// <summary>A bare number below this is more likely in kHz than in Hz, so it is asked for instead.</summary>
    private const double LowestBareRateHz = 200;

    private static readonly string[] RateKeys =
        ["samplerate", "samplingrate", "samplingfrequency", "samplefrequency", "samplingfreq", "fs", "srate"];

    private static readonly string[] IntervalKeys =
        ["dt", "sampleinterval", "samplinginterval", "samplingperiod", "interval", "timestep", "xdiff", "si"];

    public static StatedFacts None { get; } = new([]);

    public IEnumerable<string> Units => All("unit", "units", "yunit", "yunits");

    public string? Unit => Units.FirstOrDefault();

    public string? TimeUnit => First("timeunit", "timeunits", "xunit", "xunits");

    /// <summary>An interval that is stated as a number alone.</summary>
    public double? BareInterval => Number(IntervalKeys) is > 0 and var interval ? interval : null;

    /// <summary>A rate that is stated as a number alone, and is too low to be believed in Hz.</summary>
    public double? DoubtfulRate => Number(RateKeys) is > 0 and < LowestBareRateHz and var rate ? rate : null;

    /// <summary>Names compare by their letters and digits alone.</summary>
    public static string Key(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    public static StatedFacts Of(IEnumerable<KeyValuePair<string, string>> pairs)
    {
        Dictionary<string, string> facts = pairs.DistinctBy(pair => Key(pair.Key))
            .ToDictionary(pair => Key(pair.Key), pair => pair.Value);
        return new StatedFacts([facts.GetValueOrDefault]);
    }

    public static double? ParseNumber(string? text) => Split(text) is (double number, "") ? number : null;

    public string? First(params string[] keys) => All(keys).FirstOrDefault();

    public double? Number(params string[] keys) => ParseNumber(First(keys));

    /// <summary>Every rate and interval that is stated, the most credible first.</summary>
    /// <param name="timeUnit">The unit of an interval that has none.</param>
    public StatedRate[] Rates(string? timeUnit) =>
    [
        .. places.SelectMany(find => RateKeys.Select(key => (key, Hz: RateHz(find, key)))
                .Concat(IntervalKeys.Select(key => (key, Hz: 1000 / IntervalMs(find, key, timeUnit))))
                .Append((key: "rate", Hz: RateHz(find, "rate"))))
            .Where(rate => rate.Hz is not null).Select(rate => new StatedRate(rate.key, rate.Hz!.Value)),
    ];

    private IEnumerable<string> All(params string[] keys) =>
        places.SelectMany(find => keys.Select(find)).OfType<string>().Where(value => !string.IsNullOrWhiteSpace(value));

    private double? RateHz(Func<string, string?> find, string key) =>
        Quantity(find(key + "hz"), "Hz", Measure.Frequency) ?? Quantity(find(key + "khz"), "kHz", Measure.Frequency)
        ?? (find(key) is not { } text ? null
            : Quantity(text, First(key + "unit", key + "units"), Measure.Frequency)
                ?? (ParseNumber(text) is >= LowestBareRateHz and var bare ? bare : null));

    private double? IntervalMs(Func<string, string?> find, string key, string? timeUnit) =>
        Quantity(find(key + "s"), "s", Measure.Time) ?? Quantity(find(key + "ms"), "ms", Measure.Time)
        ?? Quantity(find(key + "us"), "us", Measure.Time)
        ?? (find(key) is not { } text ? null
            : Quantity(text, timeUnit ?? First(key + "unit", key + "units") ?? TimeUnit, Measure.Time));

    private static double? Quantity(string? text, string? unitIfBare, Measure measure) =>
        Split(text) is (double number and > 0, string unit)
            ? number * Signals.Unit.FactorOf(unit.Length > 0 ? unit : unitIfBare, measure)
            : null;

    private static (double? Number, string Unit) Split(string? text)
    {
        string trimmed = text?.Trim() ?? "";
        int end = trimmed.AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
        return double.TryParse(trimmed.AsSpan(0, end), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && double.IsFinite(number) ? (number, trimmed[end..].Trim()) : (null, "");
    }
}
