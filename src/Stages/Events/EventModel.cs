using RecordingPipeline.Analytics.Events;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Events;

/// <summary>Turns what the events show into parameters, and where they can be told apart into the model's synapse.</summary>
internal sealed class EventModel
{
    private const string Excitatory = "excitatory", Inhibitory = "inhibitory";

    // Chloride reverses near here in most solutions, and in any case below the potential that its events lower.
    private const double InhibitoryReversalMv = -80;
    private const double LeastForceMv = 10;

    // Junction potentials and chloride move a reversal potential by about this much.
    private const double AssumedReversalSdMv = 3.5;

    // A given resting potential this far from the baseline is more than drift.
    private const double RestConflictMv = 2;

    private readonly StageInput input;
    private readonly EventAnalysis events;
    private readonly bool isQuietOnly;
    private readonly StageLog log;

    public EventModel(StageInput input, EventAnalysis events, bool isQuietOnly, bool mayRevise, StageLog log)
    {
        (this.input, this.events, this.isQuietOnly, this.log) = (input, events, isQuietOnly, log);
        Types = [.. events.Families.Select(family => new EventType(SynapseFor(family).Name, family) { AreaMs = AreaOf(family) })];

        // Among repeats the response decides what the synapse is, and events of the other sign between responses do not.
        Synapse main = SynapseFor(events.Families[0]);
        bool isInModel = input.Neuron.Synapses.Contains(main) || !(input.Request.AreSynapsesListed || isQuietOnly);
        GivesSynapse = mayRevise && isInModel && EventAnalysis.AreResolved(events.Families[0]);
        if (GivesSynapse && input.Ensemble.Conditions is [{ CurrentPa.Length: 1 }] && input.Kind != RecordingKind.Steps)
        {
            Baseline = input.Kind == RecordingKind.Repeats ? events.Baseline?.WithoutCommonCourse() : events.Baseline;
        }

        Membrane membrane = GivesSynapse ? ReviseMembrane() : input.Neuron.Membrane;
        LevelMv = membrane.RestingPotentialMv + HoldingMv;
        foreach (EventType type in Types.Where(type => type.Family.Found > 0))
        {
            Report(type, membrane, givesRate: !isQuietOnly && (mayRevise || input.Neuron.Synapses.Count > 1));
        }

        IEnumerable<string> seen = Types.Where(type => type.Family.Found > 0).Select(type => type.Name);
        foreach (string name in input.Neuron.Synapses.Select(synapse => synapse.Name).Except(seen))
        {
            ReportNone(name, Types.FirstOrDefault(type => type.Name == name)?.Family, isReplaced: GivesSynapse);
        }

        if (GivesSynapse)
        {
            Revision = Revision with { Neuron = input.Neuron with { Membrane = membrane, Synapses = [ReviseSynapse(main)] } };
        }
    }

    public IReadOnlyList<EventType> Types { get; }

    public bool GivesSynapse { get; }

    /// <summary>What to take off the traces. Null leaves them as they are.</summary>
    public EventBaseline? Baseline { get; }

    /// <summary>Where the model has Vm without input, and so where the traces are put.</summary>
    public double LevelMv { get; }

    public ModelRevision Revision { get; } = new();

    private double HoldingMv => input.Ensemble.Conditions[0].CurrentPa[0] / input.Neuron.Membrane.LeakConductanceNs;

    public static ModelRevision NotSearched(StageInput input) => new()
    {
        Parameters = new(input.Neuron.Synapses.Select(synapse => KeyValuePair.Create(
            ParameterKey.DetectedRate(synapse.Name), Parameter.Unknown("Hz", "No stretch could be searched for events.")))),
    };

    private static string Noun(EventFamily family) => family.Sign > 0 ? "EPSP" : "IPSP";

    /// <summary>The model's first synapse type that moves Vm their way, or else a new one.</summary>
    private Synapse SynapseFor(EventFamily family)
    {
        double voltageMv = events.MeanVoltageMv;
        IReadOnlyList<Synapse> known = input.Neuron.Synapses;
        var (name, ifTaken, reversalMv) = family.Sign > 0
            ? (Excitatory, "depolarising", Math.Max(0, Math.Round(voltageMv) + LeastForceMv))
            : (Inhibitory, "hyperpolarising", Math.Min(InhibitoryReversalMv, Math.Round(voltageMv) - LeastForceMv));
        return known.FirstOrDefault(synapse => (synapse.ReversalPotentialMv - voltageMv) * family.Sign > 0)
            ?? new(known.Any(synapse => synapse.Name == name) ? ifTaken : name,
                reversalMv, Kernel.Alpha(ModelResolver.AssumedDecayMs), 1);
    }

