using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Estimation;

/// <summary>The smoothed conductance under the model as it then stood.</summary>
internal sealed record SmoothingResult(InputRecovery Recovery);

/// <summary>Smooths the mean conductance with a local-linear tricube fit.</summary>
internal sealed record SmoothStage : Stage<SmoothingResult>
{
    public override string Name => "smooth";

    public override IReadOnlyList<Dependency> Reads => [Dependency.Required<InversionResult>()];

    [Setting("cross_validation",
        "What is left out to choose the bandwidth. A single trace has no trials to leave out, and gets blocks.")]
    public CrossValidation CrossValidation { get; init; } = CrossValidation.Trials;

    [Setting("bandwidth", "A fixed half-width of the window, in place of cross-validation.", Dimension.Time, Positive = true)]
    public double? BandwidthMs { get; init; }

    public override Outcome<SmoothingResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        InputRecovery recovery = input.Get<InversionResult>().Recovery
            .Under(input.Ensemble, input.Neuron, cancellation)
            .Smooth(new SmoothingOptions(CrossValidation, BandwidthMs, input.Seed), cancellation);
        SmoothedConductance first = recovery.Smoothed[0];
        if (first.BandwidthMs > BandwidthMs)
        {
            log.Note(
                "bandwidth_raised",
                $"The bandwidth was raised to {Words.Ms(first.BandwidthMs)}, the narrowest that this recording allows.");
        }

        if (first.Search?.LeftOut == CrossValidation.Samples && CrossValidation != CrossValidation.Samples)
        {
            log.Warn(
                "bandwidth_too_narrow",
                "The trace is too short to leave out blocks, so the bandwidth was chosen by leaving out samples "
                + "and is likely too narrow.");
        }

        return log.Done(new SmoothingResult(recovery));
    }
}
