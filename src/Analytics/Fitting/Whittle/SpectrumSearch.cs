using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Fitting.Whittle;

/// <summary>Chooses the starting points and bounds of a spectral fit, and whether it needs slow baseline variation.</summary>
internal static class SpectrumSearch
{
    // The deviance by which a less expected model must win. The slow term's two parameters gain as much by chance in about 1% of
    // recordings.
    private const double DecisiveDeviance = 8;

    // Bounds on kinetics and the time constant. Faster is beyond any fitted band, and slower is lost with a segment's trend.
    private const double ShortestMs = 0.05;
    private const double LongestMs = 500;
    private const double ShortestTimeConstantMs = 0.5;

    // Bounds on sizes and noise levels lie far outside physiology, and only keep the exponentials finite.
    private const double SmallestSizeNs = 1e-5;
    private const double LargestSizeNs = 1e4;
    private const double LowestLogLevel = -60;
    private const double HighestLogLevel = 20;

    // The centres of weak priors, for the usual case that the amplifier's filter lies above the fitted band and cannot be seen.
    private const double UsualCornerKHz = 2;
    private const double UsualNoiseOrder = 4;

    // That of a baseline which wanders as a random walk.
    private const double UsualSlowExponent = 2;

    // A free decay is also searched from about three times shorter and longer.
    private const double LogDecayShift = 1.2;

    /// <param name="model">Its neuron gives the fixed values, and the start for the others.</param>
    /// <param name="free">The indices of the synaptic and membrane parameters to fit. Noise is always fitted.</param>
    /// <param name="inflation">How much a changing rate raises the sampling variance of the spectrum.</param>
    /// <param name="near">A fit of nearly the same data to continue from, keeping its choice about slow variation.</param>
    public static WhittleFit Run(SpectrumModel model, IReadOnlyCollection<int> free, double inflation, WhittleFit? near = null)
    {
        double[] start = Start(model, free, near);
        Unknown[] plain =
        [
            .. free.Order().Select(index => Bounds(model, index, free, start)),
            new(model.NoiseLevelIndex, LowestLogLevel, HighestLogLevel),
            new(model.NoiseCornerIndex, LogOmega(kHz: 0.25), LogOmega(kHz: 100), PriorMean: LogOmega(UsualCornerKHz), PriorSd: 1),
            new(model.NoiseOrderIndex, Low: 2, High: 10, PriorMean: UsualNoiseOrder, PriorSd: 2),
        ];
        Unknown[] withSlow =
        [
            .. plain,
            new(model.SlowLevelIndex, LowestLogLevel, HighestLogLevel),
            new(model.SlowExponentIndex, Low: 1, High: 4, PriorMean: UsualSlowExponent, PriorSd: 1),
        ];
        if (near is not null)
        {
            Unknown[] unknowns = model.HasSlowNoise(start) ? withSlow : plain;
            return WithRiseFirst(WhittleFit.Search(model, unknowns, start));
        }

        int[] decays = [.. free.Where(model.IsDecay)];
        double[] shifts = decays.Length > 0 ? [0, -LogDecayShift, LogDecayShift] : [0];
        double[][] starts = Array.ConvertAll(shifts, shift => WithSizesMatched(model, free, Shifted(start, decays, shift)));
        WhittleFit simple = Best(model, plain, starts);
        WhittleFit slow = Best(model, withSlow, [WithSlowTerm(model, simple.Values), WithSlowTerm(model, starts[0])]);
        bool needsSlowNoise = simple.Deviance - slow.Deviance > DecisiveDeviance * inflation;
        WhittleFit chosen = WithRiseFirst(needsSlowNoise ? slow : simple);
        return free.Contains(model.TimeConstantIndex) && decays is [var decay]
            ? KeepStartingOrder(chosen, start, decay, inflation)
            : chosen;
    }

    /// <summary>
    /// The membrane's effective time constant and a decay can change places with little or no change of the spectrum. Unless the
    /// data clearly say otherwise, they keep the order in which they started.
    /// </summary>
    private static WhittleFit KeepStartingOrder(WhittleFit fit, double[] start, int decay, double inflation)
    {
        SpectrumModel model = fit.Model;
        double LogRatio(double[] values) => values[model.TimeConstantIndex] - Math.Log(1 + model.TotalQ) - values[decay];
        double logRatio = LogRatio(fit.Values);
        if (logRatio * LogRatio(start) >= 0)
        {
            return fit;
        }

        int[] sizes = [.. fit.Unknowns.Select(unknown => unknown.Index).Where(model.IsSize)];
        double[] mirrored = Shifted(Shifted(fit.Values, [decay], logRatio), [model.TimeConstantIndex, .. sizes], -logRatio);
        WhittleFit other = WithRiseFirst(WhittleFit.Search(model, fit.Unknowns, mirrored));
        return other.Deviance < fit.Deviance + DecisiveDeviance * inflation ? other : fit;
    }

    private static WhittleFit Best(SpectrumModel model, Unknown[] unknowns, double[][] starts) =>
        starts.Select(start => WhittleFit.Search(model, unknowns, start)).MinBy(fit => fit.Deviance)!;

    private static double LogOmega(double kHz) => Math.Log(2 * Math.PI * kHz);

