using System.Globalization;

namespace RecordingPipeline.Ingest.Files;

/// <summary>Parts of notes and refusals, the same in every culture.</summary>
internal static class Wording
{
    public static string Number(double value) =>
        value.ToString(double.IsInteger(value) && Math.Abs(value) < 1e15 ? "F0" : "G6", CultureInfo.InvariantCulture);

    public static string Rounded(double value) =>
        Number(double.Parse(value.ToString("G3", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture));

    public static string List(IEnumerable<string> items)
    {
        const int Shown = 8;
        string[] all = [.. items];
        return string.Join(", ", all.Take(Shown)) + (all.Length > Shown ? $" and {all.Length - Shown} more" : "");
    }

    /// <summary>Text from a file, made safe for one line of a terminal.</summary>
    public static string Quote(string text)
    {
        const int Shown = 60;
        return $"'{Printable(text.Length > Shown ? text[..Shown] + "..." : text)}'";
    }

    /// <summary>A name or message must not be able to start a line of its own, or steer the terminal.</summary>
    public static string Printable(string text) =>
        text.Any(char.IsControl) ? string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter)) : text;

    /// <summary>The ways to give a setting, in brackets.</summary>
    public static string Setting(string key, string value)
    {
        string word = value.Any(" *()[]{}#&;<>|".Contains) ? $"\"{value}\"" : value;
        string flag = key is "channel" or "unit" or "sample_rate" or "time_unit"
            ? $", or --{key.Replace('_', '-')} {word} for inspect"
            : "";
        return $"({key}: {word} in pipeline.yaml, --set {key}={word}{flag})";
    }
}
