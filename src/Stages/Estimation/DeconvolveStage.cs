using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Estimation;

/// <summary>The rate under the model as it then stood, which is where the fit starts.</summary>
internal sealed record DeconvolutionResult(InputRecovery Recovery);

/// <summary>Estimates the presynaptic rate from the mean conductance.</summary>
internal sealed record DeconvolveStage : Stage<DeconvolutionResult>
{
    public override string Name => "deconvolve";

    public override IReadOnlyList<Dependency> Reads => [Dependency.Required<SmoothingResult>()];

    [Setting("method", "adaptive follows sharp transients and needs repeats. dft divides the smoothed conductance by the kernel. "
        + "paper is the plain circular DFT of Brigham and Destexhe (2015), which rings at the ends and may be negative.")]
    public DeconvolutionMethod Method { get; init; } = DeconvolutionMethod.Adaptive;

    public override Outcome<DeconvolutionResult> Run(StageInput input, CancellationToken cancellation)
    {
        InputRecovery smoothed = input.Get<SmoothingResult>().Recovery.Under(input.Ensemble, input.Neuron, cancellation);
        return new(new DeconvolutionResult(smoothed.Deconvolve(Method, cancellation)));
    }
}
