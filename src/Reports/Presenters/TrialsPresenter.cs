using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Repeats;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Repeats;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>Each trial's gain and baseline.</summary>
internal sealed class TrialsPresenter : Presenter<TrialsResult>
{
    public const string Title = "From trial to trial";

    protected override Section Present(TrialsResult result, Analysis analysis, Timeline timeline)
    {
        Bounded cv = result.Fit?.Cv ?? Bounded.Unknown;
        double[] Each(Func<TrialEffect, double> part) =>
            [.. result.BaselinesMv.Select((_, index) => double.IsNaN(cv.Value) ? double.NaN : part(result.Fit!.Trials[index]))];
        (double[] gains, double[] errors) = (Each(trial => trial.Gain), Each(trial => trial.GainError));
        static string Percent(double share) => Numbers.Stated(Math.Round(100 * share)) + "%";
        return new Section("trials", Title)
        {
            Tables =
            [
                new ResultTable("trials")
                    .AddTrials(analysis.Ensemble, [.. analysis.Ensemble.Trials.Select(trial => trial.Id)])
                    .Add("gain", "", gains)
                    .Add("gain_se", "", errors)
                    .Add("baseline_mV", "mV", result.BaselinesMv),
            ],
            Blocks = Blocks(gains, errors, result.BaselinesMv, analysis.Ensemble.Conditions.Count > 1),
            Headline = double.IsNaN(cv.Value) ? null
                : cv.Low > 0 ? $"The gain varies by {Percent(cv.Value)} from trial to trial ({Percent(cv.Low)} to "
                    + $"{Percent(cv.High)})."
                : $"The gain varies by less than {Percent(cv.High)} from trial to trial.",
            Methods = double.IsNaN(cv.Value) ? null
                : "Each trial's gain and baseline were estimated as random effects, beside shot noise and ongoing activity, by "
                    + "restricted maximum likelihood on the synaptic current.",
        };
    }

    private static IEnumerable<Block> Blocks(double[] gains, double[] errors, double[] baselinesMv, bool hasCurrents)
    {
        float[] End(int side) =>
            Series.Singles(gains.Zip(errors, (gain, error) => Math.Max(0, gain + side * Tails.Normal95 * error)));
        Figure ByTrial(string id, string title, Axis y, params Series[] series) =>
            new(id, title, new Axis("Trial", "") { IsCount = true, Range = (-0.5, gains.Length - 0.5) }, y,
                [.. gains.Select((_, index) => (double)index)], series);

        string? order = hasCurrents ? "Trials are in the order of their currents." : null;
        yield return new FigureRow(
            ByTrial(
                "trial-gains", "Gain of each trial", new Axis("Gain", "") { IncludesZero = true },
                new Series("95% interval", Mark.Intervals, Colour.Blue.Faded(0.4), End(-1)) { Upper = End(1) },
                Series.Of("Gain", Mark.Points, Colour.Blue, gains)) with
            {
                Guides = [1],
                Caption =
                    Phrases.Paragraph("The factor on a trial's input, drawn towards 1 as far as chance may explain it.", order),
            },
            ByTrial(
                "trial-baselines", "Baseline of each trial", new Axis("Vm", "mV"),
                Series.Of("Baseline", Mark.Points, Colour.Measured, baselinesMv)) with
            {
                Caption = Phrases.Paragraph("The level that the trial would have without synaptic input.", order),
            });
    }
}
