using System.Text.Json.Nodes;
using RecordingPipeline.Analytics.Spiking;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Spiking;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The spike threshold, and the observed and predicted probability of a first spike.</summary>
internal sealed class ThresholdPresenter : Presenter<ThresholdResult>
{
    protected override Section Present(ThresholdResult result, Analysis analysis, Timeline timeline) => new("spikes", "Spikes")
    {
        Scalars =
        {
            ["first_spike"] = new JsonObject
            {
                ["threshold_mV"] = result.Threshold.MeanMv,
                ["threshold_sd_mV"] = result.Threshold.SdMv,
                ["threshold_spikes"] = result.Threshold.Count,
                ["conditions"] = result.Curves.ToJson(Scalars),
            },
        },
        Tables = [ResultTable.Stack(result.Curves.Select(Table).DefaultIfEmpty(Table(null)))],
        Blocks = Blocks(result, timeline),
        Methods = Phrases.Paragraph(
            "The spike threshold is the mean potential at which the upstroke reached 5% of its steepest slope, over spikes with "
            + $"no other in the {Words.Ms(SpikeThreshold.RecoveryMs)} before"
            + (analysis.Kind == RecordingKind.Steps ? ", at the weakest currents that evoked any." : "."),
            result.Curves.Any(curve => curve.Predicted is { IsSimulated: false })
                ? "The probability of a first spike was predicted as the model's first passage to it, by Rice's formula over a "
                    + "fourth-order Edgeworth density, corrected for the clustering of crossings."
                : null,
            result.Curves.Any(curve => curve.Predicted is { IsSimulated: true })
                ? "Where the potential was too far from Gaussian for a series, first passages to it were counted in "
                    + $"{Words.Count(FirstSpikePrediction.Trials, "simulated trial")} of the model."
                : null),
    };

    private static JsonObject Scalars(FirstSpikeCurve curve) => new()
    {
        ["current_pA"] = curve.CurrentPa,
        ["stretches"] = curve.Observed.Stretches,
        ["time_s"] = ResultTable.Seconds(curve.Observed.Times.EndMs),
        ["observed_probability"] = curve.Observed.Probability[^1],
        ["observed_low"] = curve.Observed.Low[^1],
        ["observed_high"] = curve.Observed.High[^1],
        ["predicted_probability"] = curve.Predicted?.Probability[^1],
        ["note"] = curve.Note,
    };

    private static ResultTable Table(FirstSpikeCurve? curve)
    {
        FirstSpikes observed = curve?.Observed ?? new(default, 0, [], [], []);
        return new ResultTable("first_spike")
            .AddConstant("current_pA", "pA", observed.Times.Count, curve?.CurrentPa ?? 0)
            .AddTime(observed.Times)
            .Add("observed_probability", "", observed.Probability)
            .Add("observed_low", "", observed.Low)
            .Add("observed_high", "", observed.High)
            .Add("predicted_probability", "", curve?.Predicted?.Probability ?? Array.ConvertAll(observed.Low, _ => double.NaN));
    }

    private static IEnumerable<Block> Blocks(ThresholdResult result, Timeline timeline)
    {
        SpikeThreshold threshold = result.Threshold;
        yield return new Remark(
            $"Spikes start at {Words.Mv(threshold.MeanMv)}"
            + (threshold.Count > 1 ? $", with an SD of {Words.Mv(threshold.SdMv)}" : "")
            + $" ({Words.Count(threshold.Count, "spike")})."
            + (result.Curves.Count == 0 ? " There are too few repeats for a probability of a first spike." : ""));
        yield return new FigureRow([.. result.Curves.Select((curve, index) => Draw(result, curve, index, timeline))]);
    }

    private static Figure Draw(ThresholdResult result, FirstSpikeCurve curve, int index, Timeline timeline)
    {
        FirstSpikes observed = curve.Observed;
        double[] timesMs = [.. Enumerable.Range(0, observed.Times.Count).Select(row => observed.Times[row])];
        Series[] series =
        [
            Series.Of("observed", Mark.Band, Colour.Measured.Faded(0.15), observed.Low) with
            {
                Upper = Series.Singles(observed.High),
            },
            Series.Of("observed", Mark.Line, Colour.Measured, observed.Probability),
            Series.Of("predicted", Mark.Line, Colour.Predicted, curve.Predicted?.Probability ?? []),
        ];
        string id = FormattableString.Invariant($"first-spike-{index + 1}");
        string title = result.Curves.Count > 1 ? $"First spike at {Words.Pa(curve.CurrentPa)}" : "First spike";
        var y = new Axis("Probability", "") { Range = (0, 1) };
        Figure figure = result.AreStretches
            ? new Figure(id, title, new Axis("Time into the stretch", "ms"), y, timesMs, series)
            : timeline.Figure(id, title, y, timesMs, series);
        return figure with
        {
            Caption = Phrases.Paragraph(
                $"The share of {observed.Stretches} {(result.AreStretches ? "equal stretches" : "trials")} that have held a "
                + "spike by each time, with its 95% interval.",
                curve.Note is { } why
                    ? $"There is no prediction. {why}"
                    : "The prediction is the probability that the model's passive membrane has reached the threshold."),
        };
    }
}
