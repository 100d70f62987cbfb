using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The sweeps as cleaning left them, and the table of currents if there are several.</summary>
internal sealed class TracesPresenter : Presenter
{
    // A number takes 5.3 bytes of the page.
    private const int MostValues = 110_000;

    public override Section SectionOf(Analysis analysis, Timeline timeline) => new("recording", "The recording")
    {
        Tables = analysis.Ensemble.Conditions is { Count: > 1 } conditions
            ? [ResultTable.Stack(conditions.Select((_, index) => Condition(analysis, index)))]
            : [],
        Blocks = Blocks(analysis),
    };

    private static IEnumerable<Block> Blocks(Analysis analysis)
    {
        CleanResult? clean = analysis.Find<CleanResult>();
        var traces = clean?.Traces ?? analysis.Ensemble;
        yield return new FigureRow(TraceFigure.Of(traces, clean?.Masks ?? [], ShownCondition.Of(traces), MostValues));
    }

    private static ResultTable Condition(Analysis analysis, int index)
    {
        var grid = analysis.Grid;
        var condition = analysis.Ensemble.Conditions[index];
        var table = new ResultTable("conditions")
            .Add(new ComputedColumn("condition", "", grid.Count, _ => index))
            .Add(new ComputedColumn("current_pA", "pA", grid.Count, row => condition.CurrentAt(row * analysis.Stride)))
            .AddTime(grid);
        return CumulantsPresenter.Columns(analysis, index).Aggregate(table, (so, column) => so.Add(column));
    }
}
