using RecordingPipeline.Analytics;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Assembling;
using RecordingPipeline.Stages.Events.Review;
using RecordingPipeline.Stages.Passive;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Planning;

/// <summary>Takes one recording from its files through the stages.</summary>
internal static class RecordingAnalyzer
{
    // From 100 MB of samples on, a collection takes no time beside a stage, and lets the next stage reuse this one's memory.
    private const long SamplesWorthCollecting = 25_000_000;

    public static Analysis Run(AnalysisRequest request, CancellationToken cancellation)
    {
        ReadOptions options = request.Input.ToReadOptionsWithStimuli() with { Arrays = request.Arrays };
        return Run(RecordingReader.Read(request.Paths, options), request, cancellation);
    }

    /// <summary>Analyses a recording in memory. Its arrays pass to the analysis, which changes them.</summary>
    public static Analysis Run(Recording recording, AnalysisRequest request, CancellationToken cancellation)
    {
        Analysis analysis = Prepare(recording, request, cancellation);
        var (estimators, underFinalModel) = Plan.Split(analysis.Stages);
        foreach (Stage stage in estimators)
        {
            analysis = analysis.After(Execute(stage, analysis, request, cancellation));
        }

        foreach (Stage stage in underFinalModel)
        {
            Outcome outcome = Execute(stage, analysis, request, cancellation);
            if (outcome.Traces is not null || outcome.Revision is { Neuron: not null } or { Uncertainties.Count: > 0 })
            {
                string reader = analysis.Stages[estimators.Length].Name;
                throw new AnalysisException(
                    $"Stage '{stage.Name}' changes the model or the traces, which '{reader}' takes as final.",
                    $"List '{stage.Name}' before '{reader}'.");
            }

            analysis = analysis.After(outcome);
        }

        return Assumptions.Declare(Reviewing.Checked(analysis, request));
    }

    private static Analysis Prepare(Recording recording, AnalysisRequest request, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        Analysis analysis = RecordingAssembler.Of(recording, request);
        analysis = analysis.After(Execute(new MembraneStage(recording), analysis, request, cancellation));
        var (kind, reason) = KindRecogniser.Of(analysis, request);
        IReadOnlyList<Stage> stages = Plan.StagesFor(kind, request);
        IEnumerable<Diagnostic> unused = request.StageSettings
            .Where(set => request.Stages is null && stages.All(stage => stage.Name != set.Name))
            .Select(set => new Diagnostic(
                "unused_stage_settings",
                Severity.Warning,
                $"The settings of stage '{set.Name}' were not used, since a recording of kind "
                + $"{SettingType.SnakeCase(kind.ToString())} does not get it. Set kind, or list the stages."));
        return analysis with
        {
            Kind = kind,
            KindReason = reason,
            Stages = stages,
            Diagnostics = [.. analysis.Diagnostics, .. unused],
        };
    }

    private static Outcome Execute(Stage stage, Analysis soFar, AnalysisRequest request, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if ((long)soFar.Ensemble.Samples.Count * soFar.Ensemble.TrialCount >= SamplesWorthCollecting)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting: false);
        }

        return stage.Reads.All(read => !read.MustBeDone || soFar.Results.Any(read.Result.IsInstanceOfType))
            ? stage.Execute(new StageInput(stage, soFar, request), cancellation)
            : new StageLog().Skipped<object>("A stage whose result it needs was skipped.");
    }
}
