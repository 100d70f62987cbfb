using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Comparing;
using RecordingPipeline.Stages.Cumulants;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Fitting;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Comparing;

/// <summary>Predicts the cumulants of Vm, and says whether the recording agrees with the model.</summary>
internal sealed record CompareStage : Stage<CompareResult>
{
    private const double MostAddedShare = 0.5;
    private const double StationarityLevel = 0.01;
    private const double MostNegativeMass = 0.01;

    public override string Name => "compare";

    public override IReadOnlyList<Dependency> Reads =>
    [
        Dependency.Required<CumulantsResult>(), Dependency.UnlessSkipped<DeconvolutionResult>(), Dependency.IfRan<FitResult>(),
        Dependency.IfRan<InputResult>(), Dependency.IfRan<NoiseResult>(),
    ];

    [Setting("significance", "The verdict is inconsistent when the p-value is below this.", Dimension.Fraction, Positive = true,
        Maximum = 0.5)]
    public double Significance { get; init; } = 0.05;

    [Setting("times", "When to show autocorrelations and histograms. Empty chooses three times of low, middle and high variance.",
        Dimension.Time)]
    public IReadOnlyList<double> TimesMs { get; init; } = [];

    public override Outcome<CompareResult> Run(StageInput input, CancellationToken cancellation)
    {
        try
        {
            return Compare(input, cancellation);
        }
        catch (AnalysisException unsolvable)
        {
            // The conductance and rate are still worth having.
            const string Failure = "No prediction could be made.";
            var log = new StageLog();
            log.Warn("no_prediction", $"{Failure} {unsolvable.Message}");
            var verdict = new Comparison(Verdict.Undetermined, null, $"{Failure} {unsolvable.Cause}", "");
            return log.Done(new CompareResult()) with { Comparison = verdict };
        }
    }

    private Outcome<CompareResult> Compare(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        var measured = input.Get<CumulantsResult>().ByCondition;
        var fit = input.Find<NoiseResult>()?.Fit;
        var prediction = new ModelPrediction(
            input.Ensemble, input.Stride, input.Neuron, input.Find<InputResult>()?.Recovery, measured[0].ByOrder[0][0],
            cancellation);
        prediction.Warnings.ToList().ForEach(warning => log.Warn("prediction_inexact", warning));

        var tests = ModelTests.Run(prediction, fit, cancellation);
        StationaryReport? stationary = tests.OneTrace?.Report(tests.Outcomes, input.Seed);
        bool changes = stationary?.StationarityPValue < StationarityLevel;
        var (autocorrelations, densities) = tests.OneTrace?.Illustrate(stationary!.Cumulants[0].Measured, tests.Added)
            ?? new Snapshots(prediction, measured[0], tests.Added).At(TimesMs, cancellation);
        var result = new CompareResult
        {
            Predicted = prediction.ByCondition,
            NoiseVarianceMv2 = tests.Added.Total,
            Stationary = stationary,
            Autocorrelations = autocorrelations,
            Densities = densities,
        };

        WarnOfMisfit(tests, changes, log);
        WarnOfFigures(input, result, log);
        Comparison verdict = new Judgement(input, fit, prediction, Significance).Of(tests.Outcomes, steady: !changes);
        return log.Done(result) with { Comparison = verdict };
    }

    private static void WarnOfMisfit(ModelTests tests, bool changes, StageLog log)
    {
        if (tests.AddedShare > MostAddedShare)
        {
            log.Warn(
                "variance_unexplained",
                $"The synaptic model leaves {Words.Percent(tests.AddedShare)} of the variance of Vm to recording noise and slow "
                + "variation. That may be a wandering baseline, or input that changes slowly or from trial to trial.");
        }

        if (changes)
        {
            log.Warn(
                "not_stationary",
                "The trace is not stationary: its input, its baseline or the injected current changes. The fitted values are "
                + "averages over it, and a drifting baseline shows in the rate as changing input.");
        }
    }

    private void WarnOfFigures(StageInput input, CompareResult result, StageLog log)
    {
        bool IsOutside(double timeMs) => timeMs < input.Grid.StartMs || timeMs > input.Grid.EndMs;
        foreach (double timeMs in result.Stationary is null ? TimesMs.Where(IsOutside) : [])
        {
            log.Warn(
                "time_outside_traces",
                $"The time {Words.Ms(timeMs)} of the compare stage lies outside the recording, and is not shown.");
        }

        if (result.Densities.Any(density => density.NegativeMass > MostNegativeMass))
        {
            log.Warn(
                "edgeworth_negative",
                "The Edgeworth series goes negative in the histograms: Vm is too far from Gaussian for it.");
        }
    }
}
