using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The tests behind the verdict, whichever stage gave it.</summary>
internal sealed class VerdictPresenter : Presenter
{
    public override Section? SectionOf(Analysis analysis, Timeline timeline) =>
        analysis.Comparison is not { } comparison ? null : new("tests", "Tests behind the verdict")
        {
            Blocks = Blocks(comparison, timeline),
            Methods = comparison.Method,
        };

    private static IEnumerable<Block> Blocks(Comparison comparison, Timeline timeline)
    {
        static Cell[] Row(StatisticTest test) =>
            [Phrases.Capitalised(Phrases.OfKey(test.Name)), Numbers.PValue(test.PValue), Phrases.Capitalised(test.Description)];

        if (comparison.Verdict == Verdict.Consistent)
        {
            yield return new Remark(comparison.Explanation);
        }

        yield return new TextTable(null, ["Statistic", "#p alone", "Largest departure"], [.. comparison.Tests.Select(Row)]);
        if (comparison.Residuals.Count > 0)
        {
            yield return new Remark("A residual is the measured less the predicted value, in standard errors (SE). "
                + "Under the model about one in twenty lies beyond the dashed lines.");
            yield return new FigureRow([.. comparison.Residuals.Select((series, index) => Residuals(series, index, timeline))]);
        }
    }

    private static Figure Residuals(ResidualSeries residuals, int index, Timeline timeline) => timeline.Figure(
        $"residuals-{index + 1}",
        $"Residuals: {Phrases.OfKey(residuals.Name)}",
        new Axis("Departure", "SE"),
        residuals.TimeMs,
        [Series.Of("Measured less predicted", Mark.Points, Colour.Measured, residuals.Departure)]) with
    {
        Guides = [-2, 0, 2],
    };
}
