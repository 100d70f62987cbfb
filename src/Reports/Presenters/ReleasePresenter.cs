using System.Text.Json.Nodes;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Release;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Release;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The release model, and the variance of the amplitudes against their mean.</summary>
internal sealed class ReleasePresenter : Presenter<ReleaseResult>
{
    private const int CurvePoints = 60, MostStimuli = 200;

    protected override Section? Present(ReleaseResult result, Analysis analysis, Timeline timeline) =>
        result.Analysis is not { } release ? null : new("release", "Quantal release")
        {
            Scalars = new()
            {
                ["release"] = new JsonObject
                {
                    ["facilitates"] = release.Fit.FacilitationMs is not null,
                    ["poisson_does_as_well"] = release.Fit.PoissonDoesAsWell,
                    ["log_likelihood_over_poisson"] = release.Fit.GainOverPoisson / 2,
                },
            },
            Blocks = [new FigureRow(VarianceAgainstMean(release))],
            Headline = Headline(release, analysis.Comparison?.Verdict == Verdict.Inconsistent),
            Methods = Methods(release),
        };

    private static string? Headline(QuantalAnalysis release, bool isRejected)
    {
        ReleaseFit fit = release.Fit;
        string sites = (fit.Sites.IsClosed ? "" : "at least ")
            + Words.Count((int)(fit.Sites.IsClosed ? fit.Sites.Value : fit.Sites.Low), "site");
        string?[] parts =
        [
            fit.PoissonDoesBetter ? null : sites,
            fit.Probability.IsClosed ? $"a release probability of {Numbers.Rounded(fit.Probability.Value, 2)}" : null,
            release.QuantalAmplitudeMv.IsClosed && !fit.PoissonDoesBetter
                ? $"a quantum of {ResponseWording.Mv(release.QuantalAmplitudeMv.Value, 2)}" : null,
            fit.RecoveryMs is { IsClosed: true } recovery ? $"recovery in {Numbers.Time(recovery.Value, 2)}" : null,
            fit.FacilitationMs is { IsClosed: true } lasting ? $"facilitation lasting {Numbers.Time(lasting.Value, 2)}" : null,
        ];
        string doubt = isRejected ? ", which the data do not wholly follow," : "";
        return parts.Any(part => part is not null)
            ? $"The release model{doubt} gives {Words.List(parts.OfType<string>())}."
            : null;
    }

    private static string Methods(QuantalAnalysis release) => Phrases.Paragraph(
    [
        release.DrivingForceMv is { } forceMv
            ? $"Amplitudes were corrected for non-linear summation at a driving force of {ResponseWording.Mv(forceMv, 2)} "
                + "(McLachlan and Martin, 1981)."
            : null,
        release.IsDetrended ? "A linear trend over trials was divided out." : null,
        "Release was modelled as independent sites that each hold one vesicle and refill at a constant rate, with "
            + "gamma-distributed quanta, and fitted by the likelihood of whole trains (Barri et al., 2016; Bird et al., 2016). "
            + "Intervals are from the profile likelihood.",
        release.Fit.RecoveryMs is null ? null
            : $"A likelihood-ratio test (1% level) {(release.Fit.FacilitationMs is null ? "left out" : "kept")} facilitation.",
    ]);

    private static Figure? VarianceAgainstMean(QuantalAnalysis release)
    {
        (double MeanMv, Bounded Variance)[] measured = [.. release.Stimuli
            .Where(stimulus => stimulus.Corrected.Count >= ReleaseFit.FewestTrains).Take(MostStimuli)
            .Select(stimulus => (stimulus.Corrected.MeanMv.Value, stimulus.Corrected.VarianceMv2))];
        if (measured.Length == 0)
        {
            return null;
        }

        ReleaseFit fit = release.Fit;
        double endMv = 1.25 * measured.Max(point => point.MeanMv), allSitesMv = fit.Model.Sites * fit.Quantum.MeanMv;
        (double MeanMv, Bounded Variance)[] points = [.. Enumerable.Range(0, CurvePoints + 1)
            .Select(step => (MeanMv: endMv * step / CurvePoints, Bounded.Unknown)).Concat(measured)
            .OrderBy(point => point.MeanMv)];
        IEnumerable<double> Curve(Func<double, double> variance, double mostMv) =>
            points.Select(point => point.MeanMv >= 0 && point.MeanMv <= mostMv ? variance(point.MeanMv) : double.NaN);
        const string Label = "Measured, 95% interval";
        return new Figure(
            "release-variance", "Variance against mean", new Axis("Mean amplitude", "mV") { IncludesZero = true },
            new Axis("Variance", "mV^2") { IncludesZero = true }, [.. points.Select(point => point.MeanMv)],
            [
                Series.Of("Poisson release", Mark.Dashed, Colour.Blue, Curve(fit.PoissonVarianceMv2, endMv)),
                Series.Of("Binomial release", Mark.Line, Colour.Predicted, Curve(fit.BinomialVarianceMv2, allSitesMv)),
                ResponseFigures.Intervals(Label, points.Select(point => point.Variance)),
                ResponseFigures.Dots(Label, Colour.Measured, points.Select(point => point.Variance.Value)),
            ])
        {
            Caption = "A point for each stimulus, after the corrections under Methods. A limited number of sites bends the line.",
        };
    }
}
