using System.Text.Json.Nodes;
using RecordingPipeline.Analytics.States;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.States;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The times, levels and durations of up and down states.</summary>
internal sealed class StatesPresenter : Presenter
{
    public const string Title = "Up and down states";

    public override Section SectionOf(Analysis analysis, Timeline timeline)
    {
        StatesResult? result = analysis.Find<StatesResult>();
        var section = new Section("states", Title)
        {
            Scalars = { ["states"] = null },
            Tables = result is null ? [] : [Table(result, analysis.Ensemble)],
        };
        if (result is not { Spans.Count: > 0 })
        {
            return section;
        }

        (StateDurations up, StateDurations down) = (result.Durations(NetworkState.Up), result.Durations(NetworkState.Down));
        return section with
        {
            Scalars = new JsonObject
            {
                ["states"] = new JsonObject { ["threshold_mV"] = result.ThresholdMv, ["up"] = Json(up), ["down"] = Json(down) },
            },
            Blocks = Blocks(result, analysis.Find<CleanResult>()?.Traces ?? analysis.Ensemble, up, down),
            Headline = double.IsFinite(up.MeanMs + down.MeanMs)
                ? $"{Words.Count(up.Count, "up state")} ({Numbers.WithUnit(Numbers.Rounded(up.OnsetsPerS, 2), "Hz")}) last "
                    + $"{Numbers.Time(up.MeanMs, 2)} on average, fill {Numbers.Rounded(100 * up.TimeShare, 2)}% of the time "
                    + $"and lie {Numbers.WithUnit(Numbers.Rounded(up.LevelMv - down.LevelMv), "mV")} above the down states."
                : null,
            Methods = "Up and down states were told apart by a threshold on the running median of Vm over 25 ms "
                + $"({Words.Mv(result.ThresholdMv)}), and brief crossings were ignored.",
        };
    }

    private static ResultTable Table(StatesResult result, Ensemble traces)
    {
        string[] ids = [.. traces.Trials.Select(trial => trial.Id)];
        double[] Each(Func<StateSpan, double> value) => [.. result.Spans.Select(value)];
        double DurationMs(StateSpan span) => span.IsWhole ? span.Samples.Length * result.StepMs : double.NaN;
        return new ResultTable("states")
            .AddTrials(traces, [.. result.Spans.Select(span => ids[span.TrialIndex])])
            .Add("start_s", "s", Each(span => ResultTable.Seconds(traces.Samples[span.Samples.First])))
            .Add("end_s", "s", Each(span => ResultTable.Seconds(traces.Samples[span.Samples.End])))
            .Add(new TextColumn("state", [.. result.Spans.Select(span => span.State.Key())]))
            .Add("duration_s", "s", Each(span => ResultTable.Seconds(DurationMs(span))))
            .Add("vm_median_mV", "mV", Each(span => span.LevelMv));
    }

    private static JsonObject Json(StateDurations state) => new()
    {
        ["count"] = state.Count,
        ["time_share"] = state.TimeShare,
        ["frequency_Hz"] = state.OnsetsPerS,
        ["level_mV"] = state.LevelMv,
        ["mean_duration_s"] = state.MeanMs / 1000,
        ["mean_duration_low_s"] = state.LowMs / 1000,
        ["mean_duration_high_s"] = state.HighMs / 1000,
        ["median_duration_s"] = state.MedianMs / 1000,
    };

    private static IEnumerable<Block> Blocks(StatesResult result, Ensemble traces, StateDurations up, StateDurations down)
    {
        static Cell[] Row(string name, StateDurations state) =>
        [
            name, Numbers.Stated(state.Count), Numbers.Rounded(100 * state.TimeShare), Numbers.Rounded(state.LevelMv),
            Numbers.Rounded(state.MeanMs), Numbers.Interval(state.LowMs, state.HighMs), Numbers.Rounded(state.MedianMs),
        ];

        yield return new FigureRow(StateFigures.Trace(result, traces));
        yield return new FigureRow(StateFigures.Levels(result, traces), StateFigures.Durations(result));
        yield return new TextTable(
            null,
            ["State", "#Count", "#Time (%)", "#Level (mV)", "#Mean duration (ms)", "#95% interval", "#Median (ms)"],
            [Row("Up", up), Row("Down", down)]);
    }
}
