using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Comparing;
using RecordingPipeline.Stages.Cumulants;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Fitting;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Repeats;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.States;

namespace RecordingPipeline.Stages.Planning;

/// <summary>The stages that pipeline.yaml can name, and the kinds of recording that get each when none are listed.</summary>
internal static class StageCatalog
{
    private static readonly RecordingKind[] EveryKind = Enum.GetValues<RecordingKind>();

    // In the order in which they run.
    private static readonly (Stage Stage, RecordingKind[] Kinds)[] Entries =
    [
        (new CleanStage(), EveryKind),
        (new SplitStage(), [RecordingKind.Repeats, RecordingKind.Evoked]),
        (new StatesStage(), [RecordingKind.States]),
        (new TrialsStage(), [RecordingKind.Repeats]),
        (new CumulantsStage(), EveryKind),
        (new InvertStage(), EveryKind),
        (new SmoothStage(), EveryKind),
        (new DeconvolveStage(), EveryKind),
        (new FitStage(), EveryKind),
        (new CompareStage(), EveryKind),
        (new StateInputStage(), [RecordingKind.States]),
        (new TrialInputStage(), [RecordingKind.Repeats]),
    ];

    /// <summary>Every stage with its default settings, in an order that their dependencies allow.</summary>
    public static IReadOnlyList<Stage> All { get; } = [.. Entries.Select(entry => entry.Stage)];

    public static IEnumerable<Stage> For(RecordingKind kind) =>
        Entries.Where(entry => entry.Kinds.Contains(kind)).Select(entry => entry.Stage);
}
