using RecordingPipeline.Analytics.Sharing;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Sharing;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The shared share of the input, and the variances that it was fitted to.</summary>
internal sealed class SharedInputPresenter : Presenter<SharedInputResult>
{
    protected override Section Present(SharedInputResult result, Analysis analysis, Timeline timeline)
    {
        Parameter share = analysis.Parameters[SharedInputResult.ShareKey];
        bool isKnown = Numbers.IsKnown(share.Value);
        return new Section("shared-input", "Shared input")
        {
            Blocks =
            [
                new Remark(isKnown
                    ? $"The share of events that reach both synapse types at once is {share.ValueText()} "
                        + $"(95% interval {share.IntervalText()})."
                    : share.Note ?? ""),
                new FigureRow(result.Variances.Count > 0 ? Draw(result.Variances, isKnown) : null),
            ],
            Methods = isKnown
                ? "The share of events that reach both synapse types at once was fitted to the spectra of the synaptic current "
                    + "across trials at all currents together (Whittle likelihood), with a profile-likelihood interval."
                : null,
        };
    }

    private static Figure Draw(IReadOnlyList<DriveVariance> variances, bool isKnown)
    {
        Series Of(string label, Mark mark, Colour colour, Func<DriveVariance, double> value) =>
            Series.Of(label, mark, colour, variances.Select(value));
        Series[] model =
        [
            Of("without sharing", Mark.Dashed, Colour.Grey, each => each.Unshared),
            Of("fitted", Mark.Line, Colour.Predicted, each => each.Fitted),
        ];
        return new Figure(
            "shared-input",
            "Variance of the synaptic drive",
            new Axis("Mean Vm", "mV"),
            new Axis("Variance", "mV^2") { IncludesZero = true },
            [.. variances.Select(each => each.MeanMv)],
            [
                .. isKnown ? model : [],
                Of("measured", Mark.Intervals, Colour.Measured, each => each.Measured.Low) with
                {
                    Upper = Series.Singles(variances.Select(each => each.Measured.High)),
                },
                Of("measured", Mark.Points, Colour.Measured, each => each.Measured.Value),
            ])
        {
            Caption = "The synaptic current over the leak conductance, between trials and up to "
                + $"{Words.Number(SharedShare.ShownHz)} Hz. Shared events partly cancel between the two reversal potentials.",
        };
    }
}
