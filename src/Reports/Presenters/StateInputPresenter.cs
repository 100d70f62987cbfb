using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.States;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.States;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The input in each state, and its statistics beside the theory's.</summary>
internal sealed class StateInputPresenter : Presenter<StateInputResult>
{
    protected override Section Present(StateInputResult result, Analysis analysis, Timeline timeline)
    {
        Statistic[] rows = [.. result.States.SelectMany(Statistics)];
        double[] Each(Func<Statistic, double> value) => Array.ConvertAll(rows, row => value(row));
        return new Section("state-input", StatesPresenter.Title)
        {
            Tables =
            [
                new ResultTable("state_statistics")
                    .Add(new TextColumn("state", [.. rows.Select(row => row.State.Key())]))
                    .Add(new TextColumn("statistic", [.. rows.Select(row => row.Key)]))
                    .Add("measured", "", Each(row => row.Measured.Value))
                    .Add("low", "", Each(row => row.Measured.Low))
                    .Add("high", "", Each(row => row.Measured.High))
                    .Add("predicted", "", Each(row => row.Predicted)),
            ],
            Blocks = Blocks(result, rows),
            Headline = Headline(result, analysis),
            Methods = "The conductance in each state was recovered by inverting the membrane equation, clear of the transitions.",
        };
    }

    private static IEnumerable<Statistic> Statistics(StateInput input)
    {
        var (state, measured, theory) = input;
        yield return new(state, "vm_mean_mV", "Mean of Vm (mV)", measured.MeanMv, theory?.MeanMv ?? double.NaN);
        yield return new(state, "vm_sd_mV", "SD of Vm (mV)", measured.SdMv, theory?.SdMv ?? double.NaN);
        yield return new(state, "vm_skewness", "Skewness of Vm", measured.Skewness, theory?.Skewness ?? double.NaN);
        if (theory?.SlowRatio.Value > 0)
        {
            yield return new(state, "slow_variance_ratio", "Slow variance of the input, over predicted", theory.SlowRatio, 1);
        }
    }

    private static string? Headline(StateInputResult result, Analysis analysis)
    {
        string? In(NetworkState state) =>
            new[] { result.RateKey(state), result.ConductanceKey(state) }.Select(key => analysis.Parameters[key])
                .FirstOrDefault(parameter => double.IsFinite(parameter.Value)) is { } known
                ? $"{known.Quoted($"\u00a0{known.Unit}")} in {state.Key()} states"
                : null;

        return string.Join(" and ", new[] { In(NetworkState.Up), In(NetworkState.Down) }.OfType<string>()) is { Length: > 0 } text
            ? $"The {result.Synapse} input is {text}."
            : null;
    }

    private static IEnumerable<Block> Blocks(StateInputResult result, Statistic[] rows)
    {
        static Cell[] Row(Statistic row) =>
        [
            $"{row.State}", row.Name, Numbers.Rounded(row.Measured.Value), Numbers.Interval(row.Measured.Low, row.Measured.High),
            Numbers.Rounded(row.Predicted),
        ];

        yield return new TextTable(
            "Each state against the theory", ["State", "Statistic", "#Measured", "#95% interval", "#Predicted"],
            [.. rows.Select(Row)]);
        StateInput[] tested = [.. result.States.Where(each => each.Theory?.SlowRatio.Value > 0)];
        if (tested.Length == 0)
        {
            yield break;
        }

        string[] names = [.. tested.Select(each => $"{each.State}")];
        float[] Each(Func<Bounded, double> part) => Series.Singles(tested.Select(each => part(each.Theory!.SlowRatio)));
        yield return new Remark(
            "The verdict rests on the slow variance alone. The rate comes from the mean, and the SD and skewness "
            + "of Vm also depend on noise and on where the synapses sit on the dendrites.");
        yield return new FigureRow(new Figure(
            "state-variance",
            "Slow variance in each state",
            new Axis("State", "") { Categories = names, Range = (-0.5, tested.Length - 0.5) },
            new Axis("Measured over predicted", "") { IncludesZero = true },
            [.. tested.Select((_, index) => (double)index)],
            [
                new("95% interval", Mark.Intervals, Colour.Measured, Each(ends => ends.Low)) { Upper = Each(ends => ends.High) },
                new("Measured", Mark.Points, Colour.Measured, Each(ratio => ratio.Value)) { Width = 4 },
            ])
        {
            Guides = [1],
            Caption = "Independent events give 1.",
        });
    }

    private sealed record Statistic(NetworkState State, string Key, string Name, Bounded Measured, double Predicted);
}
