using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Fitting;

/// <summary>Turns a fit into a revision of the model, and says why any parameter that was asked for is not a result.</summary>
internal sealed class FittedParameters(ModelEstimate before, IdentifiedFit result, StageLog log)
{
    private const string TimeConstantNote =
        "Vm cannot tell the membrane's time constant from a synaptic one. Of two solutions that fit alike, the one "
        + "whose time constants are in the order of their starting values is given.";

    private const string RestNote =
        "The resting potential was not known well enough for the mean to give the event size, so the size comes "
        + "from the third cumulant and the resting potential from the mean. Both depend on the amplitude CV.";

    private const string UnconfirmedNote =
        "The event size rests on a resting potential that is not well known, and the third cumulant is too uncertain to "
        + "confirm that there are events at all. Slow noise, or steady input that the baseline hides, could look the same.";

    private readonly ModelRevision revision = new() { Neuron = result.Fit?.Neuron };

    public static string KeyOf(Target target, NeuronModel neuron)
    {
        string name = neuron.Synapses[target.Synapse].Name;
        return target.Parameter switch
        {
            FreeParameter.QuantalConductance => ParameterKey.QuantalConductance(name),
            FreeParameter.Decay => ParameterKey.Decay(name),
            FreeParameter.Rise => ParameterKey.Rise(name),
            FreeParameter.AmplitudeCv => ParameterKey.AmplitudeCv(name),
            _ => ParameterKey.TimeConstant,
        };
    }

    public ModelRevision ToRevision()
    {
        NeuronModel neuron = result.Fit?.Neuron ?? before.Neuron;
        foreach (var (target, interval) in result.Intervals)
        {
            string? note = target.Parameter switch
            {
                FreeParameter.TimeConstant => TimeConstantNote,
                FreeParameter.QuantalConductance when result.SizeIsUnconfirmed => UnconfirmedNote,
                _ => null,
            };
            Set(KeyOf(target, neuron), target.ValueIn(neuron), interval, note);
        }

        foreach (var (target, refusal) in result.Refusals)
        {
            Hold(neuron, target, refusal);
        }

        if (result.Intervals.ContainsKey(new(FreeParameter.TimeConstant))
            && result.Intervals.Keys.Any(target => target.Parameter == FreeParameter.Decay))
        {
            log.Warn(
                "time_constants_interchangeable", $"{TimeConstantNote} Measure the membrane's from current steps if you can.");
        }

        if (result.SizeIsUnconfirmed)
        {
            log.Warn("event_size_unconfirmed", $"{UnconfirmedNote} Give the resting potential if you know it.");
        }

        if (result.Fit is { } fit)
        {
            SetDerived(fit);
        }

        QualifyDependents();
        return revision;
    }

    private void SetDerived(NeuronFit fit)
    {
        foreach (var (j, synapse) in fit.Neuron.Synapses.Index())
        {
            revision.Uncertainties[synapse.Name] = new InputUncertainty(fit.AreaErrors[j], DerivedErrors.ConductanceLevelNs(fit));
            if (DerivedErrors.PeakConductance(fit, result.Intervals, j) is { } interval)
            {
                Set(ParameterKey.PeakConductance(synapse.Name), synapse.PeakConductanceNs, interval);
            }
        }

        if (fit.RestMv is { } rest)
        {
            Set(ParameterKey.RestingPotential, fit.Neuron.Membrane.RestingPotentialMv, rest, RestNote);
            log.Warn("rest_from_skew", $"{RestNote} Give the resting potential if you know it.");
        }
    }

    /// <summary>What was estimated with a held value is no surer than that value, and says so.</summary>
    private void QualifyDependents()
    {
        foreach (var (target, refusal) in result.Refusals)
        {
            if (refusal == Refusal.NoSuchParameter || target.Parameter is FreeParameter.Rise or FreeParameter.AmplitudeCv)
            {
                continue;
            }

            string synapse = before.Neuron.Synapses[target.Synapse].Name;
            string note = $"Its interval takes the held {Words.Parameter(KeyOf(target, before.Neuron))} as exact.";
            InputUncertainty doubt = revision.Uncertainties.GetValueOrDefault(synapse) ?? before.UncertaintyOf(synapse);
            revision.Uncertainties[synapse] = doubt with { RateNote = note };
            foreach (string key in (string[])[ParameterKey.QuantalConductance(synapse), ParameterKey.PeakConductance(synapse)])
            {
                if (revision.Parameters.GetValueOrDefault(key) is { Origin: Origin.Fitted } fitted)
                {
                    revision.Parameters[key] = fitted with { Note = note };
                }
            }
        }
    }

    private void Set(string key, double value, Interval interval, string? note = null) =>
        revision.Parameters[key] = new Parameter(value, before.Parameters[key].Unit, Origin.Fitted)
        {
            Low = interval.Low,
            High = interval.High,
            Note = note,
        };

    private void Hold(NeuronModel neuron, Target target, Refusal refusal)
    {
        string key = KeyOf(target, neuron);
        string why = Explain(refusal, target);
        string warning = $"The {Words.Parameter(key)} was not fitted: {why}.";
        if (!before.Parameters.TryGetValue(key, out Parameter? parameter) || refusal == Refusal.NoSuchParameter)
        {
            log.Warn("not_fitted", warning);
            return;
        }

        double value = target.ValueIn(neuron);
        bool unchanged = Math.Abs(value - parameter.Value) <= 1e-9 * value;
        Parameter held = unchanged ? parameter : new Parameter(value, parameter.Unit, Origin.Assumed);
        revision.Parameters[key] = held with { Note = $"Not fitted: {why}." };
        string amount = Words.Amount(value, parameter.Unit);
        log.Warn("not_fitted", $"{warning} It is held at {amount}, and the rate and the other parameters depend on that.");
    }

    private static string Explain(Refusal refusal, Target target) => refusal switch
    {
        Refusal.TooLittleData => "the recording is too short, or its trials do not differ",
        Refusal.NoSuchParameter => "only a biexponential kernel has a rise of its own",
        Refusal.NoMeanConductance =>
            "the mean conductance is not above zero, so check the resting potential and the injected current",
        Refusal.NeedsOneSynapse => "with two synapse types it cannot be told from the quantal conductance",
        Refusal.NeedsRestingPotential => "it cannot be told from the quantal conductance unless the resting potential is known",
        Refusal.NoSignOfEvents =>
            "the resting potential is not well known, and the fluctuations lack the skew that separate events would give them",
        Refusal.NotIdentifiable when target.Parameter == FreeParameter.AmplitudeCv =>
            "the data cannot identify it, since they set it no upper limit",
        Refusal.NotIdentifiable => $"the data cannot identify it to within a factor of {IdentifiedFit.WidestFactor}",
        Refusal.AtBound when target.Parameter == FreeParameter.AmplitudeCv =>
            "it reached its bound of 0, as the events show no spread in size",
        Refusal.AtBound => "the search reached a bound, so the data do not show it or the model does not suit them",
        _ => "the search did not converge",
    };
}
