using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Repeats;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Repeats;

/// <summary>The response of repeats. Its numbers are among the parameters.</summary>
/// <param name="Responding">The synapse types whose conductance shows a clear response.</param>
/// <param name="StimulusMs">What latencies are counted from. Null for the start of the sweep.</param>
/// <param name="SingleTrials">Null unless they were wanted.</param>
internal sealed record TrialInputResult(IReadOnlyList<string> Responding, double? StimulusMs, SingleTrials? SingleTrials)
{
    // Each follows the name of a synapse type.
    public const string SpontaneousConductance = ".spontaneous_conductance";
    public const string SpontaneousRate = ".spontaneous_rate";
    public const string Latency = ".response_latency";
    public const string PeakLatency = ".response_peak_time";
    public const string PeakConductance = ".response_peak";
    public const string Events = ".response_events";
}

/// <summary>Tells the response from the spontaneous input under the final model, and gives the input of single trials.</summary>
internal sealed record TrialInputStage : Stage<TrialInputResult>
{
    // A table of a few megabytes.
    private const int MostRowsUnasked = 100_000;

    public override string Name => "trial_input";

    public override IReadOnlyList<Dependency> Reads => [Dependency.IfRan<TrialsResult>(), Dependency.IfRan<InputResult>()];

    [Setting(
        "stimulus", "The time that latencies are counted from. By default the first stimulus, or else the start of the sweep.",
        Dimension.Time)]
    public double? StimulusMs { get; init; }

    [Setting("single_trials", "Writes the input of every trial. By default it does if that takes at most 100,000 rows.")]
    public bool? WritesSingleTrials { get; init; }

    public override Outcome<TrialInputResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        (Ensemble traces, NeuronModel neuron) = (input.Ensemble, input.Neuron);
        if (neuron.Synapses.Count == 0 || traces.Samples.EndMs - traces.Samples.StartMs < ResponseShape.ShortestLevelMs)
        {
            return log.Skipped<TrialInputResult>("The sweeps are too short, or the model has no synapse.");
        }

        double? stimulusMs = StimulusMs ?? traces.Trials.SelectMany(trial => trial.StimulusTimesMs).Min(time => (double?)time);
        bool isSteady = input.Find<TrialsResult>()?.Fit?.Cv.Value is double.NaN;
        bool areSeparable = neuron.Synapses.Count == 1 || input.Find<InputResult>() is not null;
        LockedResponse?[] responses = isSteady || !areSeparable ? new LockedResponse?[neuron.Synapses.Count] : LockedResponse.Of(
            new TrialDrives(traces, neuron.Membrane, [.. neuron.Synapses.Select(type => type.ReversalPotentialMv)]), input.Seed);
        var revision = new ModelRevision();
        List<string> responding = [];
        foreach (var (synapse, response) in neuron.Synapses.Zip(responses))
        {
            if (response is not null)
            {
                responding.Add(synapse.Name);
                Describe(response, synapse.Name, new InputParameters(input.Model, synapse), stimulusMs, revision);
                if (response.OnsetMs.High < stimulusMs)
                {
                    log.Warn(
                        "response_before_stimulus",
                        $"The {synapse.Name} response starts at {Words.Amount(response.OnsetMs.Value, "ms")}, before the "
                        + $"stimulus at {Words.Ms(stimulusMs.Value)}. Check that time, and mask any artefact of the stimulus.");
                }
            }
            else if (areSeparable)
            {
                log.Note(
                    "no_clear_response", $"The {synapse.Name} input shows no clear response after a steady stretch, so it is "
                    + "not divided into spontaneous input and a response.");
            }
        }

        cancellation.ThrowIfCancellationRequested();
        var result = new TrialInputResult(responding, stimulusMs, EachTrial(traces, neuron, log));
        return log.Done(result) with { Revision = revision };
    }

    private static void Describe(
        LockedResponse response, string name, InputParameters scale, double? stimulusMs, ModelRevision into)
    {
        Parameter Since(Bounded timeMs) => InputParameters.Fitted(
            timeMs.Plus(-stimulusMs ?? 0), "ms", stimulusMs is null ? "From the start of the sweep." : null);

        Bounded levelNs = response.SpontaneousNs.Widened(scale.ZeroDoubtNs);
        into.Parameters[name + TrialInputResult.SpontaneousConductance] =
            scale.HasZero ? scale.Conductance(levelNs) : InputParameters.WithoutZero("nS");
        into.Parameters[name + TrialInputResult.SpontaneousRate] =
            scale.HasZero ? scale.Rate(levelNs) : InputParameters.WithoutZero("Hz");
        into.Parameters[name + TrialInputResult.Latency] = Since(response.OnsetMs);
        into.Parameters[name + TrialInputResult.PeakLatency] = Since(response.PeakMs);
        into.Parameters[name + TrialInputResult.PeakConductance] = scale.Conductance(response.PeakNs);
        into.Parameters[name + TrialInputResult.Events] = scale.Count(response.AreaNsMs);
    }

    private SingleTrials? EachTrial(Ensemble traces, NeuronModel neuron, StageLog log)
    {
        if (WritesSingleTrials == false)
        {
            return null;
        }

        var bins = SingleTrials.Resolve(traces, neuron.Membrane);
        long rows = (long)bins.Times.Count * traces.TrialCount;
        if (WritesSingleTrials is null && rows > MostRowsUnasked)
        {
            log.Note("single_trials_not_written",
                $"The input of single trials would take {Words.Count(rows, "row")}. "
                + "To have it, set trial_input.single_trials to true.");
            return null;
        }

        return bins.Fill(traces, neuron.Membrane, neuron.Synapses[0].ReversalPotentialMv);
    }
}
