using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.States;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.States;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The state in which each trial met its stimulus, and the mean response from each state.</summary>
internal sealed class SplitPresenter : Presenter<SplitResult>
{
    private const int MostPoints = 1000;

    protected override Section Present(SplitResult result, Analysis analysis, Timeline timeline) =>
        new("split", "Repeats by the state before the stimulus")
        {
            Tables =
            [
                new ResultTable("trial_states")
                    .AddTrials(analysis.Ensemble, [.. result.Trials.Select(each => each.Trial.Id)])
                    .Add(new TextColumn("state", [.. result.Trials.Select(each => each.State?.Key())]))
                    .Add("vm_before_mV", "mV", result.Trials.Select(each => each.LevelMv).ToArray()),
            ],
            Blocks = Blocks(result, analysis.Ensemble.Samples, timeline),
            Headline =
                $"The stimulus met an up state in {Words.Count(result.CountOf(NetworkState.Up), "trial")} and a down state in "
                + $"{result.CountOf(NetworkState.Down)}"
                + (result.Kept == KeptTrials.Both ? "." : $"; these results are for the {result.Kept.Key()} trials."),
            Methods =
                $"Trials were sorted into up and down states by the median of Vm in the {Words.Ms(PriorStates.WindowMs)} before "
                + $"{Words.Ms(result.BeforeMs)}.",
        };

    private static IEnumerable<Block> Blocks(SplitResult result, TimeGrid samples, Timeline timeline)
    {
        NetworkState[] states = [.. Enum.GetValues<NetworkState>()];
        SplitTrial[] shown = [.. result.Trials.Where(each => each.ConditionIndex == 0)];
        int block = (samples.Count - 1) / MostPoints + 1;
        Series Mean(IGrouping<NetworkState?, SplitTrial> trials) => Series.Of(
            $"{trials.Key} ({Words.Count(trials.Count(), "trial")})", Mark.Line, StateFigures.ColourOf(trials.Key!.Value),
            Rows.MeanAcross(trials.Select(each => Samples.BlockMeans(each.Trial.VoltageMv, block))));
        Series Levels(NetworkState state) => Series.Of(
            $"{state}", Mark.Points, StateFigures.ColourOf(state),
            shown.Select(each => each.State == state ? each.LevelMv : double.NaN));

        var timesMs =
            Enumerable.Range(0, samples.Count / block).Select(k => samples[k * block] + (block - 1) * samples.StepMs / 2);
        var means =
            shown.Where(each => each.State is not null).OrderBy(each => each.State).GroupBy(each => each.State).Select(Mean);
        yield return new FigureRow(
            timeline.Figure("split-means", "Mean response from each state", new Axis("Vm", "mV"), timesMs, means) with
            {
                Shaded = [(timeline.Position(result.BeforeMs - PriorStates.WindowMs), timeline.Position(result.BeforeMs))],
                Caption = Phrases.Paragraph(
                    "The state is read in the tinted stretch.",
                    shown.Length < result.Trials.Count ? "At the first current." : null),
            },
            new Figure(
                "split-levels", "Vm before the stimulus", new Axis("Trial", "") { IsCount = true }, new Axis("Vm", "mV"),
                [.. shown.Select((_, index) => (double)index)], [.. states.Select(Levels)]));
    }
}
