using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Configuration.Binding;

/// <summary>Stages by name.</summary>
internal static class KnownStages
{
    public static IReadOnlyList<Stage> All => StageCatalog.All;

    public static Stage? Find(string name) => All.FirstOrDefault(stage => stage.Name == name);

    public static string Unknown(string name) =>
        $"Unknown stage '{name}'.{Suggestion.Choose(name, [.. All.Select(stage => stage.Name)])}";
}
