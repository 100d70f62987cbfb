using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Comparing;
using RecordingPipeline.Analytics.Repeats;
using RecordingPipeline.Stages.Cumulants;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Events;
using RecordingPipeline.Stages.Fitting;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Repeats;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;
using RecordingPipeline.Stages.States;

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
        Dependency.IfRan<InputResult>(), Dependency.IfRan<NoiseResult>(), Dependency.IfRan<EventsResult>(),
        Dependency.IfRan<TrialsResult>(), Dependency.IfRan<StatesResult>(),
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
        TrialsResult? trials = input.Find<TrialsResult>();
        var prediction = new ModelPrediction(
            input.Ensemble, input.Stride, input.Model.ForPrediction, input.Find<InputResult>()?.Recovery,
            measured[0].ByOrder[0][0], cancellation)
        {
            Equalised = trials?.Fit is { } gains ? new EqualisedTrials(gains, input.Ensemble) : null,
        };
        var tests = ModelTests.Run(prediction, fit, cancellation);
        var judgement = new Judgement(input, fit, prediction, Significance);
        StationaryReport? stationary = tests.OneTrace?.Report(tests.Outcomes, input.Seed);
        var (autocorrelations, densities) = tests.OneTrace?.Illustrate(stationary!.Cumulants[0].Measured, tests.Added)
            ?? new Snapshots(prediction, measured[0], tests.Added).At(TimesMs, cancellation);
        var result = new CompareResult
        {
            Predicted = [.. prediction.ByCondition.Select((cumulants, condition) =>
                trials?.Fit?.Responses[condition].Mix(cumulants, input.Grid, trials.GainCv) ?? cumulants)],
            NoiseVarianceMv2 = tests.Added.Total,
            Stationary = stationary,
            Autocorrelations = autocorrelations,
            Densities = densities,
        };

        if (input.Neuron.Synapses.FirstOrDefault(synapse => !HasSize(input, synapse.Name)) is { } unsized)
        {
            return log.Done(result.WithoutEventSize()) with { Comparison = NoRate(input, unsized.Name) };
        }

        WarnOfTimes(input, result, log);
        if (input.Find<EventsResult>() is { GaveModel: true } events)
        {
            return Judge(events, result, judgement, input, log);
        }

        NoteNegativeDensity(result, log);
        prediction.Warnings.ToList().ForEach(warning => log.Warn("prediction_inexact", warning));
        bool changes = stationary?.StationarityPValue < StationarityLevel;
        if (input.Find<StatesResult>() is not { Spans.Count: > 0 })
        {
            WarnOfMisfit(tests, log);
            WarnOfChange(
                changes, "Its input, its baseline or the injected current changes. The fitted values are averages over it.", log);
        }

        // Gains that are a result are no longer a reason to reject.
        TestOutcome[] applicable =
            [.. tests.Outcomes.Where(outcome => trials?.Fit is null || outcome.Kind != TestKind.TrialGain)];
        return log.Done(result) with { Comparison = judgement.Of(applicable, steady: !changes) };
    }

    private static Outcome<CompareResult> Judge(
        EventsResult events, CompareResult result, Judgement judgement, StageInput input, StageLog log)
    {
        string name = events.Types[0].Name;
        TestOutcome[] outcomes = EventOutcomes(events, input);
        double? steadiness = Array.Find(outcomes, outcome => outcome.Kind == TestKind.Steadiness)?.PValue;
        WarnOfChange(steadiness < StationarityLevel, "Its rate of events changes. The fitted values are averages over it.", log);
        StationaryReport? stationary = result.Stationary is { } report ? report with { StationarityPValue = steadiness } : null;
        Comparison verdict = input.Parameters.GetValueOrDefault(ParameterKey.MeanRate(name)) is { Value: double.NaN }
            ? NoRate(input, name)
            : judgement.OfEvents(outcomes, events.Types.Sum(type => type.Family.Found));
        return log.Done(result with { Stationary = stationary }) with { Comparison = verdict };
    }

    private static Comparison NoRate(StageInput input, string synapse) =>
        new(Verdict.Undetermined, null, $"There is no rate to test. {input.Parameters[ParameterKey.MeanRate(synapse)].Note}", "");

    private static bool HasSize(StageInput input, string synapse) =>
        !double.IsNaN(input.Parameters[ParameterKey.QuantalConductance(synapse)].Value);

    /// <summary>The rate at quiet times differs between trials and states by design, so it need not be steady.</summary>
    private static TestOutcome[] EventOutcomes(EventsResult events, StageInput input) =>
    [
        .. events.Types.Where(type => type.Family.Totals is not null).SelectMany(type => type.Family.TimingOutcomes())
            .Where(outcome => !events.AreFromQuietTimes || outcome.Kind != TestKind.Steadiness)
            .GroupBy(outcome => outcome.Kind, (_, byType) => TestOutcome.Worst(byType)! with { Condition = 0 }),
        .. input.Find<FitResult>()?.SlowVariance is { } variance ? [variance] : Array.Empty<TestOutcome>(),
    ];

    private static void WarnOfChange(bool changes, string what, StageLog log)
    {
        if (changes)
        {
            log.Warn("not_stationary", $"The trace is not stationary. {what}");
        }
    }

    private static void WarnOfMisfit(ModelTests tests, StageLog log)
    {
        if (tests.AddedShare > MostAddedShare)
        {
            log.Warn(
                "variance_unexplained",
                $"The synaptic model leaves {Words.Percent(tests.AddedShare)} of the variance of Vm to recording noise and slow "
                + "variation. That may be a wandering baseline, or input that changes slowly or from trial to trial.");
        }
    }

    private void WarnOfTimes(StageInput input, CompareResult result, StageLog log)
    {
        bool IsOutside(double timeMs) => timeMs < input.Grid.StartMs || timeMs > input.Grid.EndMs;
        foreach (double timeMs in result.Stationary is null ? TimesMs.Where(IsOutside) : [])
        {
            log.Warn(
                "time_outside_traces",
                $"The time {Words.Ms(timeMs)} of the compare stage lies outside the recording, and is not shown.");
        }
    }

    private static void NoteNegativeDensity(CompareResult result, StageLog log)
    {
        if (result.Densities.Any(density => density.NegativeMass > MostNegativeMass))
        {
            log.Note(
                "edgeworth_negative",
                "The Edgeworth series goes negative in the histograms: Vm is too far from Gaussian for it.");
        }
    }
}
