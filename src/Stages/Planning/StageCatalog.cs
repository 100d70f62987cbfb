using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Comparing;
using RecordingPipeline.Stages.Cumulants;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Events;
using RecordingPipeline.Stages.Evoked;
using RecordingPipeline.Stages.Fitting;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Release;
using RecordingPipeline.Stages.Repeats;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Sharing;
using RecordingPipeline.Stages.Spiking;
using RecordingPipeline.Stages.States;

namespace RecordingPipeline.Stages.Planning;

/// <summary>The stages that pipeline.yaml can name, and the kinds of recording that get each when none are listed.</summary>
internal static class StageCatalog
{
    private static readonly RecordingKind[] EveryKind = Enum.GetValues<RecordingKind>();

    // Evoked release is binomial and depresses, so a rate would be the wrong answer.
    private static readonly RecordingKind[] Poisson = [.. EveryKind.Where(kind => kind != RecordingKind.Evoked)];

    // In the order in which they run.
    private static readonly (Stage Stage, RecordingKind[] Kinds)[] Entries =
    [
        (new CleanStage(), EveryKind),
        (new SplitStage(), [RecordingKind.Repeats, RecordingKind.Evoked]),
        (new StatesStage(), [RecordingKind.States]),
        (new EventsStage(), Poisson),
        (new TrialsStage(), [RecordingKind.Repeats]),
        (new CumulantsStage(), EveryKind),
        (new ResponsesStage(), [RecordingKind.Evoked]),
        (new ReleaseStage(), [RecordingKind.Evoked]),
        (new InvertStage(), Poisson),
        (new SmoothStage(), Poisson),
        (new DeconvolveStage(), Poisson),
        (new FitStage(), Poisson),
        (new SharedInputStage(), [RecordingKind.Repeats]),
        (new CompareStage(), Poisson),
        (new StateInputStage(), [RecordingKind.States]),
        (new TrialInputStage(), [RecordingKind.Repeats]),
        (new ThresholdStage(), EveryKind),
    ];

    /// <summary>Every stage with its default settings, in an order that their dependencies allow.</summary>
    public static IReadOnlyList<Stage> All { get; } = [.. Entries.Select(entry => entry.Stage)];

    public static IEnumerable<Stage> For(RecordingKind kind) =>
        Entries.Where(entry => entry.Kinds.Contains(kind)).Select(entry => entry.Stage);
}
