using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Comparing;
using RecordingPipeline.Stages.Cumulants;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The mean and SD of Vm across sweeps, beside any prediction.</summary>
internal sealed class CumulantsPresenter : Presenter<CumulantsResult>
{
    /// <summary>The trials in use and the measured and predicted cumulants at one current, as far as there are any.</summary>
    public static IEnumerable<Column> Columns(Analysis analysis, int condition) =>
        analysis.Find<CumulantsResult>()?.ByCondition[condition] is not { } measured ? [] :
        [
            new CountColumn("trials", measured.Counts),
            .. ResultTable.CumulantColumns(measured.ByOrder),
            .. ResultTable.CumulantColumns(analysis.Find<CompareResult>()?.Predicted?[condition] ?? [], "predicted_"),
        ];

    protected override Section Present(CumulantsResult result, Analysis analysis, Timeline timeline) =>
        new("cumulants", "Across sweeps")
        {
            TimeCourse = [.. Columns(analysis, 0)],
            Blocks = Blocks(new CumulantFigures(result, analysis, timeline)),
            Methods = analysis.Ensemble.Conditions.Any(condition => condition.Trials.Count > 1)
                ? "Cumulants across sweeps were estimated at each time by unbiased k-statistics."
                : null,
        };

    private static IEnumerable<Block> Blocks(CumulantFigures figures)
    {
        yield return new FigureRow(figures.SweepsInUse(), figures.Mean());
        yield return new FigureRow([.. figures.StandardDeviations()]);
    }
}
