using System.Globalization;
using RecordingPipeline.Analytics.Comparing;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Stages.Comparing;

/// <summary>Says what a test looked at, and what it found.</summary>
internal sealed class TestWording(Ensemble ensemble, double significance)
{
    public static string Subject(TestKind kind) => kind switch
    {
        TestKind.Mean => "the mean of Vm",
        TestKind.Variance => "the variance of Vm",
        TestKind.ThirdCumulant => "the third cumulant of Vm",
        TestKind.FourthCumulant => "the fourth cumulant of Vm",
        TestKind.Autocorrelation => "the autocorrelation",
        TestKind.EventSizes => "the skewness of the recovered input",
        TestKind.TrialGain => "the likeness of trials",
        TestKind.Clustering => "the lags between events",
        TestKind.Steadiness => "the steadiness of the rate",
        TestKind.SlowVariance => "the variance of the dense input",
        _ => "linearity across currents",
    };

    /// <summary>A time within the blocks of a single trace is no time in the recording.</summary>
    public (double From, double To)? SpanOf(TestOutcome outcome) =>
        outcome.Kind is TestKind.Clustering or TestKind.Steadiness ? null
        : ensemble.TrialCount > 1 || outcome.Kind == TestKind.Mean ? outcome.SpanMs
        : null;

    public string Describe(TestOutcome outcome)
    {
        var (measured, predicted) = (outcome.Measured, outcome.Predicted);
        bool departs = outcome.PValue < significance;
        string at = AtCurrent(outcome);
        string when = When(outcome);
        string errors = $"({Math.Abs(outcome.Departure).ToString("0.0", CultureInfo.InvariantCulture)} standard errors)";
        string side = outcome.Departure > 0 ? "above" : "below";
        string parts = ensemble.TrialCount > 1 ? "trials" : "blocks of the trace";
        var (fromMs, toMs) = outcome.SpanMs ?? default;

        string Finding(string ifAbove, string ifBelow) => !departs ? "" : outcome.Departure > 0 ? ifAbove : ifBelow;

        string Pair(string unit) =>
            $"{Words.Amount(measured, unit)}{when}{at}, against {Words.Amount(predicted, unit)} predicted {errors}.";

        return outcome.Kind switch
        {
            TestKind.Mean =>
                $"The mean of Vm is {Words.Mv(Math.Abs(measured - predicted))} {side} "
                + $"what the given rate predicts{when}{at} {errors}.",
            TestKind.Variance => $"The variance of Vm, apart from baseline offsets, is {Pair("mV²")}",
            TestKind.ThirdCumulant => $"The third cumulant of Vm is {Pair("mV³")}",
            TestKind.FourthCumulant => $"The fourth cumulant of Vm is {Pair("mV⁴")}",
            TestKind.Autocorrelation =>
                "The spectrum of the fluctuations, which gives their autocorrelation, departs most "
                + $"between {Words.Number(outcome.BandHz!.Value.From)} and {Words.Number(outcome.BandHz.Value.To)} Hz{at}, "
                + $"with {Words.Number(measured)} times the predicted power {errors}.",
            TestKind.EventSizes =>
                $"The third cumulant of the recovered input is {Words.Number(measured / predicted)} times "
                + $"what independent events of the model's sizes give {errors}.",
            TestKind.TrialGain when !departs =>
                $"The {parts} differ in the strength of their fluctuations no more than by chance.",
            TestKind.TrialGain =>
                $"Some {parts}{at} fluctuate more than others throughout: "
                + $"their power has a spread of about {Math.Round(100 * measured)}% beyond chance {errors}.",
            TestKind.Clustering =>
                Finding("The events come in bursts. ", "The events are more regular than chance. ")
                + $"Pairs {Words.Number(Math.Round(fromMs))} to {Words.Ms(Math.Round(toMs))} apart are "
                + $"{Words.Number(measured / predicted)} times as common as among independent events {errors}.",
            TestKind.Steadiness =>
                Finding("The rate changes. ", "The rate changes. ")
                + $"From {Words.Number(fromMs / 1000)} to {Words.Amount(toMs / 1000, "s")} of the time searched, events are "
                + $"found at {Words.Amount(measured, "Hz")}, against {Words.Amount(predicted, "Hz")} overall {errors}.",
            TestKind.SlowVariance =>
                $"The dense input varies {Words.Number(measured)} times as much as independent events of the size seen at quiet "
                + $"times would {errors}."
                + Finding(" Its events come in bursts, or are larger.", " Its events are regular, or smaller."),
            _ =>
                $"The synaptic current{at} lies {Words.Pa(Math.Abs(measured))} off the straight line in Vm "
                + $"that fixed conductances give {errors}.",
        };
    }

    private string AtCurrent(TestOutcome outcome) =>
        ensemble.Conditions.Count > 1 ? $" at {Words.Pa(ensemble.Conditions[outcome.Condition].MeanCurrentPa)}" : "";

    private string When(TestOutcome outcome) =>
        SpanOf(outcome) is var (from, to) ? $" from {Words.Ms(Math.Round(from))} to {Words.Ms(Math.Round(to))}" : "";
}
