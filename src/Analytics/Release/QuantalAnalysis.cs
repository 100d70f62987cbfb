using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Release;

/// <summary>One stimulus of a protocol beside the fitted model. Amplitudes are signed so that responses are positive.</summary>
/// <param name="Protocol">Its position, the commonest being 0.</param>
/// <param name="Stimulus">Its position in the protocol.</param>
/// <param name="Measured">As recorded.</param>
/// <param name="PredictedMeanMv">As it would be recorded.</param>
/// <param name="Corrected">As fitted: with quanta adding linearly, and without run-down.</param>
internal sealed record StimulusPrediction(
    int Protocol, int Stimulus, StimulusSummary Measured, double PredictedMeanMv, AmplitudeSummary Corrected)
{
    public bool MeanAgrees => Measured.Amplitude.MeanMv.Covers(PredictedMeanMv);
}

/// <summary>A connection's release model, with the tests of it.</summary>
/// <param name="Fit">To the corrected amplitudes.</param>
/// <param name="QuantalAmplitudeMv">The peak that one mean vesicle alone gives.</param>
/// <param name="Stimuli">Of every protocol.</param>
/// <param name="Tests">Empty if no stimulus was repeated often enough.</param>
/// <param name="DrivingForceMv">For which summation was corrected. Null if it was not.</param>
/// <param name="IsDetrended">Run-down was taken out, so the quantum is that of the middle of the recording.</param>
internal sealed record QuantalAnalysis(
    ReleaseFit Fit, Bounded QuantalAmplitudeMv, StimulusPrediction[] Stimuli, List<ReleaseTest> Tests, double? DrivingForceMv,
    bool IsDetrended)
{
    /// <summary>Beyond this, the last trials would be mostly noise, magnified.</summary>
    private const double MostRunDown = 0.75;

    /// <summary>Null if there are too few amplitudes.</summary>
    /// <param name="connection">It must be connected.</param>
    /// <param name="reversalPotentialMv">Null takes quanta to add linearly.</param>
    /// <param name="seed">Of the tests.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static QuantalAnalysis? Of(
        Connection connection, double? reversalPotentialMv, int seed, CancellationToken cancellation = default)
    {
        if (!ReleaseFit.CanFit(connection.Trains))
        {
            return null;
        }

        double forceMv = connection.Responses.Sign * (reversalPotentialMv - connection.BaselineMv) ?? double.NaN;
        Train[]? linear = Summation.Linearised(connection.Trains, connection.Responses.Shape, forceMv);
        Train[] recorded = linear ?? connection.Trains;
        bool detrend = connection.Drifts && connection.RunDown.Value < MostRunDown;
        Train[] trains = detrend ? Plasticity.WithoutRunDown(recorded, connection.RunDown.Value) : recorded;
        var fit = ReleaseFit.Of(trains, connection.Noise, cancellation);
        StimulusPrediction[] stimuli = [.. connection.Protocols.SelectMany((summary, index) =>
            fit.MeansMv(summary.Protocol.StimuliMs).Select((meanMv, k) =>
            {
                var corrected = AmplitudeSummary.Of(
                    summary.Protocol.AmplitudesMv(trains, k), connection.Noise.VarianceMv2, connection.Failures);
                double uncorrected = summary.Stimuli[k].Amplitude.MeanMv.Value / corrected.MeanMv.Value;
                return new StimulusPrediction(
                    index, k, summary.Stimuli[k], meanMv * (corrected.MeanMv.Low > 0 ? uncorrected : 1), corrected);
            }))];
        return new QuantalAnalysis(
            fit, linear is null ? fit.QuantalMeanMv : fit.QuantalMeanMv.Map(mv => Summation.Measured(mv, forceMv)), stimuli,
            ReleaseCheck.Run(trains, recorded, fit, seed, cancellation), linear is null ? null : forceMv, detrend);
    }
}
