using RecordingPipeline.Analytics.Fitting.ThirdCumulant;
using RecordingPipeline.Analytics.Fitting.Whittle;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Fitting.Identification;

/// <summary>A neuron fitted to a recording's fluctuations, with the intervals of the parameters that were free.</summary>
internal sealed class NeuronFit
{
    // The inversion needs the membrane that the fit gives, so the two are iterated. A fit that needs more has not converged.
    private const int MostRounds = 8;

    // These search from several starts, since the first membrane may be far off. Later rounds continue from the one before.
    private const int MultistartRounds = 2;

    // Relative changes in a round, each small beside the parameter's usual error. That of the resting potential is relative to
    // the depolarisation.
    private const double TimeConstantTolerance = 0.005;
    private const double RestTolerance = 0.02;
    private const double SynapseTolerance = 0.05;

    private readonly Lazy<PulseMoments> pulses;
    private readonly Lazy<EventSkew?> skew;
    private readonly Dictionary<Target, Interval> intervals;

    private NeuronFit(
        FluctuationData data,
        MeasuredSpectra measured,
        WhittleFit spectrum,
        IReadOnlyList<Target> free,
        bool restIsFree,
        CancellationToken cancellation)
    {
        (Data, Measured, Spectrum, Free, RestIsFree) = (data, measured, spectrum, free, restIsFree);
        NeuronModel start = measured.Model.Neuron;
        Synapse[] synapses = [.. start.Synapses.Select(FromSpectrum)];
        Neuron = start with { Membrane = FromSpectrum(start.Membrane), Synapses = synapses };
        Errors = new FitErrors(spectrum, data.VarianceInflation, [.. synapses.Select(measured.LevelVariance)]);
        AreaErrors = [.. synapses.Select((_, j) => AreaError(j))];
        intervals = free.ToDictionary(target => target, IntervalFromSpectrum);

        double meanVariance = restIsFree ? 0 : measured.MeanVariance(synapses[0], 0);
        pulses = new(() => new PulseMoments(spectrum, data.Traces, cancellation));
        skew = new(() => synapses.Length > 1 ? null : EventSkew.Of(Pulses, spectrum, Errors, meanVariance));
        if (CvIsFromSkew)
        {
            Neuron = WithCvFromSkew();
        }
        else if (restIsFree)
        {
            Neuron = WithRestFromSkew();
        }
    }

    public FluctuationData Data { get; }

    public MeasuredSpectra Measured { get; }

    public WhittleFit Spectrum { get; }

    public FitErrors Errors { get; }

    public IReadOnlyList<Target> Free { get; }

    /// <summary>Whether the third cumulant gives the size, so that the mean gives the resting potential instead.</summary>
    public bool RestIsFree { get; }

    /// <summary>Whether size and cv are both free, so that the third cumulant must tell them apart.</summary>
    public bool CvIsFromSkew => IsFree(FreeParameter.AmplitudeCv) && IsFree(FreeParameter.QuantalConductance);

    public NeuronModel Neuron { get; }

    public IReadOnlyDictionary<Target, Interval> Intervals => intervals;

    /// <summary>Null unless the resting potential was free and could be found.</summary>
    public Interval? RestMv { get; private set; }

    /// <summary>Per synapse, the relative 95% error that the fitted parameters give the rate.</summary>
    public double[] AreaErrors { get; }

    public bool Converged { get; private set; }

    public PulseMoments Pulses => pulses.Value;

    public EventSkew? Skew => skew.Value;

    /// <summary>Refits until the fluctuations were recovered under the fitted membrane. Null if nothing is measurable.</summary>
    public static NeuronFit? Run(
        FluctuationData data,
        NeuronModel neuron,
        IReadOnlyList<Target> free,
        bool restIsFree,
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
            fit = new NeuronFit(data, measured, spectrum, free, restIsFree, cancellation);
            if (!spectrum.Converged || fit.IsFixedPoint())
            {
                fit.Converged = spectrum.Converged;
                break;
            }
        }

