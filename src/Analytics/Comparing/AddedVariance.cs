using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Fitting.Whittle;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Comparing;

/// <summary>The variance of Vm that is not synaptic, in mV^2.</summary>
/// <param name="Fast">Recording noise, which is gone within a millisecond or two.</param>
/// <param name="Slow">Baseline variation within trials, and offsets between them.</param>
internal readonly record struct AddedVariance(double Fast, double Slow)
{
    public double Total => Fast + Slow;

    /// <param name="fit">Gives the noise within the fitted band.</param>
    /// <param name="sample">Gives the offsets: the scatter of the trials' means beyond what is predicted.</param>
    /// <param name="traceMv">A trial at the full sample rate, which gives the noise above the band.</param>
    public static AddedVariance Of(NeuronFit fit, VoltageSample sample, float[] traceMv)
    {
        double[] values = fit.Spectrum.Values;
        double[] fastOnly = fit.Measured.Model.WithoutSlowNoise(values);
        double fastInBand = NoiseVariance(fit, fastOnly);
        double slow = NoiseVariance(fit, values) - fastInBand + sample.OffsetVariance();

        // A model that does not suit the data can extrapolate to more than was measured.
        double fast = Math.Min(fastInBand + WithinBins(traceMv, fit.Data.Traces.Spacing), Roughness(sample.TrialsMv));
        double measured = Curve.MeanOfPresent(KStatistics.Of(sample.TrialsMv).ByOrder[1]);
        double unexplained = Math.Max(measured - sample.Predicted[1].Average() - fast, 0);
        return double.IsNaN(fast + measured) ? default : new AddedVariance(fast, Math.Min(slow, unexplained));
    }

    /// <summary>The integral of the noise's spectrum, in even steps of log frequency up to the bins' Nyquist limit.</summary>
    private static double NoiseVariance(NeuronFit fit, double[] values)
    {
        const int Points = 200;
        SpectrumModel model = fit.Measured.Model;
        double lowest = model.Omegas[0] / 2;
        double step = Math.Log(Math.PI / fit.Data.Traces.Times.StepMs / lowest) / Points;
        IEnumerable<double> omegas = Enumerable.Range(0, Points).Select(i => lowest * Math.Exp((i + 0.5) * step));
        return omegas.Sum(omega => model.VoltageNoise(values, omega) * omega * step) / Math.PI;
    }

    /// <summary>The variance of white noise that would give these second differences. Smooth signals add little.</summary>
    private static double Roughness(float[][] trialsMv)
    {
        const int MostTrials = 50;
        const int MostTimes = 2000;

        static double OfTrial(float[] trial)
        {
            IEnumerable<int> times = Enumerable.Range(1, Math.Clamp(trial.Length - 2, 0, MostTimes));
            return Curve.MeanOfPresent([.. times.Select(t => Math.Pow(trial[t - 1] - 2 * trial[t] + trial[t + 1], 2) / 6)]);
        }

        return Curve.MeanOfPresent([.. trialsMv.Take(MostTrials).Select(OfTrial)]);
    }

    /// <summary>The variance of the samples about the mean of their bin, less what the slope of the trace explains.</summary>
    private static double WithinBins(float[] traceMv, int spacing)
    {
        const int MostBins = 20_000;
        int bins = Math.Min(traceMv.Length / spacing, MostBins);
        double[] means = Cleaning.Samples.BlockMeans(traceMv.AsSpan(0, bins * spacing), spacing);
        double sum = 0;
        int count = 0;
        for (int t = spacing; t < (means.Length - 1) * spacing; t++)
        {
            int bin = t / spacing;
            double slope = (means[bin + 1] - means[bin - 1]) / (2 * spacing);
            double residual = traceMv[t] - means[bin] - slope * (t % spacing - (spacing - 1) / 2.0);
            if (!double.IsNaN(residual))
            {
                sum += residual * residual;
                count++;
            }
        }

        return sum / Math.Max(count, 1);
    }
}
