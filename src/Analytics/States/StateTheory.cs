using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Repeats;
using RecordingPipeline.Analytics.Theory;

namespace RecordingPipeline.Analytics.States;

/// <summary>One state beside what independent events of the model's size give at the state's mean conductance.</summary>
/// <param name="MeanMv">Predicted. The rate comes from the mean, so agreement here is no evidence.</param>
/// <param name="SdMv">Predicted, without recording noise.</param>
/// <param name="Skewness">Predicted.</param>
/// <param name="SlowRatio">The slow variance of the conductance, measured over predicted. Unknown if it cannot be told.</param>
/// <param name="Departure">The logarithm of that ratio, in standard errors.</param>
/// <param name="PValue">Of that departure, two-sided.</param>
internal sealed record StateTheory(
    double MeanMv, double SdMv, double Skewness, Bounded SlowRatio, double Departure, double PValue)
{
    // The SD allowed for what one compartment leaves out: dendrites saturate in an up state, and attenuate events unequally.
    private const double ModelError = 0.1;

    // The ratio divides by the mean conductance, which must be known to half of itself.
    private const double MostLevelError = 0.5;

    /// <param name="sample">Of the state.</param>
    /// <param name="neuron">With one synapse type.</param>
    /// <param name="areaDoubt">The 95% half-width of the logarithm of what the model gives for the slow event area.</param>
    /// <param name="levelDoubtNs">The 95% half-width of the conductance's zero.</param>
    /// <param name="cancellation">Stops the prediction.</param>
    public static StateTheory Of(
        StateSample sample, NeuronModel neuron, double areaDoubt, double levelDoubtNs, CancellationToken cancellation)
    {
        Synapse synapse = neuron.Synapses[0];
        double conductanceNs = sample.ConductanceNs.Value;
        double rateHz = Math.Max(0, 1000 * conductanceNs / (synapse.QuantalConductanceNs * synapse.Kernel.DecayMs));
        NeuronModel steady = new(neuron.Membrane, [synapse with { RateHz = Waveform.Constant(rateHz) }])
        {
            CurrentPa = Waveform.Constant(sample.CurrentPa),
        };
        double[] cumulants = Predictor.Stationary(steady, options: new() { Order = 3 }, cancellation: cancellation).Cumulants;
        var theory = new StateTheory(
            cumulants[0], Math.Sqrt(cumulants[1]), cumulants[2] / Math.Pow(cumulants[1], 1.5), Bounded.Unknown, double.NaN,
            double.NaN);
        if (sample.EventArea is not { } area
            || !(sample.ConductanceNs.Widened(levelDoubtNs).Low > MostLevelError * conductanceNs))
        {
            return theory;
        }

        double ratio = area.AreaNsMs / SlowEventArea.Of(synapse), sampling = area.StandardErrorNsMs / area.AreaNsMs;
        double model = double.Hypot(ModelError, double.Hypot(areaDoubt, levelDoubtNs / conductanceNs) / Tails.Normal95);
        double error = double.Hypot(sampling, model), departure = Math.Log(ratio) / error;

        // Only the sampling error is estimated from the stays (Welch and Satterthwaite).
        double freedom = Math.Min(1000, (sample.LongStayCount - 1) * Math.Pow(error / sampling, 4));
        return theory with
        {
            SlowRatio = Bounded.About(ratio, 0).Times(1, Tails.Student95(freedom) * error),
            Departure = departure,
            PValue = Tails.TwoSidedStudent(departure, freedom),
        };
    }

    /// <summary>
    /// The 95% half-width of the logarithm of area x (1 + cv^2), from that of the area and the interval of the cv.
    /// </summary>
    public static double AreaDoubt(double logAreaHalfWidth, double lowCv, double highCv) =>
        double.Hypot(logAreaHalfWidth, Math.Log((1 + highCv * highCv) / (1 + lowCv * lowCv)) / 2);
}
