using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Fitting.Identification;

/// <summary>How far the resting potential can be trusted, beside the depolarisation from which the size is inferred.</summary>
internal enum RestTrust
{
    Firm,

    /// <summary>Measured at another time, so it may have drifted by a millivolt or two.</summary>
    Measured,

    Guessed,
}

/// <summary>The fit of those parameters that the data determine. The others are held.</summary>
/// <param name="Fit">Null when nothing could be measured.</param>
/// <param name="Intervals">Of the fitted parameters. They cover what the fits with more parameters free had found too.</param>
/// <param name="Refusals">The parameters that were not fitted.</param>
internal sealed record IdentifiedFit(
    NeuronFit? Fit, IReadOnlyDictionary<Target, Interval> Intervals, IReadOnlyDictionary<Target, Refusal> Refusals)
{
    /// <summary>A parameter counts as identified when its interval lies within this factor of its value.</summary>
    public const double WidestFactor = 3;

    private const double RestDriftMv = 2;
    private const double HighestCv = 3;
    private const double NearShare = 0.5;

    // The loss of deviance at which a starting value counts as refuted.
    private const double Refuted = 6;

    private static readonly Target Size = new(FreeParameter.QuantalConductance);

    /// <summary>Whether the size hangs on a doubtful resting potential, with no clear third cumulant to bear it out.</summary>
    public bool SizeIsUnconfirmed { get; private init; }

    public static IdentifiedFit Run(
        FluctuationData? data,
        NeuronModel neuron,
        IEnumerable<FreeParameter> wanted,
        RestTrust rest,
        CancellationToken cancellation)
    {
        List<Target> free = [.. wanted.Distinct().SelectMany(parameter => TargetsOf(parameter, neuron))];
        Dictionary<Target, Refusal> refusals = [];

        void Refuse(Refusal why, Predicate<Target> which)
        {
            free.FindAll(which).ForEach(target => refusals[target] = why);
            free.RemoveAll(which);
        }

        bool LacksRise(Target target) =>
            target.Parameter == FreeParameter.Rise && neuron.Synapses[target.Synapse].Kernel.Shape != KernelShape.Biexponential;

        bool IsCvWithSize(Target target) =>
            target.Parameter == FreeParameter.AmplitudeCv
            && free.Contains(target with { Parameter = FreeParameter.QuantalConductance });

        Refuse(Refusal.NoSuchParameter, LacksRise);
        Refuse(Refusal.NeedsOneSynapse, target => neuron.Synapses.Count > 1 && IsCvWithSize(target));
        Refuse(Refusal.NeedsRestingPotential, target => rest == RestTrust.Guessed && IsCvWithSize(target));
        if (data?.Measure(neuron, cancellation) is not { } first)
        {
            Refuse(Refusal.TooLittleData, _ => true);
            return new IdentifiedFit(null, new Dictionary<Target, Interval>(), refusals);
        }

        bool restIsDoubtful = neuron.Synapses.Count == 1 && !MeanWillDo(data, first, rest);
        IdentifiedFit? result = restIsDoubtful ? WithoutTheMean(data, first, free, rest, cancellation) : null;
        if (result is null)
        {
            Refuse(Refusal.NoMeanConductance, target => first.MeanQ[target.Synapse] <= 0);
            result = Narrow(data, neuron, [.. free], restIsFree: false, cancellation);
            bool sizeIsInDoubt = restIsDoubtful && rest != RestTrust.Firm && result.Intervals.ContainsKey(Size);
            if (sizeIsInDoubt && result.Fit?.Skew is { RulesOutEvents: true })
            {
                Refuse(Refusal.NoSignOfEvents, target => target == Size);
                result = Narrow(data, neuron, free, restIsFree: false, cancellation);
            }
            else if (sizeIsInDoubt)
            {
                result = result with { SizeIsUnconfirmed = result.Fit?.Skew is not { ShowsEvents: true } };
            }
        }

        return result with { Refusals = refusals.Concat(result.Refusals).ToDictionary() };
    }

    private static IEnumerable<Target> TargetsOf(FreeParameter parameter, NeuronModel neuron) =>
        parameter == FreeParameter.TimeConstant ? [new(parameter)] : neuron.Synapses.Select((_, j) => new Target(parameter, j));

    private static double ForceMv(MeasuredSpectra measured) =>
        Curve.MeanOfPresent(measured.Model.Spectra[0].Source.DrivingForcesMv);

    /// <summary>Whether the mean depolarisation is large beside the doubt in the resting potential.</summary>
    private static bool MeanWillDo(FluctuationData data, MeasuredSpectra first, RestTrust rest)
    {
        double forceMv = Math.Abs(ForceMv(first));
        double depolarisationMv = first.MeanQ[0] * forceMv;
        double wanderMv = first.Model.Spectra[0].Source.Levels.Where(double.IsFinite).StandardDeviation() * forceMv;
        return rest switch
        {
            RestTrust.Firm => !data.Traces.AreBlocks || depolarisationMv > Math.Min(2 * wanderMv, RestDriftMv),
            RestTrust.Measured => depolarisationMv > RestDriftMv,
            _ => false,
        };
    }

    /// <summary>
    /// Takes the size from the third cumulant when the resting potential is too doubtful for the mean to give it. Among repeats
    /// it may only add steady input, since less would make the baseline between responses negative.
    /// </summary>
    private static IdentifiedFit? WithoutTheMean(
        FluctuationData data, MeasuredSpectra first, List<Target> free, RestTrust rest, CancellationToken cancellation)
    {
        if (!free.Contains(Size) || free.Contains(new(FreeParameter.AmplitudeCv)))
        {
            return null;
        }

        // The search needs some mean conductance to start from.
        NeuronModel neuron = first.Model.Neuron;
        double forceMv = ForceMv(first);
        double shortfallMv = Math.Max(RestDriftMv / 4 - first.MeanQ[0] * Math.Abs(forceMv), 0);
        double startMv = neuron.Membrane.RestingPotentialMv - Math.Sign(forceMv) * shortfallMv;
        NeuronModel start = neuron with { Membrane = neuron.Membrane with { RestingPotentialMv = startMv } };
        IdentifiedFit found = Narrow(data, start, [.. free], restIsFree: true, cancellation);
        if (found.Fit is not { RestMv: not null, Converged: true } fit)
        {
            return null;
        }

        // A given resting potential stands if the whole interval of the mean conductance is near what the skew gives.
        double distance = Math.Abs(first.MeanQ[0] - fit.Measured.MeanQ[0]) + Tails.Normal95 * first.MeanQErrors[0];
        if (rest == RestTrust.Firm && distance < NearShare * fit.Measured.MeanQ[0])
        {
            return null;
        }

        return data.Traces.AreBlocks || fit.Measured.MeanQ[0] > first.MeanQ[0] ? found : null;
    }

    /// <summary>Fixes the least determined parameter and fits again, until all that are left are determined.</summary>
    private static IdentifiedFit Narrow(
        FluctuationData data, NeuronModel neuron, List<Target> free, bool restIsFree, CancellationToken cancellation)
    {
        Dictionary<Target, Refusal> refusals = [];
        Dictionary<Target, Interval> intervals = [];
        while (true)
        {
            restIsFree &= free.Contains(Size);
            if (NeuronFit.Run(data, neuron, [.. free], restIsFree, near: null, cancellation) is not { } fit)
            {
                free.ForEach(target => refusals[target] = Refusal.TooLittleData);
                return new IdentifiedFit(null, new Dictionary<Target, Interval>(), refusals);
            }

            foreach (Target target in free.Where(target => Doubt(fit, target) <= 1))
            {
                intervals[target] = fit.Intervals[target].Covering(intervals.GetValueOrDefault(target, fit.Intervals[target]));
            }

            if (LeastDetermined(fit, free) is { } doubtful)
            {
                bool atBound = IsAtBound(fit, doubtful);
                refusals[doubtful] = atBound ? Refusal.AtBound : Refusal.NotIdentifiable;
                free.Remove(doubtful);
                if (atBound && doubtful.Parameter == FreeParameter.AmplitudeCv)
                {
                    neuron = With(neuron, doubtful.Synapse, synapse => synapse with { AmplitudeCv = 0 });
                }
                else if (doubtful.Parameter == FreeParameter.Rise || (doubtful.Parameter == FreeParameter.Decay && !atBound))
                {
                    // Holding a value that the data refute would bias all the others, so the best one is held instead.
                    NeuronFit? atStart = NeuronFit.Run(data, neuron, [.. free], restIsFree, near: null, cancellation);
                    if (atStart?.Spectrum.Deviance > fit.Spectrum.Deviance + Refuted * data.VarianceInflation)
                    {
                        Kernel best = fit.Neuron.Synapses[doubtful.Synapse].Kernel;
                        neuron = With(neuron, doubtful.Synapse, synapse => synapse with { Kernel = best });
                    }
                }
            }
            else if (fit.Converged || free.Count == 0)
            {
                return new IdentifiedFit(fit, free.ToDictionary(target => target, target => intervals[target]), refusals);
            }
            else
            {
                free.ForEach(target => refusals[target] = Refusal.NotConverged);
                free.Clear();
            }
        }
    }

    /// <summary>Null if all are determined. The rise goes first and the size last, as each loosens the next.</summary>
    private static Target? LeastDetermined(NeuronFit fit, List<Target> free) => free
        .Where(target => Doubt(fit, target) > 1)
        .OrderBy(target => target.Parameter == FreeParameter.QuantalConductance)
        .ThenBy(target => target.Parameter != FreeParameter.Rise)
        .ThenByDescending(target => Doubt(fit, target))
        .Cast<Target?>()
        .FirstOrDefault();

    private static NeuronModel With(NeuronModel neuron, int index, Func<Synapse, Synapse> change)
    {
        Synapse[] synapses = [.. neuron.Synapses];
        synapses[index] = change(synapses[index]);
        return neuron with { Synapses = [.. synapses] };
    }

    /// <summary>Above 1 for a parameter that is not determined.</summary>
    private static double Doubt(NeuronFit fit, Target target)
    {
        var (low, high) = fit.Intervals[target];
        double doubt = target.Parameter == FreeParameter.AmplitudeCv
            ? high / HighestCv
            : Math.Log(high / low) / (2 * Math.Log(WidestFactor));
        return IsAtBound(fit, target) || double.IsNaN(doubt) ? double.PositiveInfinity : doubt;
    }

    private static bool IsAtBound(NeuronFit fit, Target target)
    {
        if (target.Parameter == FreeParameter.AmplitudeCv)
        {
            return target.ValueIn(fit.Neuron) == 0 && double.IsFinite(fit.Intervals[target].High);
        }

        int index = target.IndexIn(fit.Measured.Model);
        return fit.Spectrum.Unknowns.Any(unknown => unknown.Index == index && fit.Spectrum.IsAtBound(unknown));
    }
}