    /// <summary>The driving force at the potential that the events were seen at.</summary>
    private double ForceMv(EventFamily family) => Math.Abs(SynapseFor(family).ReversalPotentialMv - events.MeanVoltageMv);

    private LogEstimate? AreaOf(EventFamily family) => family.Totals?.AreaMvMs * (1 / ForceMv(family));

    private Membrane ReviseMembrane()
    {
        Membrane membrane = input.Neuron.Membrane;
        if (input.Parameters[ParameterKey.TimeConstant].Origin == Origin.Assumed && double.IsFinite(events.MembraneMs.LogSd))
        {
            membrane = membrane with { TimeConstantMs = events.MembraneMs.Value };
            Revision.Parameters[ParameterKey.TimeConstant] = events.MembraneMs.Fitted("ms", "From the decay of the events.");
        }

        if (Baseline is null)
        {
            return membrane;
        }

        log.Step("The baseline was estimated beside the events, seen and unseen, and its wander was subtracted.");
        double restMv = Baseline.MeanMv - HoldingMv;
        if (input.Parameters[ParameterKey.RestingPotential].Origin != Origin.Given)
        {
            double leakLogSd = input.Parameters[ParameterKey.LeakConductance].Estimate(ParameterDoubt.AssumedLeak).LogSd;
            double errorMv = Baseline.HalfWidthMv(HoldingMv * leakLogSd);
            Revision.Parameters[ParameterKey.RestingPotential] = new Parameter(restMv, "mV", Origin.Fitted)
            {
                Low = restMv - errorMv,
                High = restMv + errorMv,
                Note = "The mean of the baseline beneath the events, without injected current. The interval holds its wander.",
            };
            return membrane with { RestingPotentialMv = restMv };
        }

        if (Math.Abs(restMv - membrane.RestingPotentialMv) > RestConflictMv)
        {
            log.Warn("baseline_off_rest", $"Beneath its events the cell rests at {Words.Mv(restMv)}, and not at the given "
                + $"{Words.Mv(membrane.RestingPotentialMv)}. The difference is not counted as input. Check the resting "
                + "potential, the junction potential and the current.");
        }

        return membrane;
    }

    private void Report(EventType type, Membrane membrane, bool givesRate)
    {
        (string name, EventFamily family) = (type.Name, type.Family);
        ReportDetected(name, family);
        bool isInModel = input.Neuron.Synapses.Any(synapse => synapse.Name == name);
        if (family.Totals is not { } totals || !EventAnalysis.AreResolved(family))
        {
            if (!isInModel || (GivesSynapse && type != Types[0]))
            {
                ReportNone(name, family, isReplaced: true);
            }

            return;
        }

        if (givesRate)
        {
            Revision.Parameters[ParameterKey.MeanRate(name)] = totals.RateHz.Fitted("Hz");
        }

        // Near its reversal potential an event's size at rest would rest on that value, so it is given as it was seen.
        double restForceMv = (SynapseFor(family).ReversalPotentialMv - membrane.RestingPotentialMv) * family.Sign;
        double toRest = family.Sign > 0 && Math.Min(restForceMv, ForceMv(family)) > LeastForceMv
            ? restForceMv / ForceMv(family) : 1;
        Revision.Parameters[ParameterKey.EventAmplitude(name)] = (totals.PeakMv * toRest).Fitted("mV");
        if (GivesSynapse && type != Types[0])
        {
            ReviseSynapse(SynapseFor(family), type);
            log.Step($"The {Noun(family)}s were subtracted before the {Types[0].Name} conductance was recovered.");
        }
    }

    private void ReportDetected(string name, EventFamily? family)
    {
        var (hz, low, high) = EventFamily.CountedHz(family?.Found ?? 0, events.WatchedMs);
        Revision.Parameters[ParameterKey.DetectedRate(name)] = new Parameter(hz, "Hz", Origin.Measured)
        {
            Low = low,
            High = high,
            Note = isQuietOnly ? "In the quiet stretches, which alone were searched." : null,
        };
        if (family?.Limit is { } limit)
        {
            Revision.Parameters[ParameterKey.DetectionLimit(name)] = new Parameter(limit.HalfMv, "mV", Origin.Measured)
            {
                Note = $"Half of the known events of this peak that were added to the trace came back, and 95% of those of "
                    + $"{Words.Mv(limit.NearlyAllMv)}.",
            };
        }
    }

