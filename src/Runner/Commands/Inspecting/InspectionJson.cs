using System.Text.Json;
using System.Text.Json.Nodes;
using RecordingPipeline.Ingest;

namespace RecordingPipeline.Runner.Commands.Inspecting;

/// <summary>Every key is always there, and null where the file was refused before it was known.</summary>
internal static class InspectionJson
{
    private const int SchemaVersion = 1;

    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    public static string Of(string path, Inspection inspection)
    {
        Recording? recording = inspection.Recording;
        return new JsonObject
        {
            ["schema_version"] = SchemaVersion,
            ["source"] = path,
            ["format"] = inspection.Format,
            ["channels"] = List(inspection.Channels, each => new JsonObject { ["name"] = each.Name, ["unit"] = each.Unit }),
            ["channel"] = recording?.Channel,
            ["sample_rate_hz"] = recording?.SampleRateHz,
            ["sweeps"] = List(recording?.Sweeps, sweep => Of(SweepSummary.Of(sweep))),
            ["notes"] = List(recording?.Notes, note => note),
            ["warnings"] = List(recording?.Warnings, warning => warning),
            ["refusal"] = inspection.Refusal is { } refusal
                ? new JsonObject { ["cause"] = refusal.Cause, ["remedy"] = refusal.Remedy }
                : null,
        }.ToJsonString(Indented);
    }

    private static JsonObject Of(SweepSummary summary) => new()
    {
        ["id"] = summary.Sweep.Id,
        ["samples"] = summary.Sweep.VoltageMv.Length,
        ["missing"] = summary.Missing,
        ["mean_mV"] = summary.MeanMv,
        ["sd_mV"] = summary.SdMv,
        ["current_min_pA"] = summary.CurrentRange?.LowPa,
        ["current_max_pA"] = summary.CurrentRange?.HighPa,
        ["protocol"] = summary.Sweep.Protocol,
        ["stimulus_times_ms"] = summary.Sweep.StimulusTimesMs is { } times ? List(times, time => time) : null,
    };

    private static JsonArray List<T>(IEnumerable<T>? items, Func<T, JsonNode?> convert) =>
        new([.. (items ?? []).Select(convert)]);
}
