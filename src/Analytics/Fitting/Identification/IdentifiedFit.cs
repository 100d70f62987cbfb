using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Fitting.Identification;

/// <summary>The fit of those parameters that the data determine. The others are held.</summary>
/// <param name="Fit">Null when nothing could be measured.</param>
/// <param name="Intervals">Of the fitted parameters. They cover what the fits with more parameters free had found too.</param>
/// <param name="Refusals">The parameters that were not fitted.</param>
internal sealed record IdentifiedFit(
    NeuronFit? Fit, IReadOnlyDictionary<Target, Interval> Intervals, IReadOnlyDictionary<Target, Refusal> Refusals)
{
    /// <summary>A parameter counts as identified when its interval lies within this factor of its value.</summary>
    public const double WidestFactor = 3;

    // Under a doubtful resting potential the search starts with at least this depolarisation, since it needs some mean.
    private const double LeastStartMv = 0.5;

    // The spectrum depends a little on the resting potential, so it is measured again if the mean moves by more than this share.
    private const double RestTolerance = 0.05;
    private const int MostRestRounds = 3;

    // A mean this many standard errors above zero is input, and so is a rate whose mean square exceeds its squared mean this
    // much.
    private const double SureErrors = 3;
    private const double SureModulation = 1.2;

    private static readonly Target Size = new(FreeParameter.QuantalConductance), Spread = new(FreeParameter.AmplitudeCv);

    public static IdentifiedFit Run(
        FluctuationData? data, NeuronModel neuron, IEnumerable<FreeParameter> wanted, SizePrior prior,
            CancellationToken cancellation)
    {
        List<Target> free = [.. wanted.Distinct().SelectMany(parameter => TargetsOf(parameter, neuron))];
        Dictionary<Target, Refusal> refusals = [];
        void Refuse(Refusal why, Predicate<Target> which)
        {
            free.FindAll(which).ForEach(target => refusals[target] = why);
            free.RemoveAll(which);
        }

        Refuse(Refusal.NoSuchParameter, target =>
            target.Parameter == FreeParameter.Rise && neuron.Synapses[target.Synapse].Kernel.Shape != KernelShape.Biexponential);
        Refuse(Refusal.NeedsOneSynapse, target => neuron.Synapses.Count > 1 && target.Parameter == FreeParameter.AmplitudeCv
            && free.Contains(target with { Parameter = FreeParameter.QuantalConductance }));
        if (data?.Measure(neuron, cancellation) is not { } first)
        {
            Refuse(Refusal.TooLittleData, _ => true);
            return new IdentifiedFit(null, new Dictionary<Target, Interval>(), refusals);
        }

        bool separatesSize = neuron.Synapses.Count == 1 && free.Contains(Size);
        Refuse(Refusal.NoMeanConductance, target => first.MeanQ[target.Synapse] <= 0 && !(separatesSize && prior.RestSdMv > 0));
        IdentifiedFit result = separatesSize && free.Count > 0
            ? WithSize(data, first, free, prior, cancellation)
            : ParameterElimination.Run(data, neuron, free, cancellation);
        return result with { Refusals = refusals.Concat(result.Refusals).ToDictionary() };
    }

    private static IEnumerable<Target> TargetsOf(FreeParameter parameter, NeuronModel neuron) =>
        parameter == FreeParameter.TimeConstant ? [new(parameter)] : neuron.Synapses.Select((_, j) => new Target(parameter, j));

    /// <summary>Fits the spectrum, and takes its level apart by <see cref="SizeEstimate"/>.</summary>
    private static IdentifiedFit WithSize(
        FluctuationData data, MeasuredSpectra first, List<Target> free, SizePrior prior, CancellationToken cancellation)
    {
        NeuronModel stated = first.Model.Neuron;
        bool cvIsFree = free.Remove(Spread);
        double restMv = stated.Membrane.RestingPotentialMv, depolarisationMv = first.MeanQ[0] * Math.Abs(first.ForceMv);
        double shortfallMv = prior.RestSdMv > 0 ? Math.Max(LeastStartMv - depolarisationMv, 0) : 0;
        IdentifiedFit Refused(Refusal why)
        {
            IdentifiedFit noise = ParameterElimination.Run(data, stated, [], cancellation);
            return noise with { Refusals = (cvIsFree ? free.Append(Spread) : free).ToDictionary(target => target, _ => why) };
        }

        NeuronModel neuron = WithRest(stated, restMv - Math.Sign(first.ForceMv) * shortfallMv);
        bool isRuledOut = false;
        for (int round = 1; ; round++)
        {
            IdentifiedFit spectral = ParameterElimination.Run(data, neuron, [.. free], cancellation);
            if (spectral.Fit is not { } fit || spectral.Refusals.ContainsKey(Size))
            {
                return Refused(spectral.Refusals[Size]);
            }

            isRuledOut = round == 1 ? fit.Skew is { RulesOutEvents: true } : isRuledOut;
            var size = SizeEstimate.Of(fit, cvIsFree, prior, restMv);
            double movedMv = size.RestMv.Value - neuron.Membrane.RestingPotentialMv;
            if (round < MostRestRounds
                && Math.Abs(movedMv) > RestTolerance * Math.Abs(fit.Measured.MeanQ[0] * fit.Measured.ForceMv))
            {
                neuron = WithRest(neuron, size.RestMv.Value);
                continue;
            }

            double meanSdMv = double.Hypot(prior.RestSdMv, first.MeanQErrors[0] * first.ForceMv);
            bool hasMean = prior.VarianceFollowsMean
                ?? (depolarisationMv > SureErrors * meanSdMv
                || (!data.Traces.AreBlocks && data.VarianceInflation > SureModulation));
            bool showsEvents = prior.AreaMs is not null || fit.Skew is { ShowsEvents: true } || (hasMean && !isRuledOut);
            return !showsEvents ? Refused(Refusal.NoSignOfEvents)
                : size.AreaMs.High > WidestFactor * size.AreaMs.Value ? Refused(Refusal.NotIdentifiable)
                : Adopt(spectral, fit, size, cvIsFree);
        }
    }

    private static IdentifiedFit Adopt(IdentifiedFit spectral, NeuronFit fit, SizeEstimate size, bool cvIsFree)
    {
        NeuronFit revised = fit.With(size, cvIsFree);

        // The quantal conductance is the area over the decay, and has the further error that the spectrum gives it by that.
        Interval own = spectral.Intervals[Size];
        double spectralHalfWidth = LogEstimate.Within(Size.ValueIn(fit.Neuron), own.Low, own.High).HalfWidth;
        double variance = Math.Pow(size.AreaMs.HalfWidth, 2) + Math.Pow(spectralHalfWidth, 2) - Math.Pow(fit.AreaErrors[0], 2);
        Dictionary<Target, Interval> intervals = new(spectral.Intervals)
        {
            [Size] = Interval.About(
                Size.ValueIn(revised.Neuron), Math.Sqrt(Math.Max(variance, Math.Pow(size.AreaMs.HalfWidth / 2, 2)))),
        };
        if (cvIsFree)
        {
            intervals[Spread] = size.Cv.Interval;
        }

        return new IdentifiedFit(revised, intervals, spectral.Refusals);
    }

    private static NeuronModel WithRest(NeuronModel neuron, double restMv) =>
        neuron with { Membrane = neuron.Membrane with { RestingPotentialMv = restMv } };
}
