using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Release;
using RecordingPipeline.Stages.Evoked;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Release;

/// <summary>The release model of a connection. It is null where there is no connection, or too little data.</summary>
internal sealed record ReleaseResult(QuantalAnalysis? Analysis);

/// <summary>
/// Fits sites, release probability, quantal size, recovery and facilitation to whole trains, and tests the fit.
/// </summary>
internal sealed record ReleaseStage : Stage<ReleaseResult>
{
    private const string NoRate =
        "Evoked release is not a Poisson process, so it has no rate. Set kind to repeats to estimate one all the same.";

    public override string Name => "release";

    public override IReadOnlyList<Dependency> Reads => [Dependency.Required<ResponsesResult>()];

    [Setting("significance", "The verdict is inconsistent when the p-value is below this.", Dimension.Fraction, Minimum = 0.005,
        Maximum = 0.5)]
    public double Significance { get; init; } = 0.05;

    public override Outcome<ReleaseResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        Connection? connection = input.Get<ResponsesResult>().Connection;
        QuantalAnalysis? analysis = connection is { IsConnected: true }
            ? QuantalAnalysis.Of(connection, ReversalPotentialMv(input, connection), input.Seed, cancellation)
            : null;
        string obstacle = connection is null ? "No response could be measured."
            : !connection.IsConnected ? "No connection was found."
            : $"A release model needs at least {ReleaseFit.FewestTrains} trains and {ReleaseFit.FewestAmplitudes} responses.";
        if (analysis is { DrivingForceMv: null })
        {
            log.Note(
                "linear_summation",
                "Quanta were taken to add linearly, since the reversal potential of the responses is not given or is too near. "
                + "If they use up much of the driving force, the sites come out too few.");
        }

        var revision = new ModelRevision { Parameters = ReleaseParameters.Of(analysis, obstacle) };

        // Listed beside the stages that estimate a rate, this one must leave it to them.
        foreach (Synapse synapse in input.Request.Stages is null ? input.Neuron.Synapses : [])
        {
            revision.Parameters[ParameterKey.MeanRate(synapse.Name)] = Parameter.Unknown("Hz", NoRate);
        }

        return log.Done(new ReleaseResult(analysis)) with
        {
            Revision = revision,
            Comparison = analysis is null ? ReleaseVerdict.Undetermined(obstacle) : ReleaseVerdict.Of(analysis, Significance),
        };
    }

    /// <summary>
    /// Of the model's synapse type that could give the responses. An assumed one serves for EPSPs, which are far from it, but the
    /// driving force of IPSPs is too small to guess.
    /// </summary>
    private static double? ReversalPotentialMv(StageInput input, Connection connection) => input.Neuron.Synapses
        .Where(synapse => connection.Responses.Sign * (synapse.ReversalPotentialMv - connection.BaselineMv) > 0)
        .Where(synapse => connection.Responses.Sign > 0
            || input.Parameters[ParameterKey.ReversalPotential(synapse.Name)].Origin != Origin.Assumed)
        .MaxBy(synapse => Math.Abs(synapse.ReversalPotentialMv - connection.BaselineMv))?.ReversalPotentialMv;
}
