using RecordingPipeline.Reports.Sections;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>Every presenter, in the order of the page, of the time course's columns and of the methods paragraph.</summary>
internal static class PresenterCatalog
{
    public static IReadOnlyList<Presenter> All { get; } =
    [
        new ResponsesPresenter(),
        new ReleasePresenter(),
        new TracesPresenter(),
        new MembranePresenter(),
        new EventsPresenter(),
        new ReviewPresenter(),
        new CumulantsPresenter(),
        new StationarityPresenter(),
        new StatesPresenter(),
        new StateInputPresenter(),
        new SplitPresenter(),
        new ModelPresenter(),
        new InputPresenter(),
        new NoRatePresenter(),
        new SmoothingPresenter(),
        new FitPresenter(),
        new TrialInputPresenter(),
        new TrialsPresenter(),
        new SharedInputPresenter(),
        new ThresholdPresenter(),
        new ShapePresenter(),
        new VerdictPresenter(),
        new CleanPresenter(),
    ];
}
