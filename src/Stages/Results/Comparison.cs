namespace RecordingPipeline.Stages.Results;

/// <summary>Whether a recording agrees with the model.</summary>
public enum Verdict
{
    /// <summary>It was not tested, or its data cannot tell.</summary>
    Undetermined,

    /// <summary>No test finds more than chance would give.</summary>
    Consistent,

    /// <summary>It departs from the model.</summary>
    Inconsistent,
}

/// <summary>A verdict with the tests behind it.</summary>
/// <param name="Verdict">At the significance level of the compare stage.</param>
/// <param name="PValue">Of all tests together. Null when undetermined.</param>
/// <param name="Explanation">A plain sentence or two: what departs, when and by how much, or why nothing can be said.</param>
/// <param name="Method">One or two sentences, fit for a methods section.</param>
internal sealed record Comparison(Verdict Verdict, double? PValue, string Explanation, string Method)
{
    /// <summary>What the recording was held against, as it stands in a sentence.</summary>
    public string Model { get; init; } = "shot-noise model";

    public IReadOnlyList<StatisticTest> Tests { get; init; } = [];

    public IReadOnlyList<ResidualSeries> Residuals { get; init; } = [];
}

/// <summary>One test behind the verdict, and where it departs most.</summary>
/// <param name="Name">A stable snake_case key, such as variance or linearity.</param>
/// <param name="PValue">Of this test alone.</param>
/// <param name="StartMs">Start of the span with the largest departure.</param>
/// <param name="EndMs">Its end.</param>
/// <param name="Departure">Measured less predicted there, in standard errors.</param>
/// <param name="Description">The departure in words, with its size.</param>
internal sealed record StatisticTest(
    string Name, double PValue, double StartMs, double EndMs, double Departure, string Description);

/// <summary>Measured less predicted in successive spans, in standard errors, at the middle of each span.</summary>
internal sealed record ResidualSeries(string Name, double[] TimeMs, double[] Departure);
