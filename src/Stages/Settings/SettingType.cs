using System.Text.Json;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Stages.Settings;

/// <summary>The ways in which a value is written.</summary>
internal enum SettingKind
{
    Number,
    WholeNumber,
    Switch,
    Text,
    Choice,
    Window,
    List,
    Map,
    Stage,
    Record,
}

/// <summary>What a setting, or one item of it, may hold. The binder, the schema and the reference all read this.</summary>
internal sealed class SettingType(Type declared, SettingAttribute setting, Dimension dimension)
{
    public Type Type { get; } = Nullable.GetUnderlyingType(declared) ?? declared;

    public SettingAttribute Setting { get; } = setting;

    public Dimension Dimension { get; } = dimension;

    public SettingKind Kind =>
        Type == typeof(double) ? SettingKind.Number
        : Type == typeof(int) || Type == typeof(long) ? SettingKind.WholeNumber
        : Type == typeof(bool) ? SettingKind.Switch
        : Type.IsEnum || Setting.Choices.Length > 0 && Type == typeof(string) ? SettingKind.Choice
        : Type == typeof(string) ? SettingKind.Text
        : Type == typeof(TimeWindow) ? SettingKind.Window
        : Type == typeof(Stage) ? SettingKind.Stage
        : Type.IsArray || Type.GenericTypeArguments.Length == 1 ? SettingKind.List
        : Type.GenericTypeArguments.Length == 2 ? SettingKind.Map
        : SettingKind.Record;

    /// <summary>Of a list's items or a map's values.</summary>
    public SettingType Item => new(Type.GetElementType() ?? Type.GenericTypeArguments[^1], Setting, Dimension);

    public IReadOnlyList<string> Choices => Type.IsEnum ? [.. Enum.GetNames(Type).Select(SnakeCase)] : Setting.Choices;

    /// <summary>The type of a whole file, or of one stage.</summary>
    public static SettingType OfRecord(Type record) => new(record, new SettingAttribute("", ""), Dimension.None);

    /// <summary>How a member of an enum is written.</summary>
    public static string SnakeCase(string name) => JsonNamingPolicy.SnakeCaseLower.ConvertName(name);

    /// <summary>The limits in words, such as "above 0 ms"; empty if there are none.</summary>
    public string DescribeRange()
    {
        if (double.IsFinite(Setting.Minimum + Setting.Maximum) && (Setting.Minimum > 0 || !Setting.Positive))
        {
            string most = Quantity.Format(Setting.Maximum, Dimension);
            return Setting.Minimum == Setting.Maximum ? most : $"from {Quantity.Format(Setting.Minimum, Dimension)} to {most}";
        }

        string? lower = Setting.Positive && Setting.Minimum <= 0 ? $"above {Quantity.Format(0, Dimension)}"
            : double.IsFinite(Setting.Minimum) ? $"at least {Quantity.Format(Setting.Minimum, Dimension)}"
            : null;
        string? upper = double.IsFinite(Setting.Maximum) ? $"at most {Quantity.Format(Setting.Maximum, Dimension)}" : null;
        return string.Join(" and ", new[] { lower, upper }.OfType<string>());
    }

    public bool Allows(double value) => value >= Setting.Minimum && value <= Setting.Maximum && (value > 0 || !Setting.Positive);

    /// <summary>The value of a number within the limits.</summary>
    /// <exception cref="FormatException">Its message says what is wrong and what to write.</exception>
    public double ParseNumber(string text)
    {
        double value = Quantity.Parse(text, Dimension);
        return Allows(value)
            ? value
            : throw new FormatException($"'{text}' is out of range. It must be {DescribeRange()}.");
    }
}
