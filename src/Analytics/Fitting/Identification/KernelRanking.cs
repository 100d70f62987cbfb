using RecordingPipeline.Analytics.Fitting.Whittle;
using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Fitting.Identification;

/// <summary>A kernel shape fitted on its own, with its AIC less the best one's.</summary>
internal sealed record KernelRank(
    KernelShape Shape, double DeltaAic, double QuantalConductanceNs, double DecayMs, double? RiseMs);

/// <summary>Fits each kernel shape to the same spectrum, with its size and kinetics free.</summary>
internal static class KernelRanking
{
    /// <summary>Best first. Empty unless there is one synapse type with a mean conductance above zero.</summary>
    public static IReadOnlyList<KernelRank> Of(NeuronFit fit)
    {
        if (fit.Neuron.Synapses is not [var synapse] || fit.Measured.MeanQ[0] <= 0)
        {
            return [];
        }

        double decayMs = synapse.Kernel.DecayMs;
        Kernel[] kernels = [Kernel.Exponential(decayMs), Kernel.Alpha(decayMs), Kernel.Biexponential(decayMs / 4, decayMs)];
        KernelRank[] ranks = kernels
            .Append(synapse.Kernel)
            .DistinctBy(kernel => kernel.Shape)
            .Select(kernel => FitShape(fit, synapse with { Kernel = kernel }))
            .OrderBy(rank => rank.DeltaAic)
            .ToArray();
        return [.. ranks.Select(rank => rank with { DeltaAic = rank.DeltaAic - ranks[0].DeltaAic })];
    }

    /// <summary>The rank holds the AIC itself, until the best is known.</summary>
    private static KernelRank FitShape(NeuronFit fit, Synapse synapse)
    {
        SpectrumModel fitted = fit.Measured.Model;
        NeuronModel neuron = fitted.Neuron with { Synapses = [synapse] };
        var model = new SpectrumModel(fit.Data.Traces, neuron, fitted.Spectra, fitted.TotalQ);
        bool rises = synapse.Kernel.Shape == KernelShape.Biexponential;
        List<int> free = [SpectrumModel.SizeIndex(0), SpectrumModel.DecayIndex(0)];
        if (rises)
        {
            free.Add(SpectrumModel.RiseIndex(0));
        }

        WhittleFit best = SpectrumSearch.Run(model, free, fit.Data.VarianceInflation);
        Kernel found = model.KernelAt(best.Values, 0);
        double aic = best.Deviance / fit.Data.VarianceInflation + 2 * best.Unknowns.Count;
        double quantalNs = Math.Exp(best.Values[SpectrumModel.SizeIndex(0)]) / (1 + synapse.AmplitudeCv * synapse.AmplitudeCv);
        return new KernelRank(synapse.Kernel.Shape, aic, quantalNs, found.DecayMs, rises ? found.RiseMs : null);
    }
}
