using System.Text.Json;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports;

/// <summary>What the batch table shows of one recording. It is small, because a batch holds thousands.</summary>
/// <param name="Source">The recording as the user named it.</param>
/// <param name="Folder">Its result folder, relative to the batch's. Null when it has none.</param>
internal sealed record SummaryRow(string Source, string? Folder)
{
    /// <summary>Null when the recording is done.</summary>
    public Failure? Failure { get; init; }

    public string Status => Failure is null ? SummaryJson.Done : SummaryJson.Failed;

    public string? InputHash { get; init; }

    public IReadOnlyList<KeyValuePair<string, string>> Labels { get; init; } = [];

    public Verdict? Verdict { get; init; }

    public double? PValue { get; init; }

    /// <summary>Tells the cells of one file apart.</summary>
    public string? Channel { get; init; }

    public int? Trials { get; init; }

    public double? DurationS { get; init; }

    public double? SampleRateHz { get; init; }

    public int? Warnings { get; init; }

    public int? FailedChecks { get; init; }

    /// <summary>By <see cref="ParameterKey"/>, without their notes.</summary>
    public IReadOnlyList<KeyValuePair<string, Parameter>> Parameters { get; init; } = [];

    /// <summary>The row of a recording that has no result folder, such as one of a shard that never ran.</summary>
    public static SummaryRow Failed(Failure failure, Provenance provenance) => Parse(SummaryJson.Of(failure, provenance), null);

    /// <summary>The row that <see cref="RecordingOutput"/> returned when it wrote this folder.</summary>
    /// <exception cref="InvalidDataException">Its summary.json is damaged, or from a later format.</exception>
    public static SummaryRow Read(string folder)
    {
        string path = Path.Combine(folder, ResultFiles.Summary);
        try
        {
            return Parse(File.ReadAllBytes(path), folder);
        }
        catch (Exception error) when (
            error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException or ArgumentException)
        {
            throw new InvalidDataException($"{path} is not a summary that this version of vmpipe can read.", error);
        }
    }

    public static SummaryRow Parse(ReadOnlyMemory<byte> summaryJson, string? folder)
    {
        using var document = JsonDocument.Parse(summaryJson);
        var root = document.RootElement;
        if (root.GetProperty("schema_version").GetInt32() > ResultFiles.FormatVersion)
        {
            throw new FormatException("The summary was written by a later version.");
        }

        var row = new SummaryRow(Text(root, "source"), folder is null ? null : new DirectoryInfo(folder).Name)
        {
            InputHash = root.GetProperty("input_hash").GetString(),
            Labels = Members(root, "labels", label => label.GetString() ?? ""),
        };
        if (Text(root, "status") == SummaryJson.Done)
        {
            return WithResults(row, root);
        }

        var error = root.GetProperty("error");
        return row with { Failure = new Failure(Text(error, "cause"), Text(error, "remedy")) };
    }

    private static SummaryRow WithResults(SummaryRow row, JsonElement root)
    {
        var recording = root.GetProperty("recording");
        var comparison = root.GetProperty("comparison");
        return row with
        {
            Verdict = Enum.Parse<Verdict>(Text(comparison, "verdict"), ignoreCase: true),
            PValue = Number(comparison, "p_value"),
            Channel = recording.GetProperty("channel").GetString(),
            Trials = recording.GetProperty("trials").GetInt32(),
            DurationS = Number(recording, "duration_s"),
            SampleRateHz = Number(recording, "sample_rate_hz"),
            Warnings = root.GetProperty("warnings").GetArrayLength(),
            FailedChecks = root.GetProperty("quality").EnumerateArray()
                .Count(check => check.GetProperty("status").ValueEquals("failed")),
            Parameters = Members(root, "parameters", ParameterOf),
        };
    }

    private static Parameter ParameterOf(JsonElement parameter)
    {
        var origin = Enum.Parse<Origin>(Text(parameter, "origin"), ignoreCase: true);
        return new Parameter(Number(parameter, "value") ?? double.NaN, string.Intern(Text(parameter, "unit")), origin)
        {
            Low = Number(parameter, "low"),
            High = Number(parameter, "high"),
        };
    }

    // Every row repeats the same few keys, so they are shared.
    private static KeyValuePair<string, T>[] Members<T>(JsonElement parent, string name, Func<JsonElement, T> read) =>
        [.. parent.GetProperty(name).EnumerateObject().Select(
            member => KeyValuePair.Create(string.Intern(member.Name), read(member.Value)))];

    private static string Text(JsonElement parent, string name) => parent.GetProperty(name).GetString() ?? "";

    private static double? Number(JsonElement parent, string name) =>
        parent.GetProperty(name) is { ValueKind: not JsonValueKind.Null } value ? value.GetDouble() : null;
}
