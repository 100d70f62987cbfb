namespace RecordingPipeline.Analytics.Fitting.Spectra;

/// <summary>Sums over one trial, or over neighbouring blocks of one trace. Parts are independent of each other.</summary>
internal sealed class SpectrumPart(int synapses, int ordinates)
{
    /// <summary>The squared taper, summed.</summary>
    public double Weight { get; set; }

    /// <summary>Per synapse, summed with the squared taper.</summary>
    public double[] Exposures { get; } = new double[synapses];

    /// <summary>The spectral density times the weight, per ordinate at first and per band in the end.</summary>
    public double[] Power { get; set; } = new double[ordinates];
}
