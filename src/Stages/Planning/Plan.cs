using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Events;
using RecordingPipeline.Stages.Fitting;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Planning;

/// <summary>Which stages run on a recording, and in what order.</summary>
internal static class Plan
{
    // No one lists these. They work under the final model, so they come before the first stage that reads one, or else last.
    private static readonly Stage[] Closing = [new InputStage(), new SensitivityStage()];

    // This runs with them if a stage reads it.
    private static readonly Stage Noise = new NoiseStage();

    /// <summary>The stages that were listed, or else those of the kind with any settings that were given for them.</summary>
    public static IReadOnlyList<Stage> StagesFor(RecordingKind kind, AnalysisRequest request)
    {
        IReadOnlyList<Stage> stages = request.Stages
            ?? [.. StageCatalog.For(kind)
                .Select(stage => request.StageSettings.FirstOrDefault(own => own.Name == stage.Name) ?? stage)];

        // A written list of free parameters frees those alone.
        return stages.Any(stage => stage is FitStage { Free: not null })
            ? [.. stages.Select(stage => stage is EventsStage events ? events with { MayReviseModel = false } : stage)]
            : stages;
    }

    /// <summary>The stages that may revise the model, and the rest with the unlisted ones in front.</summary>
    public static (Stage[] Estimators, Stage[] UnderFinalModel) Split(IReadOnlyList<Stage> stages)
    {
        static bool Reads(Stage reader, Stage source) => reader.Reads.Any(read => read.Result == source.ResultType);

        Stage[] estimators = [.. stages.TakeWhile(stage => !Closing.Append(Noise).Any(source => Reads(stage, source)))];
        Stage[] noise = stages.Any(stage => Reads(stage, Noise)) ? [Noise] : [];
        return (estimators, [.. Closing, .. noise, .. stages.Skip(estimators.Length)]);
    }

    /// <summary>Each stage that cannot run where it is listed, by its index.</summary>
    public static IEnumerable<(int Index, string Problem)> CheckOrder(IReadOnlyList<Stage> stages)
    {
        List<string> names = [.. stages.Select(stage => stage.Name)];
        foreach ((int index, Stage stage) in stages.Index())
        {
            if (names.IndexOf(stage.Name) < index)
            {
                yield return (index, $"Stage '{stage.Name}' is listed twice. Remove one.");
                continue;
            }

            foreach (Dependency read in stage.Reads)
            {
                string? source = stages.Concat(StageCatalog.All).FirstOrDefault(other => other.ResultType == read.Result)?.Name;
                if (source is null)
                {
                    continue;
                }

                if (names.IndexOf(source) > index)
                {
                    yield return (index, $"Stage '{stage.Name}' must come after '{source}'. Change their order.");
                }
                else if (read.MustBeListed && !names.Contains(source))
                {
                    yield return (index, $"Stage '{stage.Name}' needs the result of '{source}'. List '{source}' before it.");
                }
            }
        }
    }

    /// <summary>The rules for a list of stages that a user wrote, each with the key to point at.</summary>
    public static IEnumerable<(string Key, string Problem)> Check(IReadOnlyList<Stage>? stages) => stages is []
        ? [("stages", "There are no stages. List some, or remove the key to let the kind of recording choose them.")]
        : CheckOrder(stages ?? []).Select(fault => ($"stages.{fault.Index}", fault.Problem));
}
