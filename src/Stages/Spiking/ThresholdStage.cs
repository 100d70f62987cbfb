using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Spiking;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Spiking;

/// <summary>The first spikes at one current.</summary>
/// <param name="CurrentPa">Its mean.</param>
/// <param name="Observed">Over the trials, or over stretches of them.</param>
/// <param name="Predicted">At the same times. Null if there is no prediction.</param>
/// <param name="Note">Why there is none, as a sentence.</param>
internal sealed record FirstSpikeCurve(double CurrentPa, FirstSpikes Observed, FirstSpikePrediction? Predicted, string? Note);

/// <summary>The threshold is also among the parameters, under <see cref="Key"/>.</summary>
/// <param name="Threshold">As measured.</param>
/// <param name="AreStretches">Time counts from the start of a stretch of steady input, and not from that of the sweep.</param>
/// <param name="Curves">One for each current with trials enough.</param>
internal sealed record ThresholdResult(SpikeThreshold Threshold, bool AreStretches, IReadOnlyList<FirstSpikeCurve> Curves)
{
    public const string Key = "membrane.spike_threshold";
}

/// <summary>Measures where spikes start, and sets the first spikes beside the final model's first passages to there.</summary>
internal sealed record ThresholdStage : Stage<ThresholdResult>
{
    // A share of fewer trials than this says next to nothing.
    private const int FewestStretches = 5;

    // Of a family of steps, up to this many count, until they hold spikes enough for an interval.
    private const int WeakestSteps = 3;
    private const int WantedSpikes = 3;

    public override string Name => "threshold";

    public override IReadOnlyList<Dependency> Reads => [Dependency.Required<CleanResult>(), Dependency.IfRan<InputResult>()];

    public override Outcome<ThresholdResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        CleanResult clean = input.Get<CleanResult>();
        ILookup<string, SpikeTime> spikes = clean.Spikes.ToLookup(spike => spike.TrialId);
        if (Measure(clean, spikes, input.Kind) is not { } threshold)
        {
            return log.Skipped<ThresholdResult>("There are no spikes.");
        }

        bool isSteady = input.Kind is RecordingKind.Spontaneous or RecordingKind.States;
        int[] maskLengths = [.. clean.Masks.Where(mask => mask.Reason == "spike").Select(mask => mask.RemovedMv.Length).Order()];
        List<FirstSpikeCurve> curves = [];
        foreach (Condition condition in clean.Traces.Conditions)
        {
            double[][] onsetsMs =
                [.. condition.Trials.Select(trial => spikes[trial.Id].Select(spike => spike.OnsetMs).ToArray())];
            FirstSpikes observed = isSteady
                ? FirstSpikes.OfStretches(input.Ensemble.Samples, onsetsMs)
                : FirstSpikes.OfTrials(input.Ensemble.Samples, onsetsMs);
            if (observed.Stretches >= FewestStretches)
            {
                SpikeMasks? masks = maskLengths.Length > 0 && input.Neuron.Synapses.Any(synapse => synapse.RateHz is null)
                    ? new(onsetsMs, maskLengths[maskLengths.Length / 2] * input.Ensemble.Samples.StepMs)
                    : null;
                var (predicted, note) =
                    Predict(input, condition, masks, observed.Times, isSteady, threshold.MeanMv, cancellation);
                curves.Add(new FirstSpikeCurve(condition.MeanCurrentPa, observed, predicted, note));
            }
        }

