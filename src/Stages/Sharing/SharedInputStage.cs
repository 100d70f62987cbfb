using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Sharing;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Fitting;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Sharing;

/// <summary>The share itself is among the parameters, under <see cref="ShareKey"/>.</summary>
/// <param name="Variances">Empty if they could not be measured.</param>
internal sealed record SharedInputResult(IReadOnlyList<DriveVariance> Variances)
{
    public const string ShareKey = "shared_input.share";
    public const string CorrelationKey = "shared_input.correlation";
}

/// <summary>
/// Fits the share of the events that reach both synapse types at once, and if there are such events corrects the sizes that were
/// fitted without them. It is silent unless there are two types.
/// </summary>
internal sealed record SharedInputStage : Stage<SharedInputResult>
{
    // An interval from no correlation to more than this excludes nothing that a cell is likely to show.
    private const double UselessReach = 0.7;

    // One interval in forty lies just below zero by chance, but not wholly below this.
    private const double ClearlyNegative = -0.1;

    // Spectra this far from the model, beyond chance, come from input that it does not describe.
    private const double MostMisfit = 0.2;

    // What an assumed value may be off by: a junction potential or the chloride in the pipette; a factor of 1.6 in capacitance.
    private const double AssumedReversalSdMv = 5;
    private const double AssumedLogTauSd = 0.5;

    // Even a measured time constant is that of the whole cell, and fast input sees less of it.
    private const double MeasuredLogTauSd = 0.2;

    // The sizes of real events spread by up to this.
    private const double LargestCv = 0.9;

    public override string Name => "sharing";

    public override IReadOnlyList<Dependency> Reads => [Dependency.Required<SmoothingResult>(), Dependency.IfRan<FitResult>()];

    public override Outcome<SharedInputResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        var recovery = input.Get<SmoothingResult>().Recovery;
        if (input.Neuron.Synapses is not [var first, var second] || recovery.Smoothed.Count != 2)
        {
            return log.Skipped<SharedInputResult>("It needs two synapse types, and repeats at several currents.");
        }

        Origin[] membrane =
            [input.Parameters[ParameterKey.TimeConstant].Origin, input.Parameters[ParameterKey.LeakConductance].Origin];
        double logTauSd = membrane.Contains(Origin.Assumed) ? AssumedLogTauSd
            : membrane.All(origin => origin == Origin.Given) ? 0
            : MeasuredLogTauSd;
        bool isCurrent = recovery.Model.Membrane == input.Neuron.Membrane && ReferenceEquals(recovery.Traces, input.Ensemble);
        var smoothed = (isCurrent ? recovery : recovery.Under(input.Ensemble, input.Neuron, cancellation)).Smoothed;
        var fit = SharedShare.Fit(
            input.Ensemble, input.Neuron, [DoubtOf(input, first), DoubtOf(input, second)], logTauSd,
            [.. smoothed.Select(conductance => conductance.Estimate)], cancellation);
        var revision = new ModelRevision();
        if (Obstacle(fit) is { } obstacle)
        {
            revision.Parameters[SharedInputResult.ShareKey] = Parameter.Unknown("", $"Not identifiable: {obstacle}");
        }
        else
        {
            revision.Parameters[SharedInputResult.ShareKey] =
                Fitted(fit!.Share(SpreadOf(input, first), SpreadOf(input, second))) with { Note = NoteOnSpread(input) };
            revision.Parameters[SharedInputResult.CorrelationKey] = Fitted(fit.Correlation);
            if (fit.Correlation.Low > 0)
            {
                revision = revision with
                {
                    Neuron = input.Neuron with { Synapses = [Refit(input, fit, 0, revision), Refit(input, fit, 1, revision)] },
                };
                log.Warn(
                    "shared_input",
                    $"Part of the {first.Name} and {second.Name} events arrive together. Fitted event sizes allow for that, but "
                    + "the predicted variance and the verdict are for independent input.");
            }
        }

