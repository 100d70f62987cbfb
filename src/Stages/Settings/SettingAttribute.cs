namespace RecordingPipeline.Stages.Settings;

/// <summary>What a number measures. Each is parsed with a unit and held in the one named here.</summary>
internal enum Dimension
{
    /// <summary>A plain number, which takes no unit.</summary>
    None,

    /// <summary>ms.</summary>
    Time,

    /// <summary>mV.</summary>
    Voltage,

    /// <summary>nS.</summary>
    Conductance,

    /// <summary>pA.</summary>
    Current,

    /// <summary>Megaohms.</summary>
    Resistance,

    /// <summary>Hz.</summary>
    Frequency,

    /// <summary>A part of 1, written as a percentage or a plain number.</summary>
    Fraction,

    /// <summary>That of the setting which holds this record: a waveform may be a rate or a current.</summary>
    OfHolder,
}

/// <summary>
/// Makes a property a key of pipeline.yaml. Parsing, the JSON Schema, the settings reference and the resolved settings in
/// summary.json all follow from it. The property's initial value is the default, and a <c>required</c> one must be given.
/// </summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class SettingAttribute(string key, string description, Dimension dimension = Dimension.None) : Attribute
{
    public string Key { get; } = key;

    public string Description { get; } = description;

    /// <summary>Of the number, or of each number in a list.</summary>
    public Dimension Dimension { get; } = dimension;

    /// <summary>Inclusive.</summary>
    public double Minimum { get; init; } = double.NegativeInfinity;

    /// <summary>Inclusive.</summary>
    public double Maximum { get; init; } = double.PositiveInfinity;

    /// <summary>The number must be above zero.</summary>
    public bool Positive { get; init; }

    /// <summary>The text names a file: it is made absolute, and the file's content counts as a setting.</summary>
    public bool IsFile { get; init; }

    /// <summary>A bare value may stand for the whole record, and sets this key.</summary>
    public bool IsShorthand { get; init; }

    /// <summary>The only texts allowed. Empty allows any.</summary>
    public string[] Choices { get; init; } = [];
}

/// <summary>The keys of this property's record are written among those of the record that holds it.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class InlineSettingsAttribute : Attribute;

/// <summary>Settings with rules that span several keys.</summary>
internal interface ICheckedSettings
{
    /// <summary>Each broken rule, with the key to point at.</summary>
    IEnumerable<(string Key, string Problem)> Check();
}
