using System.Text.Json.Nodes;
using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Runner.Batch.Storage;
using RecordingPipeline.Runner.Cluster;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Runner.Scheduling;
using RecordingPipeline.Runner.Tests.Batch;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Tests.Compatibility;

/// <summary>The files that were frozen at one release, and the checks that those of every release must pass.</summary>
internal sealed class FrozenFiles(string folder)
{
    private readonly string root = Checkout.PathOf($"tests/Runner.Tests/Compatibility/{folder}");

    public string PathOf(string name) => Path.GetFullPath(name, root);

    public string[] ResultFolders() => [.. Directory.GetDirectories(PathOf("lab/output"), "*-*").Order(StringComparer.Ordinal)];

    /// <summary>A copy of the lab, to run in.</summary>
    public Lab CopyLab()
    {
        var lab = new Lab(0);
        foreach (string file in Directory.GetFiles(PathOf("lab"), "*", SearchOption.AllDirectories))
        {
            string copy = lab.PathOf(Path.GetRelativePath(PathOf("lab"), file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy, overwrite: true);
        }

        return lab;
    }

    public void AssertPipelineKeepsItsMeaning()
    {
        JsonNode resolved = SettingsJson.Of(PipelineFile.Load(PathOf("settings/pipeline.yaml")));
        string text = resolved.ToJsonString().Replace(@"\\", "/", StringComparison.Ordinal)
            .Replace(JsonValue.Create(root.Replace('\\', '/')).ToJsonString().Trim('"'), "", StringComparison.Ordinal);

        AssertHolds(Json("settings/resolved.json"), JsonNode.Parse(text));
    }

    public void AssertRunStateLosesNothing()
    {
        AssertReads<Receipt>("lab/output/.vmpipe-tables.json");
        Assert.NotEmpty(ResultFolders());
        Assert.All(ResultFolders(), result => AssertReads<Receipt>(Path.Combine(result, ".vmpipe-result.json")));
        AssertReads<ShardNote>("state/shards.json");
        AssertReads<ScheduleNote>("state/schedule.json");
        AssertReads<FaultNote>("state/fault.json");
        AssertReads<QueuedJobs>("state/jobs.json");
        AssertReads<Submission>("state/submission.json");
    }

    private JsonNode? Json(string name) => JsonNode.Parse(File.ReadAllBytes(PathOf(name)));

    private void AssertReads<T>(string name)
        where T : StateFile =>
        AssertHolds(Json(name), JsonNode.Parse(Assert.IsType<T>(StateFile.Read<T>(PathOf(name))).ToJson()));

    /// <summary>Equal, but for keys that were added since.</summary>
    private static void AssertHolds(JsonNode? stored, JsonNode? actual)
    {
        if (stored is JsonObject map)
        {
            Assert.All(map, pair => AssertHolds(pair.Value, Assert.IsType<JsonObject>(actual)[pair.Key]));
        }
        else if (stored is JsonArray list)
        {
            Assert.Equal(list.Count, Assert.IsType<JsonArray>(actual).Count);
            Assert.All(list, (item, index) => AssertHolds(item, actual[index]));
        }
        else
        {
            Assert.True(JsonNode.DeepEquals(stored, actual), $"{stored?.GetPath()} was {stored}, and is now {actual}.");
        }
    }
}