        return log.Done(new SharedInputResult(fit?.Variances ?? [])) with { Revision = revision };
    }

    /// <summary>
    /// Leaves alone a size that was given, that came from counting events, or that the recording does not support.
    /// </summary>
    private static Synapse Refit(StageInput input, SharedShare fit, int type, ModelRevision revision)
    {
        Synapse before = input.Neuron.Synapses[type];
        (string name, InputUncertainty doubt) = (before.Name, input.Model.UncertaintyOf(before.Name));
        if (input.Find<FitResult>() is null || !double.IsFinite(doubt.EventArea)
            || input.Parameters.ContainsKey(ParameterKey.MeanRate(name))
            || input.Parameters[ParameterKey.QuantalConductance(name)].Origin == Origin.Given)
        {
            return before;
        }

        bool wasDecayFitted = input.Parameters[ParameterKey.Decay(name)].Origin == Origin.Fitted && before.Kernel.Rows is null;
        RefittedSynapse after = fit.Refitted(type, SpreadOf(input, before), wasDecayFitted, doubt.EventArea);
        Parameter Noted(Bounded estimate, string unit) => Fitted(estimate, unit) with { Note = "Fitted with the shared input." };
        revision.Parameters[ParameterKey.QuantalConductance(name)] = Noted(after.QuantalNs, "nS");
        revision.Parameters[ParameterKey.PeakConductance(name)] = Noted(after.QuantalNs.Times(before.Kernel.Peak), "nS");
        revision.Parameters[ParameterKey.EventAmplitude(name)] = Noted(after.PeakMv, "mV");
        if (after.DecayMs is { } decayMs)
        {
            revision.Parameters[ParameterKey.Decay(name)] = Noted(decayMs, "ms");
        }

        revision.Uncertainties[name] = doubt with { EventArea = after.AreaError };
        return after.Synapse;
    }

    private static string? Obstacle(SharedShare? fit) => fit switch
    {
        null => "it needs three trials or more at each of several currents, with long stretches free of masks.",
        { Misfit: not <= MostMisfit } =>
            $"the fluctuations are {Words.Percent(fit.Misfit)} off those of any two Poisson inputs to this membrane.",
        { Correlation.High: < ClearlyNegative } => "the two types are anticorrelated, which no shared events can make them. "
            + "Check the reversal potentials.",
        { Correlation: { Low: not > 0, High: not < UselessReach } } =>
            "the variance fits independent input as well as mostly shared input. Record more trials, at three currents or more "
            + "that take Vm from the inhibitory reversal potential to well above it.",
        _ => null,
    };

    private static Parameter Fitted(Bounded estimate, string unit = "") =>
        new(estimate.Value, unit, Origin.Fitted) { Low = estimate.Low, High = estimate.High };

    private static SynapseDoubt DoubtOf(StageInput input, Synapse synapse)
    {
        bool AreGiven(params string[] keys) => keys.All(key => input.Parameters.GetValueOrDefault(key)?.Origin == Origin.Given);
        string name = synapse.Name;
        bool isKernelKnown = AreGiven(ParameterKey.Decay(name))
            && input.Request.Model.Synapses.Any(stated => stated.Name == name && !stated.Kernel.IsShapeAssumed);
        return new SynapseDoubt(
            AreGiven(ParameterKey.ReversalPotential(name)) ? 0 : AssumedReversalSdMv,
            isKernelKnown,
            AreGiven(
                ParameterKey.QuantalConductance(name), ParameterKey.AmplitudeCv(name), ParameterKey.Decay(name),
                ParameterKey.TimeConstant, ParameterKey.RestingPotential, ParameterKey.LeakConductance));
    }

    private static Bounded SpreadOf(StageInput input, Synapse synapse)
    {
        double cv = synapse.AmplitudeCv;
        return input.Parameters[ParameterKey.AmplitudeCv(synapse.Name)] switch
        {
            { Origin: Origin.Given } => new(cv, cv, cv),
            { Origin: not Origin.Assumed, Low: double low, High: double high } => new(cv, low, high),
            _ => new(cv, 0, Math.Max(cv, LargestCv)),
        };
    }

    private static string? NoteOnSpread(StageInput input) =>
        input.Neuron.Synapses.Any(synapse => input.Parameters[ParameterKey.AmplitudeCv(synapse.Name)].Origin == Origin.Assumed)
            ? $"The interval allows for an amplitude_cv of up to {Words.Number(LargestCv)} where it is assumed."
            : null;
}
