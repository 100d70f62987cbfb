using RecordingPipeline.Analytics.Comparing;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Fitting.Identification;

/// <summary>
/// Chooses the kernel's shape and the band of frequencies for the fit. In a cell with dendrites, near events are fast and far
/// ones slow, so at high frequency the near ones alone are seen. The fit then keeps to a band in which they look alike.
/// </summary>
/// <param name="dataUpTo">The fluctuations below a frequency in Hz.</param>
/// <param name="highestHz">The most that may be used.</param>
/// <param name="free">Without the rise, which is free if the shape that is chosen has one.</param>
/// <param name="prior">What else is known.</param>
/// <param name="cancellation">Stops the fit.</param>
internal sealed class DefaultFit(
    Func<double, FluctuationData?> dataUpTo, double highestHz, IReadOnlyList<FreeParameter> free, SizePrior prior,
    CancellationToken cancellation)
{
    // About the corner of the spread of charge in a pyramidal cell, and the error that is left in the size below it.
    private const double SlowBandHz = 100;
    private const double DendriteLogSd = 0.15;

    // Synapses all over a tree never give equal events, and the near ones exaggerate the skew, so the prior counts for more.
    private const double DendriteCvSd = 0.15;

    // The time constant shows only at the lowest frequencies, which wander and sag bend by about this much in a real cell.
    private const double SlowBandLogSd = 0.2;

    // A smaller change of the time constant is not worth another fit.
    private const double LeastShift = 0.01;

    // Another shape must lower the AIC by this much, and the spectrum must depart at this level to count as that of dendrites.
    private const double ClearlyBetterAic = 4;
    private const double DepartureLevel = 0.002;

    /// <param name="neuron">Where the search starts.</param>
    /// <param name="mayChooseShape">Whether the kernel's shape is only assumed.</param>
    /// <param name="hasDendrites">Whether steps of current have shown charge spreading.</param>
    public IdentifiedFit Run(NeuronModel neuron, bool mayChooseShape, bool hasDendrites)
    {
        if (!hasDendrites)
        {
            IdentifiedFit wide = Fit(highestHz, neuron, mayChooseShape, prior);
            if (wide.Fit is not { Free.Count: > 0 } fit || !(SpectrumTest.Run(fit)?.PValue < DepartureLevel))
            {
                return wide;
            }
        }

        SizePrior dendritic = prior with { ModelLogSd = DendriteLogSd, Cv = prior.Cv is var (cv, _) ? (cv, DendriteCvSd) : null };
        return Fit(Math.Min(SlowBandHz, highestHz), neuron, mayChooseShape, dendritic);
    }

    /// <summary>
    /// The spectrum shows the membrane's time constant only weakly. It is averaged, by precision, with what cells are known to
    /// have, and the rest is fitted again under that. The intervals stay as wide as they were with it free.
    /// </summary>
    private IdentifiedFit Fit(FluctuationData? data, NeuronModel neuron, IReadOnlyList<FreeParameter> wanted, SizePrior known)
    {
        Target tau = new(FreeParameter.TimeConstant);
        IdentifiedFit loose = IdentifiedFit.Run(data, neuron, wanted, known, cancellation);
        if (loose.Refusals.GetValueOrDefault(new(FreeParameter.QuantalConductance)) == Refusal.NotIdentifiable
            && wanted.Contains(tau.Parameter))
        {
            // The size's interval then covers what the assumed time constant might be.
            return IdentifiedFit.Run(data, neuron, wanted.Except([tau.Parameter]), known, cancellation);
        }

        if (loose.Fit is not { } fit || !loose.Intervals.TryGetValue(tau, out Interval interval)
            || known.TimeConstantMs is not { } usual)
        {
            return loose;
        }

        double averageMs = LogEstimate.Within(tau.ValueIn(fit.Neuron), interval.Low, interval.High)
            .Widened(SlowBandLogSd).CombinedWith(usual).Value;
        if (Math.Abs(averageMs / tau.ValueIn(fit.Neuron) - 1) < LeastShift)
        {
            return loose;
        }

        NeuronModel start = fit.FromSpectrumAlone with { Membrane = neuron.Membrane with { TimeConstantMs = averageMs } };
        IdentifiedFit held = IdentifiedFit.Run(data, start, wanted.Except([tau.Parameter]), known, cancellation);
        return held.Fit is { } refit && loose.Intervals.Keys.All(target => target == tau || held.Intervals.ContainsKey(target))
            ? loose with
            {
                Fit = refit.WithErrorsOf(fit),
                Intervals = loose.Intervals.ToDictionary(
                    entry => entry.Key, entry => entry.Value.Covering(held.Intervals.GetValueOrDefault(entry.Key, entry.Value))),
            }
            : loose;
    }

    private IdentifiedFit Fit(double frequencyHz, NeuronModel neuron, bool mayChooseShape, SizePrior known)
    {
        FluctuationData? data = dataUpTo(frequencyHz);
        IdentifiedFit first = Fit(data, neuron, free, known);
        if (!mayChooseShape || first.Fit is not { Free.Count: > 0, Neuron.Synapses: [var fitted] } fit
            || KernelRanking.Of(fit) is not [var best, ..] ranking
            || ranking.First(rank => rank.Shape == fitted.Kernel.Shape).DeltaAic < ClearlyBetterAic)
        {
            return first;
        }

        // A rise that cannot be told from none is not worth its error.
        best = ranking.FirstOrDefault(rank => rank.Shape == KernelShape.Exponential && rank.DeltaAic < ClearlyBetterAic) ?? best;
        Kernel kernel = best.RiseMs is { } riseMs ? Kernel.Biexponential(riseMs, best.DecayMs) : Kernel.Exponential(best.DecayMs);
        IdentifiedFit second = Fit(
            data,
            neuron with { Synapses = [neuron.Synapses[0] with { Kernel = kernel }] },
            best.RiseMs is null ? free : [.. free, FreeParameter.Rise],
            known);
        return second.Fit is { Free.Count: > 0 } ? second : first;
    }
}
