using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Passive;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Estimation;

/// <summary>The conductance under the model as it then stood. What is reported is in <see cref="InputResult"/>.</summary>
internal sealed record InversionResult(InputRecovery Recovery);

/// <summary>Solves the membrane equation for the synaptic conductance.</summary>
internal sealed record InvertStage : Stage<InversionResult>
{
    // Leaving out more than this share of the samples for their nearness to the reversal potential biases the mean.
    private const double MostLeftOut = 0.01;

    public override string Name => "invert";

    public override IReadOnlyList<Dependency> Reads => [Dependency.IfRan<CleanResult>(), Dependency.IfRan<MembraneResult>()];

    [Setting("method",
        "midpoint is unbiased under recording noise. paper is the forward difference of Brigham and Destexhe (2015).")]
    public InversionMethod Method { get; init; } = InversionMethod.Midpoint;

    public override Outcome<InversionResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        IReadOnlyList<Synapse> synapses = input.Neuron.Synapses;
        if (Separability.Obstacle(input.Ensemble, synapses) is var (cause, remedy))
        {
            if (synapses.Count == 0 || synapses.Any(synapse => synapse.RateHz is null))
            {
                throw new AnalysisException(cause, remedy);
            }

            log.Warn(
                "input_not_estimated",
                $"{cause} The given rates are tested, but no conductance or rate is estimated and nothing is fitted.");
            return log.Skipped<InversionResult>(cause);
        }

        if (synapses.Count == 2 && Method == InversionMethod.Paper)
        {
            log.Note(
                "inversion_method_unused",
                "The paper's inversion is for one synapse type, so the two were separated by regression across currents.");
        }

        // The paper's method is that of a single compartment.
        var soma = Method == InversionMethod.Paper ? null : input.Find<MembraneResult>()?.Impedance;
        var recovery = InputRecovery.Invert(input.Ensemble, input.Stride, input.Neuron, Method, cancellation, soma);
        if (synapses.Count == 1 && InversionLimits.ShareNearReversal(recovery, MostLeftOut) is > MostLeftOut and var share)
        {
            log.Warn(
                "near_reversal",
                $"{Words.Percent(share)} of the samples lie within {Words.Mv(Inversion.LeastDrivingForceMv)} of the "
                + "reversal potential, where Vm says little of the conductance. They were left out, which biases the estimates.");
        }
        else if (synapses.Count > 1 && InversionLimits.RangeMv(input.Ensemble) is < Separability.WantedRangeMv and var rangeMv)
        {
            log.Warn(
                "narrow_current_range",
                $"The injected currents move Vm by only {Words.Mv(rangeMv)}, so the split into two conductances is uncertain. "
                + $"Currents that move it by {Words.Mv(Separability.WantedRangeMv)} or more are better.");
        }

        return log.Done(new InversionResult(recovery));
    }
}
