using System.Text.Json;
using System.Text.Json.Serialization;
using RecordingPipeline.Runner.Cluster;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Runner.Scheduling;

namespace RecordingPipeline.Runner.Batch.Storage;

/// <summary>Something that one run leaves for the next, as JSON with a format version.</summary>
internal abstract record StateFile
{
    private const int CurrentVersion = 1;

    [JsonPropertyOrder(-1)]
    public int Version { get; init; } = CurrentVersion;

    /// <summary>Null if the file is absent or damaged, since all state can be made again.</summary>
    public static T? Read<T>(string path)
        where T : StateFile
    {
        if (!File.Exists(path))
        {
            return null;
        }

        try
        {
            byte[] json = Disk.Real.Use(path, () => File.ReadAllBytes(path));
            return VersionOf(json) > CurrentVersion
                ? throw new SettingsException($"{path} was written by a newer vmpipe. Update, or use another output folder.")
                : (T?)JsonSerializer.Deserialize(json, typeof(T), StateJson.Default);
        }
        catch (Exception error) when (error is JsonException or FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
    }

    /// <summary>Replaces the file in one step, by way of a temporary one in a folder on the same file system.</summary>
    public void Write(string path, string temporaryFolder)
    {
        string temporary = Path.Combine(temporaryFolder, $"{Guid.NewGuid():N}.tmp");
        Directory.CreateDirectory(temporaryFolder);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        try
        {
            using (var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0))
            {
                stream.Write(ToJson());
                stream.Flush(flushToDisk: true);
            }

            Disk.Real.Replace(temporary, path);
        }
        finally
        {
            File.Delete(temporary);
        }
    }

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, GetType(), StateJson.Default);

    private static int VersionOf(byte[] json)
    {
        var reader = new Utf8JsonReader(json);
        bool startsWithVersion = reader.Read() && reader.Read() && reader.TokenType == JsonTokenType.PropertyName
            && reader.ValueTextEquals("version"u8) && reader.Read() && reader.TokenType == JsonTokenType.Number;
        return startsWithVersion && reader.TryGetInt32(out int version) ? version : throw new JsonException();
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Receipt))]
[JsonSerializable(typeof(FaultNote))]
[JsonSerializable(typeof(ShardNote))]
[JsonSerializable(typeof(ScheduleNote))]
[JsonSerializable(typeof(Submission))]
[JsonSerializable(typeof(QueuedJobs))]
internal sealed partial class StateJson : JsonSerializerContext;
