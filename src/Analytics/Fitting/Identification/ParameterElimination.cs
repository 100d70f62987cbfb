using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Fitting.Identification;

/// <summary>
/// Backward elimination: holds the least determined parameter and fits again, until all that are left are determined.
/// </summary>
internal static class ParameterElimination
{
    // A spread beyond this is one of rare giants, which no recording of a few seconds could show.
    private const double HighestCv = 3;

    // The loss of deviance at which a starting value counts as refuted: p of about 0.01.
    private const double Refuted = 6;

    public static IdentifiedFit Run(
        FluctuationData data, NeuronModel neuron, List<Target> free, CancellationToken cancellation)
    {
        Dictionary<Target, Refusal> refusals = [];
        Dictionary<Target, Interval> intervals = [];
        while (true)
        {
            if (NeuronFit.Run(data, neuron, [.. free], near: null, cancellation) is not { } fit)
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
                    NeuronFit? atStart = NeuronFit.Run(data, neuron, [.. free], near: null, cancellation);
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
            : Math.Log(high / low) / (2 * Math.Log(IdentifiedFit.WidestFactor));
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
