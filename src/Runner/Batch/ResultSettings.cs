using System.Text.Json.Nodes;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Batch;

/// <summary>
/// The settings that decide the results of one entry under <c>inputs</c>. Where and when the batch runs is no part of them, and
/// files are named from the pipeline's folder, so that moving that folder changes nothing.
/// </summary>
internal sealed class ResultSettings
{
    private readonly string text;
    private readonly string folder;

    public ResultSettings(PipelineSettings pipeline, InputEntry entry)
    {
        folder = pipeline.BaseDirectory;
        NamedFiles = NamedFilesOf(pipeline, entry);
        JsonObject input = SettingsJson.Of(entry).AsObject();
        JsonObject whole = SettingsJson.Of(pipeline with { Inputs = [] }).AsObject();
        JsonObject output = Take(whole, "output")!.AsObject();
        input.Remove("path");
        output.Remove("directory");
        JsonNode? model = Take(input, "model");
        var settings = new JsonObject
        {
            ["input"] = input,
            ["model"] = model,
            ["stages"] = Take(input, "stages") ?? Take(whole, "stages"),
            ["seed"] = Take(whole, "seed"),
            ["result_step"] = Take(whole, "result_step"),
            ["output"] = output,
        };
        MakePathsRelative(settings);
        text = settings.ToJsonString();

        // What the user wrote is held to, so it matters even where it equals the default.
        JsonNode stageSettings = SettingsJson.Of(pipeline.StageSettings);
        MakePathsRelative(stageSettings);
        Hash = Fingerprint.Hash(
        [
            text, stageSettings.ToJsonString(), $"{entry.AreSynapsesListed}",
            .. entry.Model.Synapses.Select(synapse => $"{synapse.Kernel.IsShapeAssumed}"),
        ]);
    }

    public string Hash { get; }

    public IReadOnlyList<string> NamedFiles { get; }

    public static IReadOnlyList<string> NamedFilesOf(PipelineSettings pipeline, InputEntry entry) =>
        [.. SettingsFiles.Of(entry).Union(SettingsFiles.Of(entry.Stages ?? pipeline.Stages ?? pipeline.StageSettings))];

    /// <summary>A copy for each caller, since nodes are not safe to share between threads.</summary>
    public JsonNode ToJson() => JsonNode.Parse(text)!;

    /// <summary>With the stages that ran, which are known only once the kind of the recording is.</summary>
    public JsonNode ToJson(IReadOnlyList<Stage> stages)
    {
        JsonNode settings = ToJson();
        MakePathsRelative(settings["stages"] = SettingsJson.Of(stages));
        return settings;
    }

    private static JsonNode? Take(JsonObject json, string key) =>
        json.TryGetPropertyValue(key, out JsonNode? value) && json.Remove(key) ? value : throw new KeyNotFoundException(key);

    private void MakePathsRelative(JsonNode? node)
    {
        if (node is JsonValue value && value.TryGetValue(out string? path) && NamedFiles.Contains(path))
        {
            value.ReplaceWith(JsonValue.Create(Path.GetRelativePath(folder, path).Replace(Path.DirectorySeparatorChar, '/')));
        }

        JsonNode?[] children = node is JsonObject map ? [.. map.Select(pair => pair.Value)] : [.. node as JsonArray ?? []];
        Array.ForEach(children, MakePathsRelative);
    }
}