    private static double[] Shifted(double[] values, IEnumerable<int> indices, double shift) =>
        [.. values.Select((value, index) => indices.Contains(index) ? value + shift : value)];

    private static double[] Start(SpectrumModel model, IReadOnlyCollection<int> free, WhittleFit? near)
    {
        var values = new double[model.Length];
        for (int j = 0; j < model.Neuron.Synapses.Count; j++)
        {
            Synapse synapse = model.Neuron.Synapses[j];
            double size = synapse.QuantalConductanceNs * (1 + synapse.AmplitudeCv * synapse.AmplitudeCv);
            values[SpectrumModel.SizeIndex(j)] = Math.Log(size);
            values[SpectrumModel.DecayIndex(j)] = Math.Log(synapse.Kernel.DecayMs);

            // Where rise equals decay the likelihood is level in their difference, and the search could not leave.
            double longestRiseMs = synapse.Kernel.DecayMs / (free.Contains(SpectrumModel.RiseIndex(j)) ? 2 : 1);
            values[SpectrumModel.RiseIndex(j)] = Math.Log(Math.Clamp(synapse.Kernel.RiseMs, 1e-6 * longestRiseMs, longestRiseMs));
        }

        values[model.TimeConstantIndex] = Math.Log(model.Neuron.Membrane.TimeConstantMs);
        double highest = model.Omegas[^1];
        values[model.NoiseLevelIndex] = Math.Log(model.Measured[^1] / 2 / model.NoiseGain(model.Spectra.Count - 1, highest));
        values[model.NoiseCornerIndex] = LogOmega(UsualCornerKHz);
        values[model.NoiseOrderIndex] = UsualNoiseOrder;
        values[model.SlowLevelIndex] = double.NegativeInfinity;
        values[model.SlowExponentIndex] = UsualSlowExponent;
        if (near is null)
        {
            return values;
        }

        bool IsSearched(int index) => index > model.TimeConstantIndex || free.Contains(index);
        return [.. values.Select((value, index) => IsSearched(index) ? near.Values[index] : value)];
    }

    private static Unknown Bounds(SpectrumModel model, int index, IReadOnlyCollection<int> free, double[] start)
    {
        if (index == model.TimeConstantIndex)
        {
            return new(index, Math.Log(ShortestTimeConstantMs), Math.Log(LongestMs));
        }

        if (model.IsSize(index))
        {
            return new(index, Math.Log(SmallestSizeNs), Math.Log(LargestSizeNs));
        }

        int j = SpectrumModel.SynapseAt(index);
        int decay = SpectrumModel.DecayIndex(j);
        int rise = SpectrumModel.RiseIndex(j);
        if (model.Neuron.Synapses[j].Kernel.Shape != KernelShape.Biexponential || free.Contains(decay) == free.Contains(rise))
        {
            return new(index, Math.Log(ShortestMs), Math.Log(LongestMs));
        }

        // The free one of rise and decay must not pass the fixed one.
        return index == decay
            ? new(index, start[rise], Math.Max(Math.Log(LongestMs), start[index]))
            : new(index, Math.Min(Math.Log(ShortestMs), start[index]), start[decay]);
    }

    /// <summary>Brings the free sizes to the level of the lower half of the bands, however far off they were given.</summary>
    private static double[] WithSizesMatched(SpectrumModel model, IReadOnlyCollection<int> free, double[] values)
    {
        double[] total = model.Total(values);
        double[] noise = model.Noise(values);
        IEnumerable<int> lowerHalf = Enumerable.Range(0, model.Spectra[0].Omegas.Length / 2);
        double shift = Math.Log(lowerHalf.Select(b => model.Measured[b] / (total[b] - noise[b])).Median());
        return double.IsFinite(shift) ? Shifted(values, free.Where(model.IsSize), shift) : values;
    }

    /// <summary>Starts the slow term at about a tenth of the lowest band.</summary>
    private static double[] WithSlowTerm(SpectrumModel model, double[] values)
    {
        double[] changed = [.. values];
        changed[model.SlowLevelIndex] = 0;
        changed[model.SlowLevelIndex] = Math.Log(0.1 * model.Measured[0] / model.NoiseAt(changed, 0, model.Omegas[0]));
        return changed;
    }

    /// <summary>The spectrum is the same with rise and decay exchanged, so the longer of the two is named the decay.</summary>
    private static WhittleFit WithRiseFirst(WhittleFit fit)
    {
        double[] values = fit.Values;
        for (int j = 0; j < fit.Model.Neuron.Synapses.Count; j++)
        {
            int size = SpectrumModel.SizeIndex(j);
            int decay = SpectrumModel.DecayIndex(j);
            int rise = SpectrumModel.RiseIndex(j);
            if (fit.Model.Neuron.Synapses[j].Kernel.Shape == KernelShape.Biexponential && values[rise] > values[decay])
            {
                values[size] += fit.Unknowns.Any(unknown => unknown.Index == size) ? values[decay] - values[rise] : 0;
                (values[decay], values[rise]) = (values[rise], values[decay]);
                fit = WhittleFit.Search(fit.Model, fit.Unknowns, values);
                values = fit.Values;
            }
        }

        return fit;
    }
}