    /// <param name="name">Of a synapse type whose events were too few to count.</param>
    /// <param name="family">What was found of it.</param>
    /// <param name="isReplaced">Whether it is no longer in the model, so that no later stage will say.</param>
    private void ReportNone(string name, EventFamily? family, bool isReplaced)
    {
        ReportDetected(name, family);
        if (!isReplaced)
        {
            return;
        }

        string why = family?.Found > 0 ? "Too few of its events stand out to count them." : "None of its events were found.";
        (string Key, string Unit)[] always = [(ParameterKey.MeanRate(name), "Hz"), (ParameterKey.EventAmplitude(name), "mV")];
        foreach (var (key, unit) in input.Parameters
            .Where(entry => entry.Key.StartsWith(name + ".", StringComparison.Ordinal) && entry.Value.Origin == Origin.Assumed)
            .Select(entry => (entry.Key, entry.Value.Unit)).Concat(always))
        {
            Revision.Parameters[key] = Parameter.Unknown(unit, why);
        }
    }

    private Synapse ReviseSynapse(Synapse synapse, EventType? other = null)
    {
        EventType type = other ?? Types[0];
        (string name, EventTotals totals) = (type.Name, type.Family.Totals!);
        bool IsGiven(string key) => input.Parameters.GetValueOrDefault(key)?.Origin == Origin.Given;
        SynapseSettings? stated = input.Request.Model.Synapses.FirstOrDefault(each => each.Name == name);
        Kernel kernel = synapse.Kernel;
        double kineticsLogSd = 0;
        if (!IsGiven(ParameterKey.Decay(name)) && !IsGiven(ParameterKey.Rise(name)))
        {
            KernelShape shape = stated?.Kernel is { IsShapeAssumed: false } written ? written.Shape : KernelShape.Biexponential;
            kernel = type.Family.Mean!.EquivalentKernel(events.MembraneMs.Value, shape);
            kineticsLogSd = type.Family.KineticsLogSd;
            Revision.Parameters[ParameterKey.Decay(name)] = new LogEstimate(kernel.DecayMs, kineticsLogSd).Fitted("ms");
            if (shape == KernelShape.Biexponential)
            {
                Revision.Parameters[ParameterKey.Rise(name)] = new LogEstimate(kernel.RiseMs, 3 * kineticsLogSd).Fitted("ms");
            }
        }

        if (!IsGiven(ParameterKey.AmplitudeCv(name)))
        {
            SizeLaw law = stated?.SizeLaw ?? totals.Law;
            synapse = synapse with { Sizes = EventSizes.Of(law, totals.Cv.Value) };
            Revision.Parameters[ParameterKey.AmplitudeCv(name)] = totals.Cv.Fitted("");
        }

        bool isForceKnown = IsGiven(ParameterKey.ReversalPotential(name));
        LogEstimate quantalNs = type.AreaMs!.Value.Widened(isForceKnown ? 0 : AssumedReversalSdMv / ForceMv(type.Family))
            * input.Parameters[ParameterKey.LeakConductance].Estimate(ParameterDoubt.AssumedLeak)
            / new LogEstimate(kernel.DecayMs, kineticsLogSd);
        string? note = input.Parameters.LeakNote();
        Revision.Parameters[ParameterKey.QuantalConductance(name)] = quantalNs.Fitted("nS", note);
        Revision.Parameters[ParameterKey.PeakConductance(name)] = (quantalNs * kernel.Peak).Fitted("nS", note);
        if (!input.Parameters.ContainsKey(ParameterKey.ReversalPotential(name)))
        {
            Revision.Parameters[ParameterKey.ReversalPotential(name)] = new(synapse.ReversalPotentialMv, "mV", Origin.Assumed);
        }

        // Under a changing current the inversion would show every error of the membrane as a changing rate.
        Revision.Uncertainties[name] =
            new(input.Kind == RecordingKind.Steps ? double.PositiveInfinity : type.AreaMs.Value.HalfWidth);
        return synapse with { Kernel = kernel, QuantalConductanceNs = quantalNs.Value };
    }
}
