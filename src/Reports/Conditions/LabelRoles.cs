using System.Text.RegularExpressions;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Reports.Tables;

namespace RecordingPipeline.Reports.Conditions;

/// <summary>Tells from their names which labels identify a cell or an animal. The others are conditions.</summary>
internal sealed partial class LabelRoles
{
    // A label with more values than this numbers or describes the recordings, and does not group them.
    private const int MostConditions = 12;

    private readonly string[] animalLabels;
    private readonly string[] sessionLabels;
    private readonly string[] cellLabels;
    private readonly HashSet<string> sourcesOfSeveralChannels;

    public LabelRoles(IReadOnlyList<SummaryRow> rows)
    {
        string[] names = [.. rows.LabelNames()];
        string[] Named(Regex role) => Array.FindAll(names, name => role.IsMatch(Plain(name)));
        (animalLabels, sessionLabels, cellLabels) = (Named(AnimalName()), Named(SessionName()), Named(CellName()));
        sourcesOfSeveralChannels =
        [
            .. rows.Where(row => row.Channel is not null).DistinctBy(row => (row.Source, row.Channel))
                .CountBy(row => row.Source).Where(source => source.Value > 1).Select(source => source.Key),
        ];
        Conditions =
        [
            .. names.Except([.. animalLabels, .. sessionLabels, .. cellLabels, .. Named(RemarkName())])
                .Select(name => (Name: name, Values: ValuesOf(rows, name)))
                .Where(label => label.Values.Length is > 1 and <= MostConditions)
                .OrderBy(label => (!IsControl(label.Values[0]), Plain(label.Name) != "condition", label.Values.Length)),
        ];
    }

    /// <summary>The labels to compare, the likeliest first. A control comes first among its label's values.</summary>
    public IReadOnlyList<(string Name, string[] Values)> Conditions { get; }

    public static bool IsControl(string value) => ControlName().IsMatch(Plain(value));

    public string? AnimalOf(SummaryRow row) => Joined(row, animalLabels);

    /// <summary>
    /// Cells are often numbered anew in each animal, day or slice, so those are part of a cell's name. Without a label, a file's
    /// channel is a cell, whichever of its windows or sweeps were analysed.
    /// </summary>
    public string CellOf(SummaryRow row) =>
        Joined(row, cellLabels) is not null ? Joined(row, [.. animalLabels, .. sessionLabels, .. cellLabels])!
        : sourcesOfSeveralChannels.Contains(row.Source) ? $"{row.Source}, {row.Channel}"
        : row.Source;

    private static string[] ValuesOf(IEnumerable<SummaryRow> rows, string label) =>
    [
        .. rows.Where(row => row.Failure is null).Select(row => row.Label(label)).OfType<string>().Distinct()
            .Where(value => value.Length > 0).OrderByDescending(IsControl).ThenBy(value => value, NaturalOrder.Instance),
    ];

    private static string? Joined(SummaryRow row, string[] labels)
    {
        string[] stated = Array.FindAll(labels, label => !string.IsNullOrEmpty(row.Label(label)));
        return stated.Length == 0 ? null : string.Join(", ", stated.Select(label => $"{label} {row.Label(label)}"));
    }

    private static string Plain(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    [GeneratedRegex("^(cell|neurone?|pair|connection)(id|name|number|num|no|nr)?$")]
    private static partial Regex CellName();

    [GeneratedRegex("^(animal|mouse|rat|subject|donor|patient|monkey|fish|fly|culture)(id|name|number|num|no|nr)?$")]
    private static partial Regex AnimalName();

    [GeneratedRegex("^(date|session|slice|coverslip)(id|name|number|num|no|nr)?$")]
    private static partial Regex SessionName();

    [GeneratedRegex("^((file|recording|run|repeat)(id|name|number|num|no|nr)?|id|name|notes?|comments?)$")]
    private static partial Regex RemarkName();

    [GeneratedRegex("^(control|ctrl|ctl|con|baseline|before|pre|wt|wildtype|vehicle|veh|sham|saline|acsf|untreated|naive|none)$")]
    private static partial Regex ControlName();
}
