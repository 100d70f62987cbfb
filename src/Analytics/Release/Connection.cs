using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Evoked;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Release;

/// <summary>One stimulus of a protocol over its repeats. Amplitudes are signed so that responses are positive.</summary>
/// <param name="TimeMs">In the protocol's first train.</param>
/// <param name="Amplitude">Over the repeats.</param>
/// <param name="LatencyMs">The mean of the responses that did not fail.</param>
internal sealed record StimulusSummary(double TimeMs, AmplitudeSummary Amplitude, Bounded LatencyMs);

/// <summary>The trains of one protocol, in summary.</summary>
internal sealed record ProtocolSummary(Protocol Protocol, StimulusSummary[] Stimuli, Plasticity Plasticity);

/// <summary>What the responses say of a connection without any model of release.</summary>
internal sealed class Connection
{
    /// <summary>Most synapses have recovered after this, so stimuli that follow start a new train.</summary>
    private const double RestMs = 2000;

    private const double BaselineMs = 10;

    /// <summary>How often a recording may lose a train that failed throughout by chance.</summary>
    private const double UnansweredChance = 0.001;

    public Connection(StimulatedTrials trials, Responses responses)
    {
        (Trials, Responses) = (trials, responses);
        (int Trial, Response[] Responses)[] all = [.. Repeats(responses.ByTrial)];
        var byAnswer = all.ToLookup(repeat => IsUnanswered(repeat.Responses, [.. all.Select(other => other.Responses)]));
        (int Trial, Response[] Responses)[] repeats = [.. byAnswer[false]];
        UnansweredTrials = [.. byAnswer[true].Select(repeat => repeat.Trial)];
        TrialOfTrain = [.. repeats.Select(repeat => repeat.Trial)];
        Trains = [.. repeats.Select(repeat => new Train(
            [.. repeat.Responses.Select(response => response.StimulusMs)],
            [.. repeat.Responses.Select(response => responses.Sign * response.AmplitudeMv)]))];
        Noise = AmplitudeNoise.Of([.. responses.ShamMv.Select(mv => responses.Sign * mv)]);
        Failures = FailureCount.For([.. Trains.SelectMany(train => train.AmplitudesMv)], responses.NoiseMv);
        Protocol[] protocols = Protocol.Of(Trains);
        Protocols = [.. protocols.Select(protocol => new ProtocolSummary(
            protocol,
            [.. protocol.StimuliMs.Select((timeMs, k) => new StimulusSummary(
                timeMs,
                AmplitudeSummary.Of(protocol.AmplitudesMv(Trains, k), Noise.VarianceMv2, Failures),
                MeanOf(protocol.Members.Select(member => repeats[member].Responses[k].LatencyMs))))],
            Plasticity.Of(Trains, protocol)))];
        First = new StimulusSummary(
            protocols[0].StimuliMs[0],
            AmplitudeSummary.Of(
                [.. Trains.Select(train => train.AmplitudesMv[0]).Where(double.IsFinite)], Noise.VarianceMv2, Failures),
            MeanOf(repeats.Select(repeat => repeat.Responses[0].LatencyMs)));
        RunDown = Plasticity.RunDown(Trains, protocols);
        BaselineMv = Robust.Median(Trains.Select((_, train) => BaselineOf(train)));
    }

    public StimulatedTrials Trials { get; }

    public Responses Responses { get; }

    public bool IsConnected => Responses.Connection.IsConnected;

    /// <summary>In order of time. None is empty.</summary>
    public Train[] Trains { get; }

    public int[] TrialOfTrain { get; }

    /// <summary>The trial of each train that is left out, since its stimuli seem not to have reached the synapse.</summary>
    public int[] UnansweredTrials { get; }

    public AmplitudeNoise Noise { get; }

    public FailureCount Failures { get; }

    /// <summary>The commonest first.</summary>
    public ProtocolSummary[] Protocols { get; }

