using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Fitting.Spectra;
using RecordingPipeline.Analytics.Fitting.Whittle;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Fitting.Identification;

/// <summary>The mean conductance of one of two synapse types, in nS, and the standard error of its average over time.</summary>
internal sealed record MeanConductance(Curve Ns, double ErrorNs);

/// <summary>A recording as the fit sees it.</summary>
/// <param name="Traces">The repeats.</param>
/// <param name="VarianceInflation">The mean square of the rate over its squared mean.</param>
/// <param name="Separate">For two synapse types, their conductances under a model. Null for one.</param>
internal sealed record FluctuationData(
    CoarseTraces Traces, double VarianceInflation, Func<NeuronModel, MeanConductance[]>? Separate)
{
    /// <summary>
    /// The spectra of the fluctuations as recovered under a neuron. Null if the trials do not differ or too little is unmasked.
    /// </summary>
    public MeasuredSpectra? Measure(NeuronModel neuron, CancellationToken cancellation)
    {
        MeanConductance[]? means = Separate?.Invoke(neuron);
        List<BandSpectrum> spectra = [];
        foreach (CoarseTrial[] trials in Traces.Conditions)
        {
            Fluctuations source = means is null
                ? Fluctuations.OfConductance(trials, Traces.Times.StepMs, neuron)
                : Fluctuations.OfDrive(trials, Traces.Times, neuron, [.. means.Select(mean => mean.Ns)]);
            if (BandSpectrum.Of(source, Traces, cancellation) is not { } spectrum || !Fluctuates(spectrum))
            {
                return null;
            }

            spectra.Add(spectrum);
        }

        double weight = spectra.Sum(spectrum => spectrum.Weight);
        var (meanQ, errors) = means is null ? MeanOfOne(spectra, weight) : OverLeak(means, neuron.Membrane.LeakConductanceNs);
        var model = new SpectrumModel(Traces, neuron, spectra, Math.Max(meanQ.Sum(), 0));
        return new MeasuredSpectra(model, meanQ, errors, weight * Traces.Times.StepMs);
    }

    private static bool Fluctuates(BandSpectrum spectrum)
    {
        // Identical trials leave the rounding error of their mean, which is far below the quietest amplifier.
        const double Rounding = 1e-13;
        return spectrum.Density.Min() > 0 && spectrum.Density.Max() > Rounding;
    }

    private static (double[] MeanQ, double[] Errors) MeanOfOne(List<BandSpectrum> spectra, double weight)
    {
        double mean = spectra.Sum(spectrum => spectrum.Exposures[0] * spectrum.Weight) / weight;
        double variance = spectra.Sum(spectrum => LevelVariance(spectrum) * Math.Pow(spectrum.Weight / weight, 2));
        return ([mean], [Math.Sqrt(variance)]);
    }

    private static (double[] MeanQ, double[] Errors) OverLeak(MeanConductance[] means, double leakNs) =>
        (Array.ConvertAll(means, mean => mean.Ns.Mean / leakNs), Array.ConvertAll(means, mean => mean.ErrorNs / leakNs));

    private static double LevelVariance(BandSpectrum spectrum) =>
        spectrum.Parts.Select(part => part.Exposures[0] / part.Weight).Variance() / spectrum.Parts.Count;
}
