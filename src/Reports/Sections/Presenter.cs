using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Sections;

/// <summary>Says what the files show of some part of an analysis.</summary>
internal abstract class Presenter
{
    /// <summary>Null when it has nothing to add.</summary>
    /// <param name="analysis">With every stage's result.</param>
    /// <param name="timeline">The time axis that figures on the result grid share.</param>
    public abstract Section? SectionOf(Analysis analysis, Timeline timeline);
}

/// <summary>Presents one stage's result, if there is one.</summary>
internal abstract class Presenter<TResult> : Presenter
    where TResult : class
{
    public sealed override Section? SectionOf(Analysis analysis, Timeline timeline) =>
        analysis.Find<TResult>() is { } result ? Present(result, analysis, timeline) : null;

    protected abstract Section? Present(TResult result, Analysis analysis, Timeline timeline);
}
