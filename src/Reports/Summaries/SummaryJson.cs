using System.Text.Json;
using System.Text.Json.Nodes;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Summaries;

/// <summary>Writes summary.json. Every key is spelled out here, so that renaming a property cannot change the file.</summary>
internal static class SummaryJson
{
    public const string Done = "done";
    public const string Failed = "failed";

    private static readonly Comparison NotCompared = new(Verdict.Undetermined, null, "The compare stage did not run.", "");

    public static ReadOnlyMemory<byte> Of(Report report, Provenance provenance) => Write(provenance, report, null);

    public static ReadOnlyMemory<byte> Of(Failure failure, Provenance provenance) => Write(provenance, null, failure);

    private static ReadOnlyMemory<byte> Write(Provenance provenance, Report? report, Failure? failure) =>
        JsonWriting.Readable(json =>
        {
            json.WriteStartObject();
            WriteIdentity(json, provenance, failure);
            WriteResults(json, report);
            WriteScalars(json, report?.Sections ?? []);
            json.Node("settings", provenance.Settings);
            json.WriteEndObject();
        });

    private static void WriteIdentity(Utf8JsonWriter json, Provenance provenance, Failure? failure)
    {
        json.WriteNumber("schema_version", ResultFiles.FormatVersion);
        json.WriteString("source", provenance.Source);
        json.WriteString("status", failure is null ? Done : Failed);
        json.Object("error", failure, error =>
        {
            json.WriteString("cause", error.Cause);
            json.WriteString("remedy", error.Remedy);
        });
        json.WriteString("input_hash", provenance.InputHash);
        json.WriteString("tool_version", provenance.ToolVersion);
        json.WriteStartObject("labels");
        foreach (var (name, value) in provenance.Labels.OrderBy(label => label.Key, StringComparer.Ordinal))
        {
            json.WriteString(name, value);
        }

        json.WriteEndObject();
    }

    private static void WriteResults(Utf8JsonWriter json, Report? report)
    {
        Analysis? analysis = report?.Analysis;
        json.WriteString("kind", analysis?.Kind.Key());
        json.WriteString("kind_reason", analysis?.KindReason);
        json.WriteString("headline", report?.Headline is { Length: > 0 } headline ? headline : null);
        json.WriteString("findings", report?.Details is { Length: > 0 } details ? details : null);
        json.Object("recording", analysis, value => WriteRecording(json, value));
        json.WriteStartObject("parameters");
        foreach (var (key, parameter) in analysis?.Parameters.AsEnumerable() ?? [])
        {
            json.Object(key, parameter, value => WriteParameter(json, value));
        }

        json.WriteEndObject();
        json.Object(
            "comparison", analysis is null ? null : analysis.Comparison ?? NotCompared, value => WriteComparison(json, value));
        Diagnostic[] warnings = [.. analysis?.OfSeverity(Severity.Warning) ?? []];
        Diagnostic[] notes = [.. analysis?.OfSeverity(Severity.Note) ?? []];
        json.Texts("warnings", warnings.Select(warning => warning.Message));
        json.Texts("warning_codes", warnings.Select(warning => warning.Code));
        json.Texts("notes", notes.Select(note => note.Message));
        json.Texts("note_codes", notes.Select(note => note.Code));
        json.Texts("cleaning", analysis?.CleaningSteps ?? []);
    }

    private static void WriteScalars(Utf8JsonWriter json, IReadOnlyList<Section> sections)
    {
        // Scripts count on finding these, whichever stages ran.
        OrderedDictionary<string, JsonNode?> scalars = new()
        {
            ["quality"] = new JsonArray(),
            ["smoothing"] = null,
            ["fit"] = null,
            ["noise_variance_mV2"] = null,
            ["stationary"] = null,
        };
        foreach (var (key, value) in sections.SelectMany(section => section.Scalars))
        {
            scalars[key] = value;
        }

        foreach (var (key, value) in scalars)
        {
            json.Node(key, value);
        }
    }

    private static void WriteRecording(Utf8JsonWriter json, Analysis analysis)
    {
        var samples = analysis.Ensemble.Samples;
        json.WriteString("format", analysis.Source.Format);
        json.WriteString("channel", analysis.Source.Channel);
        json.Number("sample_rate_hz", analysis.Source.SampleRateHz);
        json.WriteNumber("trials", analysis.Ensemble.TrialCount);
        json.Number("start_s", ResultTable.Seconds(samples.StartMs));
        json.Number("duration_s", ResultTable.Seconds(samples.Count * samples.StepMs));
        json.Number("result_step_s", ResultTable.Seconds(analysis.Grid.StepMs));
        json.Objects("conditions", analysis.Ensemble.Conditions, condition =>
        {
            json.Number("current_pA", condition.MeanCurrentPa);
            json.Texts("sweeps", condition.Trials.Select(trial => trial.Id));
        });
    }

    private static void WriteParameter(Utf8JsonWriter json, Parameter parameter)
    {
        json.Number("value", parameter.Value);
        json.WriteString("unit", parameter.Unit);
        json.WriteString("origin", parameter.Origin.Key());
        json.Number("low", parameter.Low);
        json.Number("high", parameter.High);
        json.WriteString("note", parameter.Note);
    }

    private static void WriteComparison(Utf8JsonWriter json, Comparison comparison)
    {
        json.WriteString("verdict", comparison.Verdict.Key());
        json.Number("p_value", comparison.PValue);
        json.WriteString("explanation", comparison.Explanation);
        json.Objects("tests", comparison.Tests, test =>
        {
            json.WriteString("name", test.Name);
            json.Number("p_value", test.PValue);
            json.Number("start_s", ResultTable.Seconds(test.StartMs));
            json.Number("end_s", ResultTable.Seconds(test.EndMs));
            json.Number("departure_se", test.Departure);
            json.WriteString("description", test.Description);
        });
    }
}
