using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Stages.Cumulants;

/// <summary>Per condition, the first four cumulants of Vm on the result grid and the trials behind each time.</summary>
internal sealed record CumulantsResult(IReadOnlyList<KStatistics> ByCondition);

/// <summary>Measures the first four cumulants of Vm across the trials of each current.</summary>
internal sealed record CumulantsStage : Stage<CumulantsResult>
{
    public override string Name => "cumulants";

    public override IReadOnlyList<Dependency> Reads => [Dependency.IfRan<CleanResult>()];

    public override Outcome<CumulantsResult> Run(StageInput input, CancellationToken cancellation)
    {
        KStatistics Measure(Condition condition) =>
            KStatistics.Of([.. condition.Trials.Select(trial => trial.VoltageMv)], input.Stride);

        return new(new CumulantsResult([.. input.Ensemble.Conditions.Select(Measure)]));
    }
}