        var measured = new Parameter(threshold.MeanMv, "mV", Origin.Measured)
        {
            Low = threshold.Count > 1 ? threshold.LowMv : null,
            High = threshold.Count > 1 ? threshold.HighMv : null,
        };
        return log.Done(new ThresholdResult(threshold, isSteady, curves)) with
        {
            Revision = new() { Parameters = { [ThresholdResult.Key] = measured } },
        };
    }

    private static SpikeThreshold? Measure(CleanResult clean, ILookup<string, SpikeTime> spikes, RecordingKind kind)
    {
        ILookup<string, MaskedSpan> masks = clean.Masks.Where(mask => mask.Reason == "spike").ToLookup(mask => mask.TrialId);
        SpikeThreshold? Over(IEnumerable<Condition> conditions) => SpikeThreshold.Of(
            conditions.SelectMany(condition => condition.Trials).Select(trial => spikes[trial.Id]
                .Select(spike => (spike.OnsetMs, FootMv(clean.Traces.Samples, trial, masks[trial.Id], spike))).ToArray()));
        Condition[] firing =
            [.. clean.Traces.Conditions.Where(condition => condition.Trials.Any(trial => spikes.Contains(trial.Id)))];
        if (kind != RecordingKind.Steps || firing.Length == 0)
        {
            return Over(firing);
        }

        // Strong steps raise the threshold and add any error of the bridge, so it is taken at the weakest that fire.
        Condition[] byStrength = [.. firing.OrderBy(condition => condition.CurrentPa.Max())];
        SpikeThreshold?[] weakest = [.. Enumerable.Range(1, WeakestSteps).Select(count => Over(byStrength.Take(count)))];
        return weakest.FirstOrDefault(threshold => threshold?.Count >= WantedSpikes) ?? weakest[^1];
    }

    /// <summary>NaN for a spike that was under way when the sweep began.</summary>
    private static double FootMv(TimeGrid samples, Trial trial, IEnumerable<MaskedSpan> masks, SpikeTime spike)
    {
        int SampleAt(double timeMs) => (int)Math.Round((timeMs - samples.StartMs) / samples.StepMs);
        (int foot, int peak) = (SampleAt(spike.OnsetMs), SampleAt(spike.TimeMs));
        MaskedSpan? held =
            masks.FirstOrDefault(mask => mask.FirstSample <= foot && peak - mask.FirstSample < mask.RemovedMv.Length);
        float[] riseMv = held is null
            ? trial.VoltageMv[foot..(peak + 1)]
            : held.RemovedMv[(foot - held.FirstSample)..(peak + 1 - held.FirstSample)];
        return foot == 0 ? double.NaN : SpikeThreshold.FootMv(riseMv, samples.StepMs);
    }

    private static (FirstSpikePrediction?, string? Note) Predict(
        StageInput input, Condition condition, SpikeMasks? masks, TimeGrid times, bool isSteady, double thresholdMv,
        CancellationToken cancellation)
    {
        if (input.Kind is RecordingKind.States or RecordingKind.Evoked)
        {
            return (null, "The theory is for Poisson input at a known rate, which states and evoked release are not.");
        }

        Synapse[] driven =
            [.. input.Neuron.Synapses.Select(synapse => synapse with { RateHz = RateOf(input, synapse, isSteady) })];
        if (driven.FirstOrDefault(synapse => synapse.RateHz is null) is { } unknown)
        {
            return (null, $"The rate of the {unknown.Name} input is not known.");
        }

        try
        {
            var predicted = FirstSpikePrediction.Of(
                input.Neuron with { Synapses = driven }, input.Ensemble.Samples, condition, masks, times, isSteady,
                thresholdMv, input.Seed, cancellation);
            return (predicted, predicted is null ? "The passive model starts above the threshold." : null);
        }
        catch (AnalysisException unsolvable)
        {
            return (null, unsolvable.Cause);
        }
    }

    private static Waveform? RateOf(StageInput input, Synapse synapse, bool isSteady)
    {
        if (synapse.RateHz is { } given)
        {
            return isSteady && !given.IsConstant ? null : given;
        }

        double meanHz = input.Parameters.GetValueOrDefault(ParameterKey.MeanRate(synapse.Name))?.Value ?? double.NaN;
        double[]? rateHz = input.Find<InputResult>()?.Inputs.FirstOrDefault(each => each.Name == synapse.Name)?.RateHz;
        return !(meanHz >= 0) ? null
            : isSteady ? Waveform.Constant(meanHz)
            : rateHz is null ? null
            : FirstSpikePrediction.RateFrom(input.Grid, rateHz);
    }
}
