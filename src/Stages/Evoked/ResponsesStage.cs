using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Evoked;
using RecordingPipeline.Analytics.Release;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Stages.Evoked;

/// <summary>The evoked responses of a recording.</summary>
/// <param name="ByTrial">Every trial, at every current, with its responses.</param>
/// <param name="Connection">In summary, at the stimulated current nearest zero. Null if nothing could be measured.</param>
/// <param name="Found">Null if the stimuli were given, or read from the file.</param>
internal sealed record ResponsesResult(
    IReadOnlyList<(string TrialId, Response[] Responses)> ByTrial, Connection? Connection, FoundStimuli? Found)
{
    /// <summary>Whether the times of the stimuli are unknown, and the responses' own onsets stand for them.</summary>
    public bool TimesAreOnsets => Found?.Source == StimulusSign.Onsets;
}

/// <summary>Measures the amplitude and latency of the response to every stimulus, and their short-term plasticity.</summary>
internal sealed record ResponsesStage : Stage<ResponsesResult>
{
    private const string HowToGive = "Give them as stimuli, such as [100 ms, 150 ms] or {channel: NAME}.";

    /// <summary>Spikes hide the largest responses, so more than this share of them biases the means.</summary>
    private const double MostHiddenShare = 0.05;

    public override string Name => "responses";

    public override IReadOnlyList<Dependency> Reads => [Dependency.IfRan<CleanResult>()];

    public override Outcome<ResponsesResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        bool areKnown = input.Ensemble.Trials.Any(trial => trial.StimulusTimesMs.Count > 0);
        FoundStimuli? found = areKnown ? null : StimulusEvidence.Find(input.Ensemble);
        if (found is not null)
        {
            Action<string, string> say = found.IsClear ? log.Note : log.Warn;
            say("stimuli_found",
                $"The stimuli were found from {StimulusEvidence.Describe(found)}. If that is wrong, set stimuli.");
        }

        List<(string, Response[])> byTrial = [];
        Connection? connection = null;
        string obstacle = $"No stimuli were given, and none show in the traces. {HowToGive}";
        foreach (Condition condition in input.Ensemble.Conditions)
        {
            var trials = new StimulatedTrials(input.Ensemble.Samples, [.. condition.Trials.Select(trial => trial.VoltageMv)],
                [.. condition.Trials.Select(trial => found?.TimesMs ?? [.. trial.StimulusTimesMs])]);
            IEnumerable<Response[]> measured =
                trials.StimuliMs.Select(times => Array.ConvertAll(times, time => new Response(time, double.NaN, double.NaN)));
            try
            {
                if (trials.StimuliMs.Any(times => times.Length > 0))
                {
                    Responses responses = ResponseMeter.Measure(trials, found?.Source == StimulusSign.Onsets, cancellation);
                    (measured, connection) = (responses.ByTrial, connection ?? new Connection(trials, responses));
                }
            }
            catch (AnalysisException nothingToMeasure)
            {
                obstacle = nothingToMeasure.Message;
            }

            byTrial.AddRange(condition.Trials.Select(trial => trial.Id).Zip(measured));
        }

        var result = new ResponsesResult(byTrial, connection, found);
        if (connection is null)
        {
            log.Warn("no_responses", obstacle);
        }
        else
        {
            Remark(connection, input.Ensemble, log);
        }

        return log.Done(result) with { Revision = new() { Parameters = ResponseParameters.Of(result, obstacle) } };
    }

    private static void Remark(Connection connection, Ensemble traces, StageLog log)
    {
        double[] amplitudes = [.. connection.Trains.SelectMany(train => train.AmplitudesMv)];
        if (amplitudes.Count(double.IsNaN) is > 0 and int hidden)
        {
            Action<string, string> say = hidden > MostHiddenShare * amplitudes.Length ? log.Warn : log.Note;
            say(
                "responses_hidden",
                $"Spikes, masks or the ends of the sweeps hide {hidden} of the {amplitudes.Length} responses. If they were the "
                + "largest, the means are too small.");
        }

        if (connection.UnansweredTrials.Length > 0)
        {
            HashSet<float[]> unanswered = [.. connection.UnansweredTrials.Select(trial => connection.Trials.VoltageMv[trial])];
            var ids = traces.Trials.Where(trial => unanswered.Contains(trial.VoltageMv)).Select(trial => trial.Id);
            log.Warn(
                "unanswered_trains",
                $"A whole train failed in {Words.Sweeps(ids)}, far beyond chance, as if the presynaptic cell had not fired. "
                + "It is in the table of responses, but in no summary.");
        }

        if (connection.Drifts)
        {
            log.Warn(
                "run_down",
                $"The responses {(connection.RunDown.Value > 0 ? "shrink" : "grow")} by "
                + $"{Words.Percent(Math.Round(Math.Abs(connection.RunDown.Value), 2))} from the first trial to the last, which "
                + "adds to their CV. Choose a steady stretch with sweeps.");
        }

        if (traces.Conditions.Count > 1)
        {
            log.Note(
                "responses_at_one_current",
                $"The table of responses holds all {traces.Conditions.Count} currents. The summary and the release model are of "
                + "the stimulated current nearest zero.");
        }

        if (connection.Protocols.Length > 1)
        {
            log.Note(
                "several_protocols",
                $"The trains have {connection.Protocols.Length} patterns of intervals. The ratios are those of the commonest, "
                + "and the table of stimuli gives each.");
        }
    }
}
