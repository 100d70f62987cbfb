using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Stages.Fitting;

/// <summary>The fluctuations, split into what the model's events give and what the rig adds.</summary>
/// <param name="Fit">Null when there were none to measure.</param>
internal sealed record NoiseResult(NeuronFit? Fit);

/// <summary>
/// Takes the recording noise from the fit, or without one fits the noise alone under the model as it stands. It is never listed:
/// the plan runs it for a stage that reads it.
/// </summary>
internal sealed record NoiseStage : Stage<NoiseResult>
{
    public override string Name => "noise";

    public override IReadOnlyList<Dependency> Reads => [Dependency.Required<InputResult>(), Dependency.IfRan<FitResult>()];

    public override Outcome<NoiseResult> Run(StageInput input, CancellationToken cancellation)
    {
        if (input.Find<FitResult>() is { } fitted)
        {
            return new(new NoiseResult(fitted.Fit));
        }

        var recovery = input.Get<InputResult>().Recovery;
        if (recovery.Rates.Count == 0)
        {
            return new StageLog().Skipped<NoiseResult>("No rate was estimated.");
        }

        FluctuationData? data = FluctuationSource.Of(recovery, equalised: null, FitStage.DefaultMaxFrequencyHz, cancellation);
        return new(new NoiseResult(IdentifiedFit.Run(data, input.Neuron, [], new SizePrior(), cancellation).Fit));
    }
}
