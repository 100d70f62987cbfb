using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Theory.Exact;
using RecordingPipeline.Analytics.Theory.Integrals;
using RecordingPipeline.Analytics.Theory.Passage;
using RecordingPipeline.Analytics.Theory.Sampling;

namespace RecordingPipeline.Analytics.Theory;

/// <summary>
/// Predicts the statistics of the membrane potential. A model that is out of range, too costly or does not converge is refused
/// with an <see cref="AnalysisException"/>.
/// </summary>
public static class Predictor
{
    /// <summary>The cumulants at each time, starting from rest or from the stationary state at the first.</summary>
    public static Prediction Cumulants(
        NeuronModel model, TimeGrid times, PredictionOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new PredictionOptions();
        model.Validate();
        options.Validate(times);
        return options.Method switch
        {
            PredictionMethod.Exact or PredictionMethod.Deterministic => ExactSolver.Predict(model, times, options, cancellation),
            PredictionMethod.Simulation => SampledCumulants.Predict(model, times, options, cancellation),
            _ when ClosedForms.Cover(model, options) => ClosedForms.Predict(model, times, options),
            _ => new QuadratureSolver(model, times, options, cancellation).Predict(),
        };
    }

    /// <summary>
    /// The rate of upward crossings of a threshold, and the probability of having reached it by each time. The exact method sums
    /// a series in the exact joint cumulants of V and its slope, and leaves NaN where that cannot be trusted. Simulation counts.
    /// Of the options, only the method, the start, the trials and the seed count.
    /// </summary>
    public static FirstPassage FirstPassage(
        NeuronModel model, TimeGrid times, double thresholdMv, PredictionOptions? options = null,
        CancellationToken cancellation = default)
    {
        options ??= new PredictionOptions();
        model.Validate();
        options.ValidateForThreshold();
        options.Validate(times);
        Require.Finite(thresholdMv, "threshold");
        return options.Method == PredictionMethod.Simulation
            ? SampledPassage.Predict(model, times, thresholdMv, options, cancellation)
            : PassageSolver.Predict(model, times, thresholdMv, options.Start, cancellation);
    }

    /// <summary>
    /// The cumulants under constant rates and current, and from order 2 the autocovariance at multiples of a lag.
    /// </summary>
    public static StationaryPrediction Stationary(
        NeuronModel model, double lagStepMs = 1, int lagCount = 1, PredictionOptions? options = null,
        CancellationToken cancellation = default)
    {
        options = StationaryOptions(model, options);
        options = options with { CovarianceFromMs = options.ResolvedOrder > 1 ? [0] : [] };
        Prediction prediction = Cumulants(model, new TimeGrid(0, lagStepMs, lagCount), options, cancellation);
        return new StationaryPrediction(prediction);
    }

    /// <summary>
    /// The exact one-sided power spectrum in mV^2/Hz under constant rates and current. Its integral over frequency is the
    /// variance. Of the options, only the tolerance and whether to check it count.
    /// </summary>
    public static double[] Spectrum(
        NeuronModel model, IReadOnlyList<double> frequenciesHz, PredictionOptions? options = null,
        CancellationToken cancellation = default)
    {
        options = StationaryOptions(model, options) with { Method = PredictionMethod.Exact, Order = 2 };
        Validate(frequenciesHz, options);
        return StationarySpectrum.Predict(model, frequenciesHz, options, cancellation);
    }

    /// <summary>
    /// That spectrum and its standard error from simulation, with one long trial for every hundred in the options. Both are NaN
    /// above a tenth of the rate of the simulator's steps, which is 1 kHz or more.
    /// </summary>
    public static (double[] PowerMv2PerHz, double[] ErrorMv2PerHz) SimulatedSpectrum(
        NeuronModel model, IReadOnlyList<double> frequenciesHz, PredictionOptions? options = null,
        CancellationToken cancellation = default)
    {
        options = StationaryOptions(model, options);
        Validate(frequenciesHz, options);
        return SampledSpectrum.Predict(model, frequenciesHz, options, cancellation);
    }

    private static void Validate(IReadOnlyList<double> frequenciesHz, PredictionOptions options)
    {
        options.Validate(new TimeGrid(0, 1, 1));
        foreach (double frequencyHz in frequenciesHz)
        {
            Require.NotNegative(frequencyHz, "frequency in Hz");
        }
    }

    private static PredictionOptions StationaryOptions(NeuronModel model, PredictionOptions? options)
    {
        model.Validate();
        if (!model.HasConstantInput)
        {
            throw new AnalysisException(
                "A rate or the current changes in time, so there is no stationary state.", "Make them constants.");
        }

        options ??= new PredictionOptions();
        return options with { Start = InitialState.Stationary, CovarianceFromMs = [], LongestLagMs = double.PositiveInfinity };
    }
}
