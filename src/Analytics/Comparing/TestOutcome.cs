using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Comparing;

/// <summary>The ways in which a recording is held against the model.</summary>
internal enum TestKind
{
    Mean,
    Variance,
    ThirdCumulant,
    FourthCumulant,
    Autocorrelation,
    EventSizes,
    TrialGain,
    Linearity,
    Clustering,
    Steadiness,
    SlowVariance,
}

/// <summary>The result of one test, and the place where the recording departs most.</summary>
/// <param name="Kind">Which test.</param>
/// <param name="PValue">Of this test alone.</param>
/// <param name="Departure">Measured less predicted at that place, in standard errors.</param>
/// <param name="Measured">The value there, in the test's own unit.</param>
/// <param name="Predicted">Likewise.</param>
internal sealed record TestOutcome(TestKind Kind, double PValue, double Departure, double Measured, double Predicted)
{
    /// <summary>Null for a test of the whole recording.</summary>
    public (double From, double To)? SpanMs { get; init; }

    /// <summary>For a test of the spectrum.</summary>
    public (double From, double To)? BandHz { get; init; }

    /// <summary>The departure in every span, at its middle.</summary>
    public (double[] TimeMs, double[] Departure)? Residuals { get; init; }

    /// <summary>The current at which it departs most.</summary>
    public int Condition { get; init; }

    /// <summary>
    /// Its part of the significance level. The mean gets most, being the question that a given rate asks. The other cumulants of
    /// Vm get least, since their allowances make them use less of it.
    /// </summary>
    private double Weight => Kind switch
    {
        TestKind.ThirdCumulant or TestKind.FourthCumulant => 0.05,
        TestKind.Variance => 0.15,
        TestKind.Mean => 3,
        _ => 1,
    };

    /// <summary>One test from the same one at several currents.</summary>
    public static TestOutcome? Worst(IEnumerable<TestOutcome?> byCondition)
    {
        List<TestOutcome> all = [];
        foreach (var (condition, outcome) in byCondition.Index())
        {
            if (outcome is not null)
            {
                all.Add(outcome with { Condition = condition });
            }
        }

        TestOutcome? worst = all.MinBy(outcome => outcome.PValue);
        return worst is null ? null : worst with { PValue = Tails.SmallestOf(worst.PValue, all.Count) };
    }

    /// <summary>
    /// Its p-value as one of several tests, by Sidak's rule with weights. The smallest is that of all together.
    /// </summary>
    public double PValueAmong(IEnumerable<TestOutcome> all) => Tails.SmallestOf(PValue, all.Sum(test => test.Weight) / Weight);
}
