using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Theory.Integrals;

/// <summary>
/// The stationary limit of the central moments expansion for one exponential or alpha synapse (the paper's last appendix). The
/// paper's forms divide by Q0 - tau/tau_s. These are the same functions, written as sums of positive terms.
/// </summary>
internal static class ClosedForms
{
    public static bool Cover(NeuronModel model, PredictionOptions options) =>
        options is { Method: PredictionMethod.Cme1, Start: InitialState.Stationary }
        && model is { HasConstantInput: true, Synapses: [{ Kernel.Shape: KernelShape.Exponential or KernelShape.Alpha }] };

    public static Prediction Predict(NeuronModel model, TimeGrid times, PredictionOptions options)
    {
        ((double tauMs, double restMv, double leakNs), Synapse synapse) = (model.Membrane, model.Synapses[0]);
        bool isAlpha = synapse.Kernel.Shape == KernelShape.Alpha;
        double size = synapse.QuantalConductanceNs / leakNs, decayMs = synapse.Kernel.DecayMs;
        double meanQ = synapse.KnownRateHz.At(0) / 1000 * size * decayMs;
        double varianceQ = meanQ * size * synapse.Sizes.Moment(2) / (isAlpha ? 4 : 2);
        double drivingMv = (synapse.ReversalPotentialMv - restMv - model.CurrentPa.At(0) / leakNs) / (1 + meanQ);
        double Relative(double lagMs) =>
            varianceQ / (2 * tauMs * (1 + meanQ)) * Convolution((1 + meanQ) / tauMs, 1 / decayMs, isAlpha, lagMs);

        var prediction = new Prediction(times, options) { EstimatedError = 0 };
        double varianceMv2 = drivingMv * drivingMv * Relative(0);
        Array.Fill(prediction.MeanMv, synapse.ReversalPotentialMv - drivingMv * (1 + Relative(0)));
        Array.Fill(prediction.Order > 1 ? prediction.VarianceMv2 : [], varianceMv2);
        foreach (Autocovariance curve in prediction.Autocovariances)
        {
            curve.ReferenceVarianceMv2 = varianceMv2;
            for (int index = 0; index < curve.Times.Count; index++)
            {
                curve.CovarianceMv2[index] = drivingMv * drivingMv * Relative(curve.Times[index] - curve.ReferenceMs);
            }
        }

        return prediction.Finish();
    }

    /// <summary>
    /// exp(-a |t|) convolved with the conductance's autocorrelation: exp(-b |t|), times 1 + b |t| for an alpha kernel.
    /// </summary>
    private static double Convolution(double a, double b, bool isAlpha, double t)
    {
        double x = Math.Abs(a - b) * t, slower = Math.Exp(-Math.Min(a, b) * t), both = Math.Exp(-a * t) + Math.Exp(-b * t);
        double flat = Exponentials.MeanDecay(x), exponential = both / (a + b) + t * slower * flat;
        if (!isAlpha)
        {
            return exponential;
        }

        // The mean of u exp(-x u) from 0 to 1.
        double ramp = x < 1e-3 ? 0.5 - x * (1.0 / 3 - x * (0.125 - x / 30)) : (flat - Math.Exp(-x)) / x;
        return exponential
            + b * ((both / (a + b) + t * Math.Exp(-b * t)) / (a + b) + t * t * slower * (b >= a ? ramp : flat - ramp));
    }
}
