using RecordingPipeline.Analytics.Comparing;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Stages.Cumulants;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Comparing;

/// <summary>Turns the outcomes of the tests into a verdict in words.</summary>
internal sealed class Judgement(StageInput input, NeuronFit? fit, ModelPrediction prediction, double significance)
{
    private const double FewestStretches = 40;
    private const int FewestBlocks = 8;
    private const double FewestEvents = 20;
    private const double LeastShotShare = 0.25;
    private const int MostDeparturesNamed = 3;

    private readonly TestWording wording = new(input.Ensemble, significance);

    /// <param name="outcomes">Of every test that could be made.</param>
    /// <param name="steady">False for a single trace that is not stationary, where only tests of local quantities apply.</param>
    public Comparison Of(IReadOnlyList<TestOutcome> outcomes, bool steady)
    {
        bool Applies(TestOutcome outcome) => steady || outcome.Kind is TestKind.Mean or TestKind.EventSizes;
        TestOutcome[] valid = [.. outcomes.Where(Applies).OrderBy(outcome => outcome.Kind)];
        if (Lack(valid, steady) is { } lack)
        {
            return new Comparison(Verdict.Undetermined, null, lack, "");
        }

        double pValue = valid.Length == 0 ? 1 : valid.Min(outcome => outcome.PValueAmong(valid));
        var (verdict, explanation) = Decide(valid, pValue, steady);
        return new Comparison(verdict, verdict == Verdict.Undetermined ? null : pValue, explanation, DescribeMethod(valid))
        {
            Tests = [.. valid.Select(TestOf)],
            Residuals = [.. valid.Where(outcome => wording.SpanOf(outcome) is not null).Select(ResidualsOf)],
        };
    }

    /// <summary>For events that can be told apart, whose timing says directly whether they are independent.</summary>
    public Comparison OfEvents(TestOutcome[] outcomes, int eventCount)
    {
        if (outcomes.Length == 0)
        {
            return new Comparison(
                Verdict.Undetermined, null,
                    $"{Words.Count(eventCount, "event")} are too few to test their timing. Record for longer.", "");
        }

        double pValue = outcomes.Min(outcome => outcome.PValueAmong(outcomes));
        string subjects = Words.List(outcomes.Select(outcome => TestWording.Subject(outcome.Kind)), int.MaxValue);
        var (verdict, explanation) = pValue < significance
            ? (Verdict.Inconsistent, Departures(outcomes))
            : (Verdict.Consistent, $"The input is timed as independent events: nothing departs in {subjects}.");
        return new Comparison(verdict, pValue, explanation, DescribeMethod(outcomes)) { Tests = [.. outcomes.Select(TestOf)] };
    }

    private static string NameOf(TestOutcome outcome) => SettingType.SnakeCase(outcome.Kind.ToString());

    private static ResidualSeries ResidualsOf(TestOutcome outcome)
    {
        var (timeMs, departure) = outcome.Residuals!.Value;
        return new ResidualSeries(NameOf(outcome), timeMs, departure);
    }

    private StatisticTest TestOf(TestOutcome outcome)
    {
        var (fromMs, toMs) = wording.SpanOf(outcome) ?? (input.Grid.StartMs, input.Grid.EndMs);
        return new StatisticTest(NameOf(outcome), outcome.PValue, fromMs, toMs, outcome.Departure, wording.Describe(outcome));
    }

    private (Verdict Verdict, string Explanation) Decide(TestOutcome[] valid, double pValue, bool steady)
    {
        if (pValue < significance)
        {
            return (Verdict.Inconsistent, Departures(valid));
        }

        if (Doubt(steady) is { } doubt)
        {
            return (Verdict.Undetermined, doubt);
        }

        string passed = $"None of the {valid.Length} tests finds more than chance would give.";
        return (Verdict.Consistent, string.Join(" ", Untested(valid).Prepend(passed)));
    }

    /// <summary>Why the tests cannot be trusted, whatever they say.</summary>
    private string? Lack(TestOutcome[] valid, bool steady)
    {
        var measured = input.Get<CumulantsResult>().ByCondition;
        double stretches = prediction.IndependentStretches([.. measured.Select(condition => condition.Counts)]);
        if (stretches < FewestStretches)
        {
            return $"There is too little data to test the model: about {(int)stretches} independent stretches of Vm, "
                + $"where {FewestStretches} are needed. Record more or longer trials.";
        }

        if (fit?.Data.Traces is { AreBlocks: true, Conditions: [{ Length: < FewestBlocks }] })
        {
            return "A single trace this short cannot be checked for stationarity. Record repeats, or at least a few seconds.";
        }

        if (fit is null && input.Find<InputResult>() is not null)
        {
            return "The trials do not differ, or too much of them is masked, so there are no fluctuations to test.";
        }

        if (!prediction.HasGivenRate && fit?.Neuron.Synapses.Select(fit.Measured.EventCount).Sum() < FewestEvents)
        {
            return $"Too little synaptic input stands out to test the model: the mean of Vm amounts to fewer than {FewestEvents} "
                + "events. If you expected more, check the resting potential.";
        }

        return valid.Length == 0 && steady ? "None of the tests could be made on so little data." : null;
    }

    /// <summary>Why passing the tests would mean little.</summary>
    private string? Doubt(bool steady)
    {
        if (!steady)
        {
            return "The trace is not stationary, and without repeats a changing rate cannot be told from the fluctuations "
                + "that the model predicts. Choose a steady window, or record repeats.";
        }

        if (fit is null || prediction.HasGivenRate)
        {
            return null;
        }

        return FittedSpectrum.LargestSynapticShare(fit) < LeastShotShare
            ? "The predicted synaptic fluctuations are lost in the recording noise, so the model cannot be tested."
            : null;
    }

    private string Departures(TestOutcome[] outcomes)
    {
        IEnumerable<TestOutcome> named = outcomes
            .Where(outcome => outcome.PValueAmong(outcomes) < significance)
            .OrderBy(outcome => outcome.PValueAmong(outcomes))
            .Take(MostDeparturesNamed);
        return string.Join(" ", named.Select(wording.Describe));
    }

    private IEnumerable<string> Untested(TestOutcome[] outcomes)
    {
        if (!prediction.HasGivenRate)
        {
            yield return "The mean is no evidence, since the rate was estimated from it.";
        }

        if (input.Ensemble.Conditions.Count > 1 && outcomes.All(outcome => outcome.Kind != TestKind.Linearity))
        {
            yield return "Linearity was not checked: that needs one more current than there are synapse types.";
        }
    }

    private string DescribeMethod(TestOutcome[] valid)
    {
        if (valid.Length == 0)
        {
            return "";
        }

        string subjects = Words.List(valid.Select(outcome => TestWording.Subject(outcome.Kind)), int.MaxValue);
        return $"Agreement with the model was tested on {subjects}, "
            + "allowing for correlation in time and for the estimated parameters, "
            + $"and the tests were combined by a weighted Sidak correction at the {Words.Percent(significance)} level.";
    }
}
