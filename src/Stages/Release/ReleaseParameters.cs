using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Release;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Release;

/// <summary>
/// What summary.json says of the release model. A value that the data leave open is null, with the end they fix.
/// </summary>
internal static class ReleaseParameters
{
    public const string Sites = "release.sites";
    public const string Probability = "release.probability";
    public const string QuantalAmplitude = "release.quantal_amplitude";
    public const string QuantalCv = "release.quantal_cv";
    public const string Recovery = "release.recovery";
    public const string Facilitation = "release.facilitation";

    public static OrderedDictionary<string, Parameter> Of(QuantalAnalysis? analysis, string obstacle)
    {
        ReleaseFit? fit = analysis?.Fit;
        Parameter Fitted(Bounded? value, string unit, string whyOpen, string? whyAbsent = null) => value is not { } found
            ? Parameter.Unknown(unit, fit is null ? obstacle : whyAbsent ?? obstacle)
            : (found.IsClosed ? new Parameter(found.Value, unit, Origin.Fitted) : Parameter.Unknown(unit, whyOpen)) with
            {
                Low = found.KnownLow,
                High = found.KnownHigh,
            };

        const string Single = "Single stimuli say nothing of it.";
        const string ManyRare = "The data cannot tell these from ever more sites of ever lower probability.";
        const string ManySmall = "The data cannot tell these from ever more sites with ever smaller quanta.";
        const string Intervals = "The intervals of this protocol do not fix it.";
        string inseparable = fit is { Probability.IsClosed: true } ? ManySmall : ManyRare;
        Parameter quantum = Fitted(analysis?.QuantalAmplitudeMv, "mV", ManySmall);
        Parameter IfBinomial(Parameter parameter) => fit is { PoissonDoesBetter: true }
            ? Parameter.Unknown(parameter.Unit, "The amplitudes vary more than any number of sites would let them.")
            : parameter;
        return new()
        {
            [Sites] = IfBinomial(Fitted(fit?.Sites, "", inseparable)) with { IsCount = true },
            [Probability] = Fitted(fit?.Probability, "", ManyRare),
            [QuantalAmplitude] = IfBinomial(analysis is { IsDetrended: true, QuantalAmplitudeMv.IsClosed: true }
                ? quantum with { Note = "Halfway through the recording. The trend over trials is put down to the quantum." }
                : quantum),
            [QuantalCv] = IfBinomial(Fitted(
                fit?.QuantalCv, "", "The data cannot tell it from the size of the quantum. Other intervals allow up to 0.9.")),
            [Recovery] = Fitted(fit?.RecoveryMs, "ms", Intervals, Single),
            [Facilitation] = Fitted(
                fit?.FacilitationMs, "ms", Intervals,
                fit?.RecoveryMs is null ? Single : "The data do not call for facilitation."),
        };
    }
}
