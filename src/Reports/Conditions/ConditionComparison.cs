using RecordingPipeline.Analytics.Conditions;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Tables;

namespace RecordingPipeline.Reports.Conditions;

/// <summary>One parameter in two conditions.</summary>
internal sealed record ParameterContrast(string Key, string Unit, Contrast Contrast)
{
    /// <summary>Among all parameters and pairs of values of its label.</summary>
    public double AdjustedPValue { get; init; } = double.NaN;

    /// <summary>What was left out, or why there is no interval.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Why the difference may not mean what it seems to.</summary>
    public string? Warning { get; init; }
}

/// <summary>Two values of a label, compared in every parameter that both have estimates of.</summary>
internal sealed record ConditionComparison(
    string Label, string Reference, string Compared, IReadOnlyList<ParameterContrast> Parameters)
{
    // Four conditions make six pairs. More than that are each compared with the first alone.
    private const int MostInAllPairs = 4;

    // Potentials have no natural zero, and the others are already ratios or lie near zero.
    private static readonly string[] EndingsOfDifferences =
        ["potential", "error", "cv", "probability", "failure_rate", "run_down"];

    /// <summary>Such as "genotype = ko", if only the recordings with that value of another label were compared.</summary>
    public string? Within { get; init; }

    /// <summary>What holds for all the parameters.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>For each label that names conditions: over all recordings, and then within each value of the others.</summary>
    public static ConditionComparison[] All(IReadOnlyList<SummaryRow> rows, LabelRoles roles) =>
    [
        .. roles.Conditions.SelectMany(label => Family(rows, roles, label, within: null).Concat(
            from other in roles.Conditions
            where other.Name != label.Name
            from value in other.Values
            let subset = rows.Where(row => row.Label(other.Name) == value).ToArray()
            where rows.Except(subset).Any(row => row.Label(label.Name) is not null)
            from comparison in Family(subset, roles, label, $"{other.Name} = {value}")
            select comparison)),
    ];

    /// <summary>The comparisons among a label's values, whose p-values are adjusted together.</summary>
    private static ConditionComparison[] Family(
        IReadOnlyList<SummaryRow> rows, LabelRoles roles, (string Name, string[] Values) label, string? within)
    {
        int references = LabelRoles.IsControl(label.Values[0]) || label.Values.Length > MostInAllPairs ? 1 : label.Values.Length;

        // A covariate such as age, or a small subset, gives many pairs that have too few cells to say anything.
        bool needsTest = within is not null || (label.Values.Length > 2 && !LabelRoles.IsControl(label.Values[0]));
        ConditionComparison[] family =
        [
            .. from reference in label.Values.Take(references).Index()
               from compared in label.Values.Skip(reference.Index + 1)
               let comparison = Of(rows, roles, label.Name, reference.Item, compared)
               where comparison.Parameters.Any(parameter => !needsTest || !double.IsNaN(parameter.Contrast.Effect.PValue))
               select comparison,
        ];
        var adjusted = new Queue<double>(Contrasts.HolmAdjusted(
            [.. family.SelectMany(comparison => comparison.Parameters).Select(parameter => parameter.Contrast.Effect.PValue)]));
        return Array.ConvertAll(family, comparison => comparison with
        {
            Within = within,
            Parameters = [.. comparison.Parameters.Select(parameter => parameter with { AdjustedPValue = adjusted.Dequeue() })],
        });
    }

    private static ConditionComparison Of(
        IReadOnlyList<SummaryRow> rows, LabelRoles roles, string label, string reference, string compared)
    {
        var first = new ConditionRows(reference, [.. rows.Where(row => row.Label(label) == reference)], roles);
        var second = new ConditionRows(compared, [.. rows.Where(row => row.Label(label) == compared)], roles);
        Contrast? Compare(Observation[] before, Observation[] after, Measure measure) =>
            before.Length == 0 || after.Length == 0 ? null : Contrasts.Of(before, after, measure);
        Contrast? ContrastIn(string key) => Compare(first.Estimates(key), second.Estimates(key), MeasureFor(key));

        string? DetectionWarning(string synapse, Contrast detected)
        {
            Contrast? share = Compare(first.DetectedShares(synapse), second.DetectedShares(synapse), Measure.Ratio);
            var (amplitude, limit) = (ContrastIn(synapse + ".event_amplitude"), ContrastIn(synapse + ".detection_limit"));
            return DetectionBias.Of(detected, amplitude, limit, share) is { } bias
                ? ComparisonWording.DetectionWarning(synapse, compared, detected, bias, ContrastIn(synapse + ".rate"))
                : null;
        }

        List<ParameterContrast> parameters = [];
        foreach (var (key, unit) in rows.EstimatedParameters())
        {
            if (ContrastIn(key) is { } contrast)
            {
                parameters.Add(new ParameterContrast(key, unit, contrast)
                {
                    Notes = [.. ComparisonWording.NotesOn(key, contrast, first, second)],
                    Warning = Phrases.Property(key) == "detected rate" ? DetectionWarning(Phrases.Owner(key), contrast) : null,
                });
            }
        }

        IEnumerable<string> confounded = roles.Conditions.Select(other => other.Name)
            .Where(other => other != label && !first.ValuesOf(other).SetEquals(second.ValuesOf(other)));
        return new ConditionComparison(label, reference, compared, parameters)
        {
            Notes = [.. ComparisonWording.NotesOn(first, second, [.. confounded])],
        };
    }

    private static Measure MeasureFor(string key) =>
        EndingsOfDifferences.Any(ending => key.EndsWith(ending, StringComparison.Ordinal)) ? Measure.Difference : Measure.Ratio;
}