        return fit;
    }

    private bool IsFree(FreeParameter parameter, int synapse = 0) => Free.Contains(new(parameter, synapse));

    private bool IsFixedPoint()
    {
        NeuronModel before = Measured.Model.Neuron;
        double forceMv = Measured.Model.Spectra[0].Source.DrivingForcesMv.Where(f => !double.IsNaN(f)).DefaultIfEmpty().Average();
        double restShiftMv = Neuron.Membrane.RestingPotentialMv - before.Membrane.RestingPotentialMv;

        bool IsSteady(Target target) =>
            Math.Abs(target.ValueIn(Neuron) - target.ValueIn(before)) <= SynapseTolerance * target.ValueIn(before);

        return Math.Abs(Neuron.Membrane.TimeConstantMs / before.Membrane.TimeConstantMs - 1) < TimeConstantTolerance
            && Math.Abs(restShiftMv) <= RestTolerance * Math.Abs(Measured.MeanQ[0] * forceMv)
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

    /// <summary>1 + cv^2 is 1 / (2 - ratio), so a ratio whose interval reaches 2 allows any cv.</summary>
    private NeuronModel WithCvFromSkew()
    {
        Target cv = new(FreeParameter.AmplitudeCv);
        double halfWidth = Skew is null ? double.PositiveInfinity : Tails.Student95(Skew.DegreesOfFreedom) * Skew.RatioError;
        double ratio = Skew?.Ratio ?? 1;
        if (ratio + halfWidth >= 2)
        {
            intervals[cv] = new Interval(0, double.PositiveInfinity);
            return Neuron;
        }

        static double CvAt(double ratio) => Math.Sqrt(1 / (2 - Math.Max(ratio, 1)) - 1);
        double allowedRatio = Math.Max(ratio, 1);
        double quantalNs = Math.Exp(Spectrum.Values[SpectrumModel.SizeIndex(0)]) * (2 - allowedRatio);
        double spreadError = halfWidth / (2 - allowedRatio);
        double sizeError = double.Hypot(Errors.HalfWidth(SpectrumModel.SizeIndex(0)), spreadError);
        intervals[cv] = new Interval(CvAt(ratio - halfWidth), CvAt(allowedRatio + halfWidth));
        intervals[new(FreeParameter.QuantalConductance)] = Interval.About(quantalNs, sizeError);
        AreaErrors[0] = double.Hypot(AreaErrors[0], spreadError);
        Synapse synapse = Neuron.Synapses[0] with { QuantalConductanceNs = quantalNs, AmplitudeCv = CvAt(ratio) };
        return Neuron with { Synapses = [synapse] };
    }

    /// <summary>The ratio grows with the mean conductance, so the resting potential is moved until the ratio is right.</summary>
    private NeuronModel WithRestFromSkew()
    {
        if (Skew is not { ShowsEvents: true } skew)
        {
            return Neuron;
        }

        Synapse synapse = Neuron.Synapses[0];
        double excess = skew.Ratio / EventSkew.RatioFor(synapse.AmplitudeCv);
        double quantalNs = synapse.QuantalConductanceNs * excess;
        IEnumerable<double> forcesMv = Measured.Model.Spectra.SelectMany(spectrum => spectrum.Source.DrivingForcesMv);
        double forceMv = 1 / Curve.MeanOfPresent([.. forcesMv.Select(force => 1 / force)]);
        double depolarisationMv = Measured.MeanQ[0] * forceMv;
        double restMv = Neuron.Membrane.RestingPotentialMv + depolarisationMv * (1 - 1 / excess);

        double quantile = Tails.Student95(skew.DegreesOfFreedom);
        double skewErrorMv = depolarisationMv / excess * skew.RatioError / skew.Ratio;
        double restErrorMv = quantile * double.Hypot(skewErrorMv, Measured.MeanQErrors[0] * forceMv);
        RestMv = new Interval(restMv - restErrorMv, restMv + restErrorMv);
        intervals[new(FreeParameter.QuantalConductance)] = Interval.About(quantalNs, quantile * skew.SizeError);
        AreaErrors[0] = quantile * (skew.AreaError + skew.RatioError / skew.Ratio);
        return Neuron with
        {
            Membrane = Neuron.Membrane with { RestingPotentialMv = restMv },
            Synapses = [synapse with { QuantalConductanceNs = quantalNs }],
        };
    }
}
