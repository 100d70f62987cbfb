using RecordingPipeline.Analytics.Conditions;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Reports.Conditions;

/// <summary>A comparison of conditions in sentences.</summary>
internal static class ComparisonWording
{
    /// <summary>"Mean rate is lower in drug: 0.52 times that in control (95% interval 0.35 to 0.77, p = 0.003)."</summary>
    public static string Finding(ConditionComparison comparison, ParameterContrast parameter)
    {
        var (measure, _, _, _, effect) = parameter.Contrast;
        string name = Phrases.Capitalised(Phrases.OfKey(parameter.Key));
        string size = measure == Measure.Ratio
            ? $"{Number(parameter.Contrast, effect.Value)} times that in {comparison.Reference}"
            : $"{Size(parameter)} from {comparison.Reference}";
        if (double.IsNaN(effect.PValue))
        {
            return $"{name} in {comparison.Compared} is {size}, with no interval.";
        }

        string verdict = parameter.Contrast.Direction switch { > 0 => "higher", < 0 => "lower", _ => "not clearly different" };
        return $"{name} is {verdict} in {comparison.Compared}: "
            + $"{size} (95% interval {Interval(parameter.Contrast)}, {Numbers.PStatement(effect.PValue)}).";
    }

    /// <summary>"× 0.52" or "+1.2 mV".</summary>
    public static string Size(ParameterContrast parameter)
    {
        Effect effect = parameter.Contrast.Effect;
        string number = Number(parameter.Contrast, effect.Value);
        return parameter.Contrast.Measure == Measure.Ratio
            ? "×\u00a0" + number
            : Numbers.WithUnit(effect.Value > 0 ? "+" + number : number, parameter.Unit);
    }

    public static string Interval(Contrast contrast) => double.IsNaN(contrast.Effect.PValue)
        ? ""
        : $"{Number(contrast, contrast.Effect.Low)} to {Number(contrast, contrast.Effect.High)}";

    /// <summary>What was counted as independent, and the test.</summary>
    public static string Method(ConditionComparison comparison, Contrast contrast)
    {
        static string Cells(Side side) =>
            Words.Count(side.Cells.Count, "cell") + (side.Animals == 0 ? "" : " from " + Words.Count(side.Animals, "animal"));
        string each =
            $"{Cells(contrast.Compared)} in {comparison.Compared}, {Cells(contrast.Reference)} in {comparison.Reference}";
        string both = $"{Cells(contrast.Reference)}, each in both conditions";
        return contrast.Design switch
        {
            Design.Unpaired => $"{each}. Welch's t test over cells.",
            Design.Paired => $"{both}. Paired t test over cells.",
            Design.Nested => $"{each}. Welch's t test on each animal's mean over its cells.",
            Design.PairedNested => $"{both}. Paired t test on each animal's mean over its cells.",
            Design.PairedByAnimal => $"{each}, from the same animals. Paired t test on each animal's mean over its cells.",
            _ => "One cell in both conditions. The interval combines those of its two recordings.",
        };
    }

    public static IEnumerable<string> NotesOn(ConditionRows reference, ConditionRows compared, string[] confoundedLabels)
    {
        foreach (ConditionRows condition in (ConditionRows[])[reference, compared])
        {
            if (condition.Rows.Count(row => row.Failure is not null) is > 0 and int failed)
            {
                yield return $"Left out: {Words.Count(failed, "recording")} in {condition.Name} that could not be analysed.";
            }
        }

        SummaryRow[] analysed = [.. reference.Analysed, .. compared.Analysed];
        if (analysed.Count(row => reference.Roles.AnimalOf(row) is null) is > 0 and int unknown && unknown < analysed.Length)
        {
            yield return $"No animal is named for {Words.Count(unknown, "recording")}, whose cells count as independent.";
        }

        if (confoundedLabels.Length > 0)
        {
            yield return $"The two conditions also differ in {Words.List(confoundedLabels)}, which could cause any difference.";
        }
    }

    public static IEnumerable<string> NotesOn(string key, Contrast contrast, ConditionRows reference, ConditionRows compared)
    {
        foreach (ConditionRows condition in (ConditionRows[])[reference, compared])
        {
            if (condition.CellsWithout(key) is > 0 and int missing)
            {
                yield return $"Left out: {Words.Count(missing, "cell")} in {condition.Name} with no estimate.";
            }
        }

        if (contrast.UnmatchedCells > 0)
        {
            yield return $"Left out: {Words.Count(contrast.UnmatchedCells, "cell")} with no match in the other condition.";
        }

        if (double.IsNaN(contrast.Effect.PValue))
        {
            yield return WhyNoInterval(contrast);
        }
        else if (contrast.Design == Design.OneCell)
        {
            yield return "The interval holds for this cell alone, and does not cover a drift between its recordings.";
        }
        else if (contrast is { Design: Design.Paired or Design.Unpaired, Reference.Animals: 1 })
        {
            yield return "All cells are from one animal, so the interval holds for that animal alone.";
        }
    }

    public static string DetectionWarning(string synapse, string compared, Contrast detected, DetectionBias bias, Contrast? rate)
    {
        bool isLower = detected.Direction < 0;
        string?[] causes =
        [
            bias.BySize ? $"events are {(isLower ? "smaller" : "larger")}" : null,
            bias.ByLimit ? $"the detection limit is {(isLower ? "higher" : "lower")}" : null,
            bias.ByShare ? $"a {(isLower ? "smaller" : "larger")} share of the events is detected" : null,
        ];
        string cause = causes.Any(text => text is not null)
            ? $"in {compared}, {Words.List(causes.OfType<string>())}"
            : "the events too small to detect could not be counted in every cell";
        string? advice = rate is null || double.IsNaN(rate.Effect.PValue) ? null
            : rate.Direction == detected.Direction ? "The mean rate, which counts unseen events too, also differs: quote that."
            : rate.Direction == 0 ? "The mean rate, which counts unseen events too, shows no clear difference."
            : "The mean rate, which counts unseen events too, differs the other way.";
        return Phrases.Paragraph(
            $"The difference in {synapse} detected rate could come from a difference in size or noise: {cause}.", advice);
    }

    private static string WhyNoInterval(Contrast contrast)
    {
        bool byAnimal = contrast.Design is Design.Nested or Design.PairedNested or Design.PairedByAnimal;
        int Units(Side side) => byAnimal ? side.Animals + side.Cells.Count(cell => cell.Animal is null) : side.Cells.Count;
        return contrast.Design == Design.OneCell ? "No interval: that needs two cells, or one interval in each condition."
            : Math.Min(Units(contrast.Reference), Units(contrast.Compared)) > 1 ? "No interval: the values do not vary."
            : $"No interval: that needs two {(byAnimal ? "animals" : "cells")} in each condition.";
    }

    /// <summary>An ordinary ratio has two decimals, and a difference enough for two digits of its interval's width.</summary>
    private static string Number(Contrast contrast, double value)
    {
        Effect effect = contrast.Effect;
        double width = effect.High - effect.Low;
        return contrast.Measure == Measure.Difference && width > 0 ? Numbers.Tick(value, step: width / 10)
            : contrast.Measure == Measure.Ratio && value is >= 0.1 and < 10 && !(width < 0.05) ? Numbers.Tick(value, step: 0.01)
            : Numbers.Rounded(value, Numbers.DigitsFor(effect.Value, effect.Low, effect.High));
    }
}
