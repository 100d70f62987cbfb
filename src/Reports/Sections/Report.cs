using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Sections;

/// <summary>What a page shows under one heading. Every block has something to show.</summary>
internal sealed record PagePart(string Id, string Title, Place Place, List<Block> Blocks);

/// <summary>The sections of one recording, from which each of its files is rendered.</summary>
internal sealed class Report
{
    // A number takes 5.3 bytes of the page. With the traces, time courses of this many keep an ordinary page under 1.5 MB.
    private const int CourseValues = 95_000;
    private const int SeriesPerConditionOrSynapse = 7;
    private const int MostPointsPerCourse = 10_000;
    private const int MostPointsInSmallFigure = 400;

    private readonly Timeline timeline;
    private readonly Layout layout;

    public Report(Analysis analysis, IEnumerable<Presenter> presenters)
    {
        int conditions = Math.Min(analysis.Ensemble.Conditions.Count, Colour.DistinctCount);
        int courses = 1 + SeriesPerConditionOrSynapse * (conditions + analysis.Neuron.Synapses.Count);
        timeline = new Timeline(analysis.Ensemble, analysis.Grid, Math.Min(MostPointsPerCourse, CourseValues / courses));
        Analysis = analysis;
        Sections = [.. presenters.Select(presenter => presenter.SectionOf(analysis, timeline)).OfType<Section>()];
        layout = Layout.Of(analysis, Sections);
    }

    public Analysis Analysis { get; }

    public IReadOnlyList<Section> Sections { get; }

    /// <summary>The answer with the verdict, in one sentence. Empty if no section has one.</summary>
    public string Headline => Answer is { Headline: { } finding } section
        ? $"{finding[..^1]}{section.VerdictClause ?? Findings.VerdictClause(Analysis)}."
        : "";

    /// <summary>The other findings, in sentences.</summary>
    public string Details => Phrases.Paragraph(layout.Arrange(Sections).SelectMany(
        section => new[] { ReferenceEquals(section, Answer) ? null : section.Headline, section.Details }));

    /// <summary>The time course, then the sections' own.</summary>
    public IEnumerable<ResultTable> Tables => Sections.SelectMany(section => section.Tables).Prepend(
        Sections.SelectMany(section => section.TimeCourse)
            .Aggregate(new ResultTable("timecourse").AddTime(Analysis.Grid), (table, column) => table.Add(column)));

    public IReadOnlyList<PagePart> Page => field ??= LayOut();

    public IEnumerable<Figure> Figures =>
        Page.SelectMany(part => part.Blocks).OfType<FigureRow>().SelectMany(row => row.Figures).OfType<Figure>();

    private Section? Answer => layout.Arrange(Sections).FirstOrDefault(section => section.Headline is { Length: > 0 });

    private static bool IsNarrow(FigureRow row) => row.Figures.All(figure => !figure!.IsWide);

    private List<PagePart> LayOut()
    {
        List<PagePart> page = [];
        foreach (Section section in layout.Arrange(Sections))
        {
            List<Block> blocks = [.. section.Blocks.Select(IfShown).OfType<Block>()];
            if (blocks.Count == 0)
            {
                continue;
            }

            if (page.Count == 0 || (page[^1].Title, page[^1].Place) != (section.Title, layout.PlaceOf(section)))
            {
                page.Add(new(section.Id, section.Title, layout.PlaceOf(section), blocks));
                continue;
            }

            // A lone narrow figure would leave half a row empty.
            List<Block> above = page[^1].Blocks;
            if (above[^1] is FigureRow { Figures.Count: 1 } last && blocks[0] is FigureRow next
                && IsNarrow(last) && IsNarrow(next))
            {
                blocks[0] = new FigureRow([.. last.Figures, .. next.Figures]);
                above.RemoveAt(above.Count - 1);
            }

            above.AddRange(blocks);
        }

        return page;
    }

    private Block? IfShown(Block block) => block switch
    {
        FigureRow row => Drawable(row.Figures) is { Length: > 0 } figures ? new FigureRow(figures) : null,
        TextTable { Rows.Count: 0 } => null,
        _ => block,
    };

    private Figure[] Drawable(IEnumerable<Figure?> figures) =>
    [
        .. figures.Select(figure => figure?.IfDrawable()).OfType<Figure>().Select(figure =>
            figure.IsWide || figure.Positions == timeline.Positions ? figure : figure.Thinned(MostPointsInSmallFigure)),
    ];
}
