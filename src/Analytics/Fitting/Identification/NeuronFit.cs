using RecordingPipeline.Analytics.Fitting.ThirdCumulant;
using RecordingPipeline.Analytics.Fitting.Whittle;
using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Fitting.Identification;

/// <summary>A neuron fitted to a recording's fluctuations, with the intervals of the parameters that were free.</summary>
internal sealed class NeuronFit
{
    // The inversion needs the membrane that the fit gives, so the two are iterated. A fit that needs more has not converged.
    private const int MostRounds = 8;

    // These search from several starts, since the first membrane may be far off. Later rounds continue from the one before.
    private const int MultistartRounds = 2;

    // Relative changes in a round, each small beside the parameter's usual error.
    private const double TimeConstantTolerance = 0.005;
    private const double SynapseTolerance = 0.05;

    private readonly Lazy<PulseMoments> pulses;
    private readonly Lazy<EventSkew?> skew;
    private readonly Dictionary<Target, Interval> intervals;

    private NeuronFit(
        FluctuationData data,
        MeasuredSpectra measured,
        WhittleFit spectrum,
        IReadOnlyList<Target> free,
        CancellationToken cancellation)
    {
        (Data, Measured, Spectrum, Free) = (data, measured, spectrum, free);
        NeuronModel start = measured.Model.Neuron;
        Synapse[] synapses = [.. start.Synapses.Select(FromSpectrum)];
        Neuron = FromSpectrumAlone = start with { Membrane = FromSpectrum(start.Membrane), Synapses = synapses };
        Errors = new FitErrors(spectrum, data.VarianceInflation, [.. synapses.Select(measured.LevelVariance)]);
        AreaErrors = [.. synapses.Select((_, j) => AreaError(j))];
        intervals = free.ToDictionary(target => target, IntervalFromSpectrum);

        double meanVariance = measured.MeanVariance(synapses[0], 0);
        pulses = new(() => new PulseMoments(spectrum, data.Traces, cancellation));
        skew = new(() => synapses.Length > 1 ? null : EventSkew.Of(Pulses, spectrum, Errors, meanVariance));
    }

    public FluctuationData Data { get; }

    public MeasuredSpectra Measured { get; }

    public WhittleFit Spectrum { get; }

    public FitErrors Errors { get; }

    public IReadOnlyList<Target> Free { get; }

    /// <summary>Whether the third cumulant helped to give the size.</summary>
    public bool UsedSkew { get; private set; }

    /// <summary>What the spectrum gives with the spread of sizes and the resting potential held.</summary>
    public NeuronModel FromSpectrumAlone { get; }

    public NeuronModel Neuron { get; private set; }

    public IReadOnlyDictionary<Target, Interval> Intervals => intervals;

    /// <summary>Null unless the resting potential was free and could be found.</summary>
    public Interval? RestMv { get; private set; }

    /// <summary>Per synapse, the relative 95% error that the fitted parameters give the rate.</summary>
    public double[] AreaErrors { get; private set; }

    public bool Converged { get; private set; }

    public PulseMoments Pulses => pulses.Value;

    public EventSkew? Skew => skew.Value;

    /// <summary>Refits until the fluctuations were recovered under the fitted membrane. Null if nothing is measurable.</summary>
    public static NeuronFit? Run(
        FluctuationData data,
        NeuronModel neuron,
        IReadOnlyList<Target> free,
        WhittleFit? near,
        CancellationToken cancellation)
    {
        NeuronFit? fit = null;
        for (int round = 0; round < MostRounds; round++, neuron = fit.Neuron)
        {
            if (data.Measure(neuron, cancellation) is not { } measured)
            {
                return null;
            }

            int[] indices = [.. free.Select(target => target.IndexIn(measured.Model)).Distinct()];
            WhittleFit? previous = round < MultistartRounds && near is null ? null : fit?.Spectrum ?? near;
            WhittleFit spectrum = SpectrumSearch.Run(measured.Model, indices, data.VarianceInflation, previous);
            fit = new NeuronFit(data, measured, spectrum, free, cancellation);
            if (!spectrum.Converged || fit.IsFixedPoint())
            {
                fit.Converged = spectrum.Converged;
                break;
            }
        }

        return fit;
    }

