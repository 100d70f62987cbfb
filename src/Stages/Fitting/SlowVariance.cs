using RecordingPipeline.Analytics.Comparing;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Repeats;
using RecordingPipeline.Stages.Events;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Fitting;

/// <summary>Joins the size of the events seen at quiet times with the size that the variance of the dense input gives.</summary>
internal static class SlowVariance
{
    public const string Method = "The size of the events at quiet times was averaged, by precision, with the size that the "
        + "variance of the dense input gives by Campbell's theorem.";

    // Windows of finite length, and gains that are fitted, bias the variance by about this much on cells with dendrites.
    private const double MethodLogSd = 0.08;

    // Two sizes this many standard errors apart are not of one population of independent events, and are not averaged.
    private const double Conflict = 2.5;

    // Events of any plausible kind give more than this share of the variance that those at quiet times predict.
    private const double LeastVarianceShare = 0.25;

    public static (ModelRevision? Revision, TestOutcome? Test) Join(
        StageInput input, EventsResult events, SlowEventArea? slow, StageLog log)
    {
        Synapse synapse = input.Neuron.Synapses[0];
        double predicted = SlowEventArea.Of(synapse);
        bool isTooSmooth = slow?.AreaNsMs + Conflict * slow?.StandardErrorNsMs < LeastVarianceShare * predicted;
        if (events.AreFromQuietTimes && (events.IsFiring || isTooSmooth))
        {
            string why = events.IsFiring
                ? "The cell fires for much of the time, so its depolarisation is not that of its input."
                : "The depolarisation is far too smooth to be made of such events. It may come of a current or of light.";
            log.Warn("not_synaptic", $"{why} Only the events at quiet times are counted.");
            return (new ModelRevision
            {
                Parameters = { [ParameterKey.MeanRate(synapse.Name)] = Parameter.Unknown("Hz", why) },
                Uncertainties = { [synapse.Name] = new InputUncertainty(double.PositiveInfinity) },
            }, null);
        }

        if (slow is not { AreaNsMs: > 0 })
        {
            return (null, null);
        }

        // The error of 1 + cv^2 is 2 cv^2 / (1 + cv^2) times that of the cv.
        double cvLogSd = input.Parameters[ParameterKey.AmplitudeCv(synapse.Name)].Estimate(assumedFactor: 1).LogSd;
        double momentLogSd = 2 * (1 - 1 / synapse.Sizes.Moment(2)) * cvLogSd;
        InputUncertainty doubt = input.Model.UncertaintyOf(synapse.Name);
        var quiet = new LogEstimate(1, doubt.EventArea / Tails.Normal95);
        LogEstimate dense = new LogEstimate(slow.AreaNsMs / predicted, slow.StandardErrorNsMs / slow.AreaNsMs)
            .Widened(MethodLogSd).Widened(double.IsFinite(momentLogSd) ? momentLogSd : 0);
        double departure = dense.DepartureFrom(quiet);
        var test = new TestOutcome(TestKind.SlowVariance, Tails.TwoSidedNormal(departure), departure, dense.Value, 1);
        return (Math.Abs(departure) < Conflict ? Scale(input, synapse, quiet.CombinedWith(dense), doubt) : null, test);
    }

    private static ModelRevision Scale(StageInput input, Synapse synapse, LogEstimate factor, InputUncertainty doubt)
    {
        Synapse scaled = synapse with { QuantalConductanceNs = synapse.QuantalConductanceNs * factor.Value };
        var revision = new ModelRevision
        {
            Neuron = input.Neuron with { Synapses = [scaled] },
            Uncertainties = { [synapse.Name] = doubt with { EventArea = factor.HalfWidth } },
        };
        foreach (Func<string, string> key in (Func<string, string>[])
            [ParameterKey.QuantalConductance, ParameterKey.PeakConductance, ParameterKey.EventAmplitude])
        {
            Parameter old = input.Parameters[key(synapse.Name)];
            revision.Parameters[key(synapse.Name)] =
                old with { Value = old.Value * factor.Value, Low = old.Low * factor.Value, High = old.High * factor.Value };
        }

        return revision;
    }
}
