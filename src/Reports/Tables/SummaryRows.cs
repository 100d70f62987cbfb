using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Tables;

/// <summary>Look-ups over rows that need not share their labels or parameters.</summary>
internal static class SummaryRows
{
    private static readonly string[] Quoted =
        ["amplitude", "paired_pulse_ratio", "failure_rate", "up_rate", "down_rate", "rate", "detected_rate", "event_amplitude"];

    public static IEnumerable<string> LabelNames(this IEnumerable<SummaryRow> rows) =>
        rows.SelectMany(row => row.Labels).Select(label => label.Key).Distinct().Order(StringComparer.Ordinal);

    /// <summary>In order of first appearance.</summary>
    public static IEnumerable<(string Key, string Unit)> ParameterUnits(this IEnumerable<SummaryRow> rows) =>
        rows.SelectMany(row => row.Parameters).DistinctBy(entry => entry.Key).Select(entry => (entry.Key, entry.Value.Unit));

    public static string? Label(this SummaryRow row, string name) => row.Labels.FirstOrDefault(label => label.Key == name).Value;

    public static Parameter? Parameter(this SummaryRow row, string key) =>
        row.Parameters.FirstOrDefault(entry => entry.Key == key).Value;

    /// <summary>Null unless the parameter was fitted or measured, and has a value.</summary>
    public static Parameter? Estimate(this SummaryRow row, string key) =>
        row.Parameter(key) is { } parameter && parameter.IsEstimate() && double.IsFinite(parameter.Value) ? parameter : null;

    /// <summary>The parameters that any row has an estimate of: those that people quote first, and the membrane's last.</summary>
    public static IEnumerable<(string Key, string Unit)> EstimatedParameters(this IReadOnlyList<SummaryRow> rows) =>
        rows.ParameterUnits()
            .Where(column => rows.Any(row => row.Estimate(column.Key) is not null))
            .OrderBy(column => (!IsQuoted(column.Key), Phrases.Owner(column.Key) == "membrane"))
            .ThenBy(column => IsQuoted(column.Key) ? Phrases.Owner(column.Key) : "", StringComparer.Ordinal)
            .ThenBy(column => RankAmongQuoted(column.Key));

    /// <summary>Whether a parameter is a headline result of its kind of recording.</summary>
    public static bool IsQuoted(string key) => RankAmongQuoted(key) >= 0;

    private static int RankAmongQuoted(string key) => Array.IndexOf(Quoted, key[(key.LastIndexOf('.') + 1)..]);
}
