using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Theory;
using RecordingPipeline.Analytics.Theory.Passage;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Spiking;

/// <summary>The probability that the passive membrane, starting below a threshold, has reached it by each time.</summary>
/// <param name="IsSimulated">The series could not be trusted, so trials were counted instead.</param>
internal sealed record FirstSpikePrediction(double[] Probability, bool IsSimulated)
{
    /// <summary>Their sampling error is at most 0.011, about the error of the series.</summary>
    public const int Trials = 2000;

    /// <summary>Null if the model mostly starts above the threshold, which the recorded cell cannot have done.</summary>
    /// <param name="driven">With every rate.</param>
    /// <param name="masks">Those between which a rate was estimated; null if there are none, or every rate was given.</param>
    public static FirstSpikePrediction? Of(
        NeuronModel driven, TimeGrid samples, Condition condition, SpikeMasks? masks, TimeGrid times, bool isSteady,
        double thresholdMv, int seed, CancellationToken cancellation)
    {
        NeuronModel model = driven with
        {
            CurrentPa = isSteady || condition.CurrentPa.Length == 1
                ? Waveform.Constant(condition.MeanCurrentPa)
                : Waveform.Sampled(samples, Array.ConvertAll(condition.CurrentPa, value => (double)value)),
        };
        model.Validate();
        InitialState start = !isSteady && StartsAtRest(model, times, condition) ? InitialState.Rest : InitialState.Stationary;
        if (masks is not null)
        {
            double? recordedMs = isSteady ? samples.Count * samples.StepMs : null;
            model = MaskedDrive.Restore(
                model, times, masks, recordedMs, thresholdMv, new() { Seed = seed, Start = start }, cancellation);
        }

        double[]? series = BySeries(model, times, thresholdMv, start, cancellation);
        var counted = new PredictionOptions { Method = PredictionMethod.Simulation, Start = start, Trials = Trials, Seed = seed };
        double[] reached = series ?? Predictor.FirstPassage(model, times, thresholdMv, counted, cancellation).Probability;
        return reached[0] > 0.5
            ? null
            : new(Array.ConvertAll(reached, probability => (probability - reached[0]) / (1 - reached[0])), series is null);
    }

    /// <summary>An estimated rate as input to the model: with its gaps bridged, and nowhere negative.</summary>
    public static Waveform? RateFrom(TimeGrid times, double[] rateHz) => rateHz.Any(double.IsFinite)
        ? Waveform.Sampled(times, NonNegative.KeepingIntegral(new Curve(times, Curve.BridgeGaps([.. rateHz]))).Values)
        : null;

    private static double[]? BySeries(
        NeuronModel model, TimeGrid times, double thresholdMv, InitialState start, CancellationToken cancellation)
    {
        try
        {
            (FirstPassage passage, SeriesDoubt doubt) =
                PassageSolver.Unjudged(model, times, thresholdMv, start, isChecked: false, cancellation);
            return doubt.TrustsProbability ? passage.Probability : null;
        }
        catch (AnalysisException)
        {
            // The model is valid, so it is the exact solver that does not reach it.
            return null;
        }
    }

    /// <summary>A real cell is never at rest when a sweep starts, but a simulated one may be.</summary>
    private static bool StartsAtRest(NeuronModel model, TimeGrid times, Condition condition)
    {
        const double MuchNearer = 0.25;
        double firstMv = Samples.Mean([.. condition.Trials.Select(trial => trial.VoltageMv[0])]);
        var options = new PredictionOptions { Method = PredictionMethod.Deterministic, Start = InitialState.Stationary };
        double steadyMv = Predictor.Cumulants(model, times with { Count = 1 }, options).MeanMv[0];
        return Math.Abs(firstMv - model.Membrane.RestingPotentialMv) < MuchNearer * Math.Abs(firstMv - steadyMv);
    }
}
