using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Stages.Events;
using RecordingPipeline.Stages.Passive;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Estimation;

/// <summary>The conductance and rate that are reported.</summary>
/// <param name="Recovery">The estimates themselves, and the choices behind them.</param>
/// <param name="Inputs">Per synapse type, on the result grid.</param>
internal sealed record InputResult(InputRecovery Recovery, IReadOnlyList<SynapticInput> Inputs);

/// <summary>
/// Takes the final traces and model as far as invert, smooth and deconvolve went, with their settings. It is never listed: the
/// plan runs it after the last revision.
/// </summary>
internal sealed record InputStage : Stage<InputResult>
{
    // The band lies wholly below zero in a few percent of places by chance, and then only just.
    private const double MostNegativeShare = 0.1;

    public override string Name => "input";

    public override IReadOnlyList<Dependency> Reads =>
    [
        Dependency.Required<InversionResult>(),
        Dependency.IfRan<SmoothingResult>(),
        Dependency.IfRan<DeconvolutionResult>(),
        Dependency.IfRan<MembraneResult>(),
        Dependency.IfRan<EventsResult>(),
    ];

    public override Outcome<InputResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        InputRecovery first = input.Find<DeconvolutionResult>()?.Recovery
            ?? input.Find<SmoothingResult>()?.Recovery
            ?? input.Get<InversionResult>().Recovery;
        if (input.Neuron.Synapses.Count != first.Raw.Count
            && Separability.Obstacle(input.Ensemble, input.Neuron.Synapses) is var (cause, _))
        {
            log.Note("input_not_estimated", $"{cause} No conductance or rate over time is given.");
            return log.Skipped<InputResult>(cause);
        }

        InputRecovery recovery = first.Under(input.Ensemble, input.Neuron, cancellation);
        var revision = new ModelRevision();
        ModelShifts[] shifts = ModelShifts.Of(recovery, ModelDoubts.Of(input, input.Find<MembraneResult>()), cancellation);
        List<SynapticInput> inputs = [];
        foreach (var (j, synapse) in input.Neuron.Synapses.Index())
        {
            InputUncertainty doubt = input.Model.UncertaintyOf(synapse.Name);
            Parameter size = input.Parameters[ParameterKey.QuantalConductance(synapse.Name)];
            double areaError = size.Origin == Origin.Assumed && doubt.EventArea == 0
                ? size.Estimate(ParameterDoubt.AssumedEventSize).HalfWidth
                : doubt.EventArea;
            inputs.Add(SynapticInput.Of(recovery, j, areaError, doubt.ConductanceNs, shifts[j]));
            if (inputs[j].MeanRateHz is not var (meanHz, lowHz, highHz))
            {
                continue;
            }

            if (input.Find<EventsResult>() is not { GaveModel: true, AreFromQuietTimes: false })
            {
                WarnOfNegative(recovery, j, log);
            }

            string key = ParameterKey.MeanRate(synapse.Name);
            revision.Parameters[key] = input.Parameters.GetValueOrDefault(key)
                ?? (recovery.Raw[j].Total.Mean > 0
                    ? new Parameter(meanHz, "Hz", Origin.Fitted) { Low = lowHz, High = highHz }
                    : Parameter.Unknown("Hz", "The conductance is negative on average, which no rate can produce."));
        }

        foreach (var (key, parameter) in BalanceParameters.Of(recovery, shifts))
        {
            revision.Parameters[key] = parameter;
        }

        return log.Done(new InputResult(recovery, inputs)) with { Revision = revision };
    }

    private static void WarnOfNegative(InputRecovery recovery, int j, StageLog log)
    {
        string name = recovery.Model.Synapses[j].Name;
        if (recovery.Raw[j].Total.Mean <= 0)
        {
            log.Warn(
                "negative_mean_input",
                $"The recovered {name} input is negative on average, which no rate can produce, so its rate means "
                + "nothing. Check the resting potential, the injected current and the reversal potential.");
        }
        else if (recovery.Rates[j].NegativeShare > MostNegativeShare)
        {
            log.Warn(
                "negative_input",
                $"The recovered {name} input is clearly negative at times, which no rate can produce. "
                + "The baseline may drift, the resting potential, time constant or kernel may be off, "
                + "or another conductance may be at work.");
        }
    }
}
