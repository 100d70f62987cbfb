using RecordingPipeline.Analytics.Fitting.Whittle;

namespace RecordingPipeline.Analytics.Fitting.Identification;

/// <summary>One-sided power spectrum of the conductance's fluctuations, in nS^2/Hz. The fitted one includes the noise.</summary>
internal sealed record FittedSpectrum(double[] FrequencyHz, double[] Measured, double[] Fitted, double[] Noise)
{
    /// <summary>For two synapse types the drive is shown as the conductance of the first that would give it.</summary>
    public static FittedSpectrum Of(NeuronFit fit)
    {
        SpectrumModel model = fit.Measured.Model;
        int bands = model.Spectra[0].Omegas.Length;
        double[] meanQ = fit.Measured.MeanQ;
        double squaredForce = meanQ.Length == 1 ? 1 : Math.Abs(model.Spectra[0].Exposures[0] / meanQ[0]);
        double perHz = 2 * Math.Pow(model.Neuron.Membrane.LeakConductanceNs, 2) / 1000 / squaredForce;
        double[] Shown(double[] density) => [.. density.Take(bands).Select(value => value * perHz)];
        return new FittedSpectrum(
            Array.ConvertAll(model.Spectra[0].Omegas, ToHz),
            Shown(model.Measured),
            Shown(model.Total(fit.Spectrum.Values)),
            Shown(model.Noise(fit.Spectrum.Values)));
    }

    /// <summary>At the frequency where it is largest, the share of the fitted power that is synaptic.</summary>
    public static double LargestSynapticShare(NeuronFit fit)
    {
        double[] noise = fit.Measured.Model.Noise(fit.Spectrum.Values);
        return fit.Measured.Model.Total(fit.Spectrum.Values).Select((density, band) => 1 - noise[band] / density).Max();
    }

    /// <summary>From radians per ms.</summary>
    public static double ToHz(double omega) => omega * 500 / Math.PI;
}
