using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Repeats;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.States;

namespace RecordingPipeline.Stages.Repeats;

/// <summary>How the repeats differ from each other.</summary>
/// <param name="Fit">Null if there are too few repeats.</param>
/// <param name="BaselinesMv">
/// Each trial's recorded level without synaptic input, at its holding current. NaN without a fit.
/// </param>
internal sealed record TrialsResult(GainFit? Fit, double[] BaselinesMv)
{
    public const string GainCvKey = "trial_gain_cv";

    /// <summary>0 if it is not known.</summary>
    public double GainCv => Fit?.Cv.Value is > 0 and var cv ? cv : 0;
}

/// <summary>Gives each trial a gain and a baseline, and the spread of the gains. It leaves the traces as they are.</summary>
internal sealed record TrialsStage : Stage<TrialsResult>
{
    public override string Name => "trials";

    public override IReadOnlyList<Dependency> Reads => [Dependency.IfRan<CleanResult>(), Dependency.IfRan<SplitResult>()];

    public override Outcome<TrialsResult> Run(StageInput input, CancellationToken cancellation)
    {
        GainFit? fit = input.Neuron.Synapses.Count == 0 ? null : GainFit.Of(input.Ensemble, input.Neuron);
        Parameter cv = fit is null ? Parameter.Unknown("", "It needs four repeats that differ, each of 20 ms or more.")
            : double.IsNaN(fit.Cv.Value) ? Parameter.Unknown("", "The input is steady, so a trial's gain looks like an offset.")
            : InputParameters.Fitted(fit.Cv, "");
        return new StageLog().Done(new TrialsResult(fit, Baselines(input, fit))) with
        {
            Revision = new ModelRevision { Parameters = { [TrialsResult.GainCvKey] = cv } },
        };
    }

    private static double[] Baselines(StageInput input, GainFit? fit)
    {
        // An earlier stage may have taken each trial's baseline out of it already.
        var recorded = (input.Find<CleanResult>()?.Traces ?? input.Ensemble).Trials.ToLookup(trial => trial.Id);
        var (_, restMv, leakNs) = input.Neuron.Membrane;
        double LevelMv(Condition condition, Trial trial) => restMv + condition.CurrentPa[0] / leakNs
            + Samples.Mean(recorded[trial.Id].FirstOrDefault(trial).VoltageMv) - Samples.Mean(trial.VoltageMv);
        return
        [
            .. input.Ensemble.Conditions.SelectMany(condition => condition.Trials, LevelMv)
                .Select((levelMv, index) => levelMv + (fit?.Trials[index].OffsetMv ?? double.NaN)),
        ];
    }
}
