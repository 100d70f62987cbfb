using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Repeats;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Repeats;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The response apart from the spontaneous input, and the input of single trials.</summary>
internal sealed class TrialInputPresenter : Presenter<TrialInputResult>
{
    private const int MostPoints = 2000;

    protected override Section Present(TrialInputResult result, Analysis analysis, Timeline timeline) =>
        new("trial-input", TrialsPresenter.Title)
        {
            Tables = result.SingleTrials is { } trials ? [Table(trials, analysis)] : [],
            Blocks = Blocks(result.SingleTrials, analysis, timeline),
            Headline = result.Responding.Count == 0 ? null
                : Phrases.Paragraph(result.Responding.Select(name => Finding(name, result.StimulusMs, analysis))),
            Methods = result.Responding.Count == 0 ? null
                : "The onset of the response was the corner of a level and a ramp fitted to the mean conductance, and the level "
                    + "was taken as spontaneous input. Intervals came from a bootstrap over trials.",
        };

    private static string Finding(string name, double? stimulusMs, Analysis analysis)
    {
        string? Text(string key, string before, string after) =>
            analysis.Parameters[name + key] is { Value: not double.NaN } known
                ? before + Numbers.WithUnit(Numbers.Rounded(known.Value, 2), known.Unit) + after
                : null;

        string since = stimulusMs is null ? " into the sweep" : " after the stimulus";
        string? size = Text(TrialInputResult.Events, " and adds ", " events a trial");
        return Text(TrialInputResult.Latency, $"The {name} response starts ", since) + size
            + Text(TrialInputResult.SpontaneousRate, ", over a spontaneous rate of ", "") + ".";
    }

    private static ResultTable Table(SingleTrials single, Analysis analysis)
    {
        int bins = single.Times.Count;
        double[] All(Func<TrialInput, double[]> part) => [.. single.Trials.SelectMany(part)];
        ResultTable table = new ResultTable("trial_inputs")
            .AddTrials(analysis.Ensemble, [.. analysis.Ensemble.Trials.SelectMany(trial => Enumerable.Repeat(trial.Id, bins))])
            .Add(new ComputedColumn(
                "time_s", "s", bins * single.Trials.Count, row => ResultTable.Seconds(single.Times[row % bins])))
            .Add("synaptic_current_pA", "pA", All(trial => trial.CurrentPa))
            .AddConstant("noise_pA", "pA", bins * single.Trials.Count, single.NoisePa);
        return analysis.Neuron.Synapses is [var only]
            ? table.Add($"{only.Name}_conductance_nS", "nS", All(trial => trial.ConductanceNs))
            : table;
    }

    private static IEnumerable<Block> Blocks(SingleTrials? single, Analysis analysis, Timeline timeline)
    {
        IReadOnlyList<Trial> first = analysis.Ensemble.Conditions[0].Trials;
        if (single is null || first.Count < 2)
        {
            yield break;
        }

        bool hasOneType = analysis.Neuron.Synapses.Count == 1;
        double[][] inputs =
            [.. single.Trials.Take(first.Count).Select(trial => hasOneType ? trial.ConductanceNs : trial.CurrentPa)];
        var gains = analysis.Find<TrialsResult>()?.Fit?.Trials;
        int[] order = [.. Enumerable.Range(0, first.Count).OrderBy(index => gains?[index].Gain ?? Robust.Mean(inputs[index]))];
        var own = new Timeline(analysis.Ensemble, single.Times, MostPoints);
        Series Single(string label, Colour colour, int index) =>
            own.Line($"{label} (sweep {first[index].Id})", colour.Faded(0.8), inputs[index]) with { Width = 1 };

        yield return new FigureRow(own.Figure(
            "single-trials", "The input of single trials", hasOneType ? new("Conductance", "nS") : new("Synaptic current", "pA"),
            [
                Single("Strongest", Colour.Vermilion, order[^1]), Single("Weakest", Colour.SkyBlue, order[0]),
                own.Line("Mean", Colour.Measured, Rows.MeanAcross(inputs)),
            ]) with
        {
            X = timeline.Axis,
            Caption = $"In bins of {Numbers.Time(single.Times.StepMs, 3)}, the narrowest that the recording's noise allows.",
        });
    }
}
