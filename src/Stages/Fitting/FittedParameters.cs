using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Fitting;

/// <summary>Turns a fit into a revision of the model, and says why any parameter that was free is not a result.</summary>
/// <param name="before">The model that the fit started from.</param>
/// <param name="result">The fit.</param>
/// <param name="isAskedFor">
/// Whether the user listed the free parameters, and so must be warned of any that stay as they were.
/// </param>
/// <param name="log">Takes the diagnostics.</param>
internal sealed class FittedParameters(ModelEstimate before, IdentifiedFit result, bool isAskedFor, StageLog log)
{
    private const string TimeConstantNote =
        "Vm cannot tell the membrane's time constant from a synaptic one. Of two solutions that fit alike, the one "
        + "whose time constants are in the order of their starting values is given.";

    private const string RestNote =
        "The resting potential was not known well enough for the mean to give the event size, so it was fitted with the size, "
        + "from the third cumulant. Both depend on the spread of sizes.";

    // Inverting multiplies fast fluctuations by the time constant, and so the size that their power gives by its square.
    private const double SizePerTimeConstant = 2;

    private readonly ModelRevision revision = new() { Neuron = result.Fit?.Neuron };

    private NeuronModel Neuron => result.Fit?.Neuron ?? before.Neuron;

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
        foreach (var (target, interval) in result.Intervals)
        {
            string unit =
                target.Parameter switch { FreeParameter.QuantalConductance => "nS", FreeParameter.AmplitudeCv => "", _ => "ms" };
            string? note = target.Parameter == FreeParameter.TimeConstant ? TimeConstantNote : null;
            Set(KeyOf(target, Neuron), target.ValueIn(Neuron), unit, interval, note);
        }

        if (result.Intervals.ContainsKey(new(FreeParameter.TimeConstant))
            && result.Intervals.Keys.Any(target => target.Parameter == FreeParameter.Decay))
        {
            Say("time_constants_interchangeable", $"{TimeConstantNote} Measure the membrane's from current steps if you can.");
        }

        foreach (var (j, synapse) in Neuron.Synapses.Index())
        {
            if (result.Refusals.TryGetValue(new(FreeParameter.QuantalConductance, j), out Refusal why) && synapse.RateHz is null
                && before.Parameters[ParameterKey.QuantalConductance(synapse.Name)].Origin == Origin.Assumed)
            {
                GiveNoSize(j, why);
                continue;
            }

            foreach (var (target, refusal) in result.Refusals.Where(entry => entry.Key.Synapse == j))
            {
                Hold(target, refusal);
            }

            if (result.Fit is { } fit)
            {
                SetDerived(fit, j);
            }
        }

        if (result.Fit?.RestMv is { } rest)
        {
            Set(ParameterKey.RestingPotential, Neuron.Membrane.RestingPotentialMv, "mV", rest, RestNote);
            Say("rest_from_skew", $"{RestNote} Give the resting potential if you know it.");
        }

