using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Comparing;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Comparing;

/// <summary>Predicts the cumulants of Vm, and says whether the recording agrees with the model.</summary>
internal sealed record CompareStage : Stage
{
    private const double MostAddedShare = 0.5;

    public override string Name => "compare";

    public override IReadOnlyList<string> Needs => ["cumulants", "deconvolve"];

    public override IReadOnlyList<string> Follows => ["fit"];

    [Setting("significance", "The verdict is inconsistent when the p-value is below this.", Dimension.Fraction, Positive = true,
        Maximum = 0.5)]
    public double Significance { get; init; } = 0.05;

    [Setting("times", "When to show autocorrelations and histograms. Empty chooses three times of low, middle and high variance.",
        Dimension.Time)]
    public IReadOnlyList<double> TimesMs { get; init; } = [];

    public override void Run(Analysis analysis, CancellationToken cancellation)
    {
        NeuronFit? fit = analysis.Identification is { } done ? done.Fit : FitOfNoiseAlone(analysis, cancellation);
        try
        {
            analysis.Comparison = Compare(analysis, fit, cancellation);
        }
        catch (AnalysisException unsolvable)
        {
            // The conductance and rate are still worth having.
            const string Failure = "No prediction could be made.";
            analysis.Warnings.Add($"{Failure} {unsolvable.Message}");
            analysis.Comparison = new Comparison(Verdict.Undetermined, null, $"{Failure} {unsolvable.Cause}", "");
        }
    }

    private static NeuronFit? FitOfNoiseAlone(Analysis analysis, CancellationToken cancellation)
    {
        if (analysis.Recovery is not { } recovery)
        {
            return null;
        }

        FluctuationData? data = new FitStage().Prepare(analysis, recovery, cancellation);
        return IdentifiedFit.Run(data, analysis.Model, [], RestTrust.Firm, cancellation).Fit;
    }

    private Comparison Compare(Analysis analysis, NeuronFit? fit, CancellationToken cancellation)
    {
        var prediction = new ModelPrediction(analysis, cancellation);
        analysis.Predicted = [.. prediction.ByCondition.Select(columns => new CumulantSeries(columns))];
        VoltageSample[] samples = [.. analysis.Ensemble.Conditions.Select((_, c) => prediction.Sample(c))];
        List<TestOutcome?> tests = [];
        if (fit is not null)
        {
            tests.AddRange(TrialTests.EventSizes(fit), SpectrumTest.Run(fit), TrialTests.Gain(fit), TrialTests.Linearity(fit));
        }

        if (prediction.HasGivenRate)
        {
            tests.Add(TestOutcome.Worst(samples.Select((sample, c) => MeanTest.Run(sample, prediction.Shifts(c, fit)))));
        }

        StationaryComparison? single = analysis.Ensemble.TrialCount == 1 && fit is not null
            ? new(analysis, fit, prediction, cancellation)
            : null;
        VoltageSample[] repeats = single is null ? samples : [single.Blocks];
        tests.AddRange(TestCumulants(repeats, fit));
        AddedVariance added = ReportAddedVariance(analysis, fit, repeats[0]);

        TestOutcome[] outcomes = [.. tests.OfType<TestOutcome>().Where(outcome => !double.IsNaN(outcome.PValue))];
        bool steady = single?.Report(outcomes) ?? true;
        Comparison verdict = new Judgement(analysis, fit, prediction, Significance).Of(outcomes, steady);
        return single?.Illustrate(verdict, added)
            ?? new Snapshots(analysis, prediction, added).Illustrate(verdict, TimesMs, cancellation);
    }

    /// <summary>Each order at the current where it departs most.</summary>
    private static IEnumerable<TestOutcome?> TestCumulants(VoltageSample[] repeats, NeuronFit? fit)
    {
        double areaError = fit is null ? 0 : fit.AreaErrors.Max() / Tails.Normal95;
        TestOutcome?[][] byCondition = Array.ConvertAll(repeats, sample => new CumulantTests(sample, areaError).Run().ToArray());
        return byCondition[0].Select((_, order) => TestOutcome.Worst(byCondition.Select(outcomes => outcomes[order])));
    }

    private static AddedVariance ReportAddedVariance(Analysis analysis, NeuronFit? fit, VoltageSample sample)
    {
        AddedVariance added = fit is null ? default : AddedVariance.Of(fit, sample, analysis.Ensemble.Trials.First().VoltageMv);
        analysis.NoiseVarianceMv2 = added.Total;
        double share = added.Total / (added.Total + sample.Predicted[1].Average());
        if (share > MostAddedShare)
        {
            analysis.Warnings.Add(
                $"The synaptic model leaves {Words.Percent(share)} of the variance of Vm to recording noise and slow variation. "
                + "That may be a wandering baseline, or input that changes slowly or from trial to trial.");
        }

        return added;
    }
}
