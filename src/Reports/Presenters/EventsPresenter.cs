using System.Text.Json.Nodes;
using RecordingPipeline.Analytics.Events;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Events;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>Single events: their table, their mean, and the baseline beneath them.</summary>
internal sealed class EventsPresenter : Presenter<EventsResult>
{
    protected override Section Present(EventsResult result, Analysis analysis, Timeline timeline) =>
        new("events", "Single events")
        {
            Scalars = { ["events"] = Scalars(result) },
            Tables = [Table(result), MeanTable(result)],
            TimeCourse = [BaselineColumn(result, analysis), .. ColumnsOfAbsentTypes(analysis)],
            Blocks = EventFigures.Blocks(result),
            Headline = EventWording.Headline(result, analysis),
            Details = EventWording.Details(result, analysis),
            VerdictClause = EventWording.VerdictClause(result, analysis.Comparison),
            IsSufficient = EventWording.AreSufficient(analysis),
            Methods = EventWording.Methods(result),
        };

    private static JsonObject Scalars(EventsResult result) => new()
    {
        ["count"] = result.Events?.Psps.Count ?? 0,
        ["searched_s"] = (result.Events?.WatchedMs ?? 0) / 1000,
        ["baseline_subtracted"] = result.Events?.Baseline is not null,
        ["types"] = result.Types.ToJson(type => new JsonObject
        {
            ["synapse"] = type.Name,
            ["count"] = type.Family.Found,
            ["threshold"] = type.Family.Threshold,
            ["size_law"] = type.Family.Totals?.Law.Key(),
            ["limit_50_mV"] = type.Family.Limit?.HalfMv,
            ["limit_95_mV"] = type.Family.Limit?.NearlyAllMv,
        }),
    };

    private static ResultTable Table(EventsResult result)
    {
        IReadOnlyList<Psp> psps = result.Events?.Psps ?? [];
        string[] ids = [.. result.Traces.Trials.Select(trial => trial.Id)];
        double[] Each(Func<Psp, double> value) => [.. psps.Select(value)];
        string NameOf(Psp psp) => result.Types.First(type => type.Family.Sign * psp.AmplitudeMv > 0).Name;
        return new ResultTable("events")
            .AddTrials(result.Traces, [.. psps.Select(psp => ids[psp.Trial])])
            .Add("time_s", "s", Each(psp => ResultTable.Seconds(psp.TimeMs)))
            .Add(new TextColumn("synapse", [.. psps.Select(NameOf)]))
            .Add("amplitude_mV", "mV", Each(psp => psp.AmplitudeMv))
            .Add("rise_ms", "ms", Each(psp => psp.RiseMs))
            .Add("half_width_ms", "ms", Each(psp => psp.HalfWidthMs))
            .Add("score", "", Each(psp => psp.Score));
    }

    private static ResultTable MeanTable(EventsResult result)
    {
        var rows = result.Types.Where(type => type.Family.Mean is not null)
            .SelectMany(type =>
                Enumerable.Range(0, type.Family.Mean!.Times.Count).Select(bin => (type.Name, type.Family.Mean, Bin: bin)))
            .ToList();
        return new ResultTable("mean_event")
            .Add(new TextColumn("synapse", [.. rows.Select(row => row.Name)]))
            .Add("time_s", "s", rows.Select(row => ResultTable.Seconds(row.Mean!.Times[row.Bin])).ToArray())
            .Add("vm_mV", "mV", rows.Select(row => row.Mean!.MeasuredMv[row.Bin]).ToArray())
            .Add("fitted_vm_mV", "mV", rows.Select(row => row.Mean!.FittedMv[row.Bin]).ToArray());
    }

    /// <summary>Its mean over the trials, as it was before it was subtracted.</summary>
    private static ComputedColumn BaselineColumn(EventsResult result, Analysis analysis)
    {
        EventBaseline? mean = result.Events?.Baseline?.Averaged();
        var grid = analysis.Grid;
        return new("baseline_mV", "mV", grid.Count, row => mean?.At(0, grid[row]) ?? double.NaN);
    }

    /// <summary>
    /// A type whose rate is a result, but which is not in the model that was inverted, keeps its columns, empty.
    /// </summary>
    private static IEnumerable<Column> ColumnsOfAbsentTypes(Analysis analysis) => analysis.Parameters.Keys
        .Where(key => key.EndsWith(ParameterKey.DetectedRate(""), StringComparison.Ordinal))
        .Select(key => key[..^ParameterKey.DetectedRate("").Length])
        .Except(analysis.Neuron.Synapses.Select(synapse => synapse.Name))
        .SelectMany(name => InputPresenter.EmptyColumns(name, analysis.Grid.Count));
}