        return revision;
    }

    private void Say(string code, string message) => (isAskedFor ? (Action<string, string>)log.Warn : log.Note)(code, message);

    /// <summary>The sizes inherit the errors of the membrane and of an assumed spread, which the fit took as exact.</summary>
    private void SetDerived(NeuronFit fit, int j)
    {
        Synapse synapse = fit.Neuron.Synapses[j];
        if (DerivedErrors.PeakConductance(fit, result.Intervals, j) is { } peak)
        {
            Set(ParameterKey.PeakConductance(synapse.Name), synapse.PeakConductanceNs, "nS", peak);
        }

        var area = new LogEstimate(1, fit.AreaErrors[j] / Tails.Normal95);
        if (result.Intervals.ContainsKey(new(FreeParameter.QuantalConductance, j)))
        {
            double heldLogSd = HeldLogSd(j);
            area = area.Widened(heldLogSd);
            double leakLogSd = before.Parameters[ParameterKey.LeakConductance].Estimate(ParameterDoubt.AssumedLeak).LogSd;
            string[] sizes = [ParameterKey.QuantalConductance(synapse.Name), ParameterKey.PeakConductance(synapse.Name)];
            foreach (string key in sizes)
            {
                revision.Parameters[key] = revision.Parameters[key].Estimate(1).Widened(heldLogSd).Widened(leakLogSd)
                    .Fitted("nS", before.Parameters.LeakNote());
            }

            revision.Parameters[ParameterKey.EventAmplitude(synapse.Name)] =
                (area * EventPeak.AtRestMv(fit.Neuron.Membrane, synapse))
                    .Fitted("mV", "From the fluctuations, for one compartment.");
        }

        revision.Uncertainties[synapse.Name] = new InputUncertainty(area.HalfWidth, DerivedErrors.ConductanceLevelNs(fit));
    }

    private double HeldLogSd(int j)
    {
        bool IsFitted(FreeParameter parameter, int synapse) => result.Intervals.ContainsKey(new(parameter, synapse));
        bool IsAssumed(FreeParameter parameter) =>
            !IsFitted(parameter, j) && before.Parameters[KeyOf(new(parameter, j), Neuron)].Origin == Origin.Assumed;
        double timeConstantLogSd = IsFitted(FreeParameter.TimeConstant, 0) ? 0
            : before.Parameters[ParameterKey.TimeConstant].Estimate(ParameterDoubt.AssumedTimeConstant).LogSd;
        return new LogEstimate(1, SizePerTimeConstant * timeConstantLogSd)
            .Widened(IsAssumed(FreeParameter.AmplitudeCv) ? ParameterDoubt.AssumedSpreadLogSd : 0)
            .Widened(IsAssumed(FreeParameter.Decay) ? ParameterDoubt.AssumedDecayLogSd : 0).LogSd;
    }

    private void Set(string key, double value, string unit, Interval interval, string? note = null) =>
        revision.Parameters[key] =
            new Parameter(value, unit, Origin.Fitted) { Low = interval.Low, High = interval.High, Note = note };

    /// <summary>Without the size of an event there is a conductance but no rate.</summary>
    private void GiveNoSize(int j, Refusal refusal)
    {
        string name = Neuron.Synapses[j].Name;
        string why = $"The size of an event could not be found: {Explain(refusal, new(FreeParameter.QuantalConductance))}.";
        IEnumerable<string> free = result.Refusals.Keys
            .Where(target => target.Synapse == j && target.Parameter != FreeParameter.TimeConstant)
            .Select(target => KeyOf(target, Neuron)).Append(ParameterKey.PeakConductance(name));
        foreach (string key in free.Where(key => before.Parameters.GetValueOrDefault(key)?.Origin == Origin.Assumed))
        {
            revision.Parameters[key] = Parameter.Unknown(before.Parameters[key].Unit, why);
        }

        revision.Parameters[ParameterKey.EventAmplitude(name)] = Parameter.Unknown("mV", why);
        revision.Parameters[ParameterKey.MeanRate(name)] = Parameter.Unknown("Hz", why);
        revision.Uncertainties[name] = new InputUncertainty(double.PositiveInfinity);
        Say("not_fitted", $"{why} No {name} rate is given.");
    }

    private void Hold(Target target, Refusal refusal)
    {
        string key = KeyOf(target, Neuron);
        string why = Explain(refusal, target);
        string message = $"The {Words.Parameter(key)} was not fitted: {why}.";
        if (!before.Parameters.TryGetValue(key, out Parameter? parameter) || refusal == Refusal.NoSuchParameter)
        {
            Say("not_fitted", message);
            return;
        }

        double value = target.ValueIn(Neuron);
        bool unchanged = Math.Abs(value - parameter.Value) <= 1e-9 * value;
        Parameter held = unchanged ? parameter : new Parameter(value, parameter.Unit, Origin.Assumed);
        revision.Parameters[key] = held with { Note = $"Not fitted: {why}." };
        message += $" It is held at {Words.Amount(value, parameter.Unit)}, and the rate and the other parameters depend on that.";
        (target.Parameter == FreeParameter.QuantalConductance ? log.Warn : (Action<string, string>)Say)("not_fitted", message);
    }

    private static string Explain(Refusal refusal, Target target) => refusal switch
    {
        Refusal.TooLittleData => "the recording is too short, or its trials do not differ",
        Refusal.NoSuchParameter => "only a biexponential kernel has a rise of its own",
        Refusal.NoMeanConductance =>
            "the mean conductance is not above zero, so check the resting potential and the injected current",
        Refusal.NeedsOneSynapse => "with two synapse types it cannot be told from the quantal conductance",
        Refusal.NoSignOfEvents => "no events stand out, and the fluctuations lack the skew that synaptic events would give them",
        Refusal.Firing => "the cell fires too much for the fluctuations to be those of its input",
        Refusal.States => "too few single events stand out in the down states",
        Refusal.NoSingleEvents => "too few single events stand out between the edges and spikes",
        Refusal.NotIdentifiable when target.Parameter == FreeParameter.AmplitudeCv =>
            "the data cannot identify it, since they set it no upper limit",
        Refusal.NotIdentifiable => $"the data cannot identify it to within a factor of {IdentifiedFit.WidestFactor}",
        Refusal.AtBound when target.Parameter == FreeParameter.AmplitudeCv =>
            "it reached its bound of 0, as the events show no spread in size",
        Refusal.AtBound => "the search reached a bound, so the data do not show it or the model does not suit them",
        _ => "the search did not converge",
    };
}