    /// <summary>The same fit of the spectrum, with its level taken apart.</summary>
    public NeuronFit With(SizeEstimate size, bool cvIsFree)
    {
        Synapse synapse = cvIsFree ? Neuron.Synapses[0] with { AmplitudeCv = size.Cv.Value } : Neuron.Synapses[0];
        double quantalNs = size.AreaMs.Value * Neuron.Membrane.LeakConductanceNs / synapse.Kernel.DecayMs;
        var copy = (NeuronFit)MemberwiseClone();
        copy.Neuron = Neuron with
        {
            Membrane = Neuron.Membrane with { RestingPotentialMv = size.RestMv.Value },
            Synapses = [synapse with { QuantalConductanceNs = quantalNs }],
        };
        (copy.AreaErrors, copy.RestMv, copy.UsedSkew) =
            ([size.AreaMs.HalfWidth], size.RestIsFitted ? size.RestMv.Interval : null, size.UsedSkew);
        return copy;
    }

    public NeuronFit WithErrorsOf(NeuronFit looser)
    {
        var copy = (NeuronFit)MemberwiseClone();
        copy.AreaErrors = looser.AreaErrors;
        return copy;
    }

    private bool IsFree(FreeParameter parameter, int synapse = 0) => Free.Contains(new(parameter, synapse));

    private bool IsFixedPoint()
    {
        NeuronModel before = Measured.Model.Neuron;
        bool IsSteady(Target target) =>
            Math.Abs(target.ValueIn(Neuron) - target.ValueIn(before)) <= SynapseTolerance * target.ValueIn(before);

        return Math.Abs(Neuron.Membrane.TimeConstantMs / before.Membrane.TimeConstantMs - 1) < TimeConstantTolerance
            && (before.Synapses.Count == 1 || Free.All(IsSteady));
    }

    private double AreaError(int j) =>
        Errors.HalfWidth(index => index == SpectrumModel.SizeIndex(j) || index == SpectrumModel.DecayIndex(j) ? 1 : 0);

    private Interval IntervalFromSpectrum(Target target)
    {
        double value = target.ValueIn(Neuron);
        double halfWidth = Errors.HalfWidth(target.IndexIn(Measured.Model));
        if (target.Parameter != FreeParameter.AmplitudeCv)
        {
            return Interval.About(value, halfWidth);
        }

        var (low, high) = Interval.About(1 + value * value, halfWidth);
        return new Interval(Math.Sqrt(Math.Max(low - 1, 0)), Math.Sqrt(high - 1));
    }

    private Membrane FromSpectrum(Membrane membrane) => IsFree(FreeParameter.TimeConstant)
        ? membrane with { TimeConstantMs = Math.Exp(Spectrum.Values[Measured.Model.TimeConstantIndex]) }
        : membrane;

    private Synapse FromSpectrum(Synapse synapse, int j)
    {
        double size = Math.Exp(Spectrum.Values[SpectrumModel.SizeIndex(j)]);
        if (IsFree(FreeParameter.Decay, j) || IsFree(FreeParameter.Rise, j))
        {
            synapse = synapse with { Kernel = Measured.Model.KernelAt(Spectrum.Values, j) };
        }

        if (IsFree(FreeParameter.QuantalConductance, j))
        {
            return synapse with { QuantalConductanceNs = size / (1 + synapse.AmplitudeCv * synapse.AmplitudeCv) };
        }

        return IsFree(FreeParameter.AmplitudeCv, j)
            ? synapse with { AmplitudeCv = Math.Sqrt(Math.Max(size / synapse.QuantalConductanceNs - 1, 0)) }
            : synapse;
    }
}
