using System.Globalization;

namespace RecordingPipeline.Ingest.Tables;

/// <summary>
/// Stimulus times as a table's metadata state them: "100 150" for every sweep, or "100 150 | 100 200" for each.
/// </summary>
internal static class StimulusLists
{
    public const string Key = "stimulus_times_ms";

    public static string Format(IEnumerable<Sweep> sweeps) => string.Join(" | ", sweeps.Select(sweep =>
        string.Join(' ', (sweep.StimulusTimesMs ?? []).Select(timeMs => timeMs.ToString(CultureInfo.InvariantCulture)))));

    /// <summary>No lists if the text is missing or holds anything but times.</summary>
    public static double[][] Parse(string? text)
    {
        double[][] lists = [.. (text?.Split('|') ?? []).Select(list => list
            .Split([' ', ',', '[', ']'], StringSplitOptions.RemoveEmptyEntries)
            .Select(word => double.TryParse(word, CultureInfo.InvariantCulture, out double timeMs) ? timeMs : double.NaN)
            .Order().ToArray())];
        return lists.All(list => list.All(double.IsFinite)) ? lists : [];
    }
}
