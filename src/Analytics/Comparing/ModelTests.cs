using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Comparing;

/// <summary>Every test of a recording against a prediction that its data allow.</summary>
/// <param name="Outcomes">Each at the current where it departs most.</param>
/// <param name="Added">The variance that is not synaptic.</param>
/// <param name="AddedShare">Its share of the predicted variance of Vm.</param>
/// <param name="OneTrace">Null if there are repeats.</param>
internal sealed record ModelTests(TestOutcome[] Outcomes, AddedVariance Added, double AddedShare, StationaryComparison? OneTrace)
{
    public static ModelTests Run(ModelPrediction prediction, NeuronFit? fit, CancellationToken cancellation)
    {
        VoltageSample[] samples = [.. prediction.Traces.Conditions.Select((_, c) => prediction.Sample(c))];
        List<TestOutcome?> tests = [];
        if (fit is not null)
        {
            tests.AddRange(TrialTests.EventSizes(fit), SpectrumTest.Run(fit), TrialTests.Gain(fit), TrialTests.Linearity(fit));
        }

        if (prediction.HasGivenRate)
        {
            tests.Add(TestOutcome.Worst(samples.Select((sample, c) => MeanTest.Run(sample, prediction.Shifts(c, fit)))));
        }

        StationaryComparison? single = prediction.Traces.TrialCount == 1 && fit is not null
            ? new(fit, prediction, cancellation)
            : null;
        VoltageSample[] repeats = single is null ? samples : [single.Blocks];
        tests.AddRange(TestCumulants(repeats, fit));
        AddedVariance added =
            fit is null ? default : AddedVariance.Of(fit, repeats[0], prediction.Traces.Trials.First().VoltageMv);
        return new ModelTests(
            [.. tests.OfType<TestOutcome>().Where(outcome => !double.IsNaN(outcome.PValue))],
            added,
            added.Total / (added.Total + repeats[0].Predicted[1].Average()),
            single);
    }

    private static IEnumerable<TestOutcome?> TestCumulants(VoltageSample[] repeats, NeuronFit? fit)
    {
        double areaError = fit is null ? 0 : fit.AreaErrors.Max() / Tails.Normal95;
        TestOutcome?[][] byCondition = Array.ConvertAll(repeats, sample => new CumulantTests(sample, areaError).Run().ToArray());
        return byCondition[0].Select((_, order) => TestOutcome.Worst(byCondition.Select(outcomes => outcomes[order])));
    }
}
