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
    // A fit asks for the spectra under one membrane several times, as it tries kernels and sets of free parameters.
    private (Membrane Membrane, double ReversalMv, BandSpectrum[]? Spectra)? latest;

    /// <summary>
    /// The spectra of the fluctuations as recovered under a neuron. Null if the trials do not differ or too little is unmasked.
    /// </summary>
    public MeasuredSpectra? Measure(NeuronModel neuron, CancellationToken cancellation)
    {
        MeanConductance[]? means = Separate?.Invoke(neuron);
        BandSpectrum[]? spectra = means is null
            ? SpectraOfConductance(neuron, cancellation)
            : Spectra(
                trials => Fluctuations.OfDrive(trials, Traces.Times, neuron, [.. means.Select(mean => mean.Ns)]), cancellation);
        if (spectra is null)
        {
            return null;
        }

        double weight = spectra.Sum(spectrum => spectrum.Weight);
        var (meanQ, errors) = means is null ? MeanOfOne(spectra, weight) : OverLeak(means, neuron.Membrane.LeakConductanceNs);
        var model = new SpectrumModel(Traces, neuron, spectra, Math.Max(meanQ.Sum(), 0));
        return new MeasuredSpectra(model, meanQ, errors, weight * Traces.Times.StepMs);
    }

    private BandSpectrum[]? SpectraOfConductance(NeuronModel neuron, CancellationToken cancellation)
    {
        // The conductance over the leak depends on the leak only through an injected current.
        bool isInjected = Traces.Conditions.Any(trials => trials.Any(trial => Array.Exists(trial.CurrentPa, pa => pa != 0)));
        Membrane membrane = isInjected ? neuron.Membrane : neuron.Membrane with { LeakConductanceNs = 1 };
        double reversalMv = neuron.Synapses[0].ReversalPotentialMv;
        if (latest?.Membrane != membrane || latest.Value.ReversalMv != reversalMv)
        {
            latest = null;
            var spectra = Spectra(trials => Fluctuations.OfConductance(trials, Traces.Times.StepMs, neuron), cancellation);
            latest = (membrane, reversalMv, spectra);
        }

        return latest.Value.Spectra;
    }

    private BandSpectrum[]? Spectra(Func<CoarseTrial[], Fluctuations> fluctuationsOf, CancellationToken cancellation)
    {
        List<BandSpectrum> spectra = [];
        foreach (CoarseTrial[] trials in Traces.Conditions)
        {
            if (BandSpectrum.Of(fluctuationsOf(trials), Traces, cancellation) is not { } spectrum || !Fluctuates(spectrum))
            {
                return null;
            }

            spectra.Add(spectrum);
        }

        return [.. spectra];
    }

    private static bool Fluctuates(BandSpectrum spectrum)
    {
        // Identical trials leave the rounding error of their mean, which is far below the quietest amplifier.
        const double Rounding = 1e-13;
        return spectrum.Density.Min() > 0 && spectrum.Density.Max() > Rounding;
    }

    private static (double[] MeanQ, double[] Errors) MeanOfOne(BandSpectrum[] spectra, double weight)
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