    /// <summary>The first stimulus of all trains, whatever their protocol.</summary>
    public StimulusSummary First { get; }

    /// <summary>The share of the response lost from the first train to the last. Negative if it grows.</summary>
    public Bounded RunDown { get; }

    /// <summary>
    /// Whether the trend is beyond chance at 1%, where an interval is 1.35 times as wide as at 5%, and is more than a fifth. Less
    /// is usual in an experiment, and adds little to the variance of release.
    /// </summary>
    public bool Drifts => IsConnected && Math.Abs(RunDown.Value) > 0.2
        && !RunDown.Map(share => RunDown.Value + 1.35 * (share - RunDown.Value)).Covers(0);

    /// <summary>Vm before the trains.</summary>
    public double BaselineMv { get; }

    /// <summary>Vm less its baseline at times from a train's first stimulus, each the mean over a step.</summary>
    public double[] TraceOf(int train, Model.TimeGrid times)
    {
        double baselineMv = BaselineOf(train);
        return [.. Enumerable.Range(0, times.Count)
            .Select(index => LevelOf(train, times[index] - times.StepMs / 2, times.StepMs) - baselineMv)];
    }

    /// <summary>Whether every stimulus failed, where the other trains fail too seldom for that to be chance.</summary>
    private bool IsUnanswered(Response[] train, Response[][] all)
    {
        bool Answers(Response response) => Responses.Sign * response.AmplitudeMv >= Responses.FailureThresholdMv;
        double Chance(int stimulus) =>
            all.Where(other => other.Length > stimulus).Average(other => Answers(other[stimulus]) ? 0.0 : 1);
        return !train.Any(Answers) && all.Length * Enumerable.Range(0, train.Length)
            .Where(stimulus => double.IsFinite(train[stimulus].AmplitudeMv))
            .Aggregate(1.0, (chance, stimulus) => chance * Chance(stimulus)) < UnansweredChance;
    }

    private double BaselineOf(int train) => LevelOf(train, -BaselineMs - 1, BaselineMs);

    private double LevelOf(int train, double fromMs, double durationMs)
    {
        double startMs = Trains[train].StimuliMs[0] + fromMs;
        SampleSpan span = SampleSpan.Between(Trials.Samples, startMs, startMs + durationMs);
        return Robust.Mean(Trials.VoltageMv[TrialOfTrain[train]].Skip(span.First).Take(span.Length).Select(mv => (double)mv));
    }

    /// <summary>A trial is a train, unless there are few trials: a continuous recording is cut at its longest pauses.</summary>
    private static IEnumerable<(int Trial, Response[] Responses)> Repeats(IReadOnlyList<Response[]> byTrial)
    {
        double[] pausesMs = [0, .. byTrial.SelectMany(trial => trial.Skip(1).Zip(trial, (b, a) => b.StimulusMs - a.StimulusMs))];
        double[] rests = Array.FindAll(pausesMs, pause => pause >= RestMs);
        double cutMs = byTrial.Count >= ReleaseFit.FewestTrains || rests.Length == 0
            ? double.PositiveInfinity
            : Math.Max(RestMs, 0.6 * Robust.Quantile(rests, 0.75));
        foreach ((int index, Response[] trial) in byTrial.Index())
        {
            for (int first = 0, end = 1; end <= trial.Length; end++)
            {
                if (end == trial.Length || trial[end].StimulusMs - trial[end - 1].StimulusMs >= cutMs)
                {
                    yield return (index, trial[first..end]);
                    first = end;
                }
            }
        }
    }

    private static Bounded MeanOf(IEnumerable<double> values)
    {
        double[] known = [.. values.Where(double.IsFinite)];
        (double mean, double sd) = known.MeanStandardDeviation();
        double reach = known.Length > 1 ? Tails.Student95(known.Length - 1) * sd / Math.Sqrt(known.Length) : double.NaN;
        return Bounded.About(mean, reach);
    }
}
