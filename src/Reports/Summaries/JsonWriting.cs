using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace RecordingPipeline.Reports.Summaries;

/// <summary>Shorthand over <see cref="Utf8JsonWriter"/>. JSON has no NaN, so what is not finite becomes null.</summary>
internal static class JsonWriting
{
    /// <summary>Indented JSON for people to read. It is not safe to put into a page unescaped.</summary>
    public static ReadOnlyMemory<byte> Readable(Action<Utf8JsonWriter> write)
    {
        var bytes = new ArrayBufferWriter<byte>(16_384);
        var options =
            new JsonWriterOptions { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using (var json = new Utf8JsonWriter(bytes, options))
        {
            write(json);
        }

        bytes.Write("\n"u8);
        return bytes.WrittenMemory;
    }

    public static void Number(this Utf8JsonWriter json, string name, double? value)
    {
        json.WritePropertyName(name);
        json.Number(value);
    }

    public static void Number(this Utf8JsonWriter json, double? value)
    {
        if (value is { } number && double.IsFinite(number))
        {
            json.WriteNumberValue(number);
        }
        else
        {
            json.WriteNullValue();
        }
    }

    public static void Numbers(this Utf8JsonWriter json, string name, IEnumerable<double> values) =>
        json.List(name, values, value => json.Number(value));

    public static void Texts(this Utf8JsonWriter json, string name, IEnumerable<string> values) =>
        json.List(name, values, json.WriteStringValue);

    /// <summary>An object whose members the action writes, or null when there is nothing to describe.</summary>
    public static void Object<T>(this Utf8JsonWriter json, string name, T? value, Action<T> writeMembers)
        where T : class
    {
        if (value is null)
        {
            json.WriteNull(name);
            return;
        }

        json.WriteStartObject(name);
        writeMembers(value);
        json.WriteEndObject();
    }

    public static void Objects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> values, Action<T> writeMembers) =>
        json.List(name, values, value =>
        {
            json.WriteStartObject();
            writeMembers(value);
            json.WriteEndObject();
        });

    public static void List<T>(this Utf8JsonWriter json, string name, IEnumerable<T> values, Action<T> writeValue)
    {
        json.WriteStartArray(name);
        foreach (var value in values)
        {
            writeValue(value);
        }

        json.WriteEndArray();
    }

    public static void Node(this Utf8JsonWriter json, string name, JsonNode? node)
    {
        json.WritePropertyName(name);
        json.Node(node);
    }

    public static JsonArray ToJson<T>(this IEnumerable<T> items, Func<T, JsonNode?> nodeOf) => new([.. items.Select(nodeOf)]);

    public static JsonArray ToJson(this IEnumerable<double> values) => values.ToJson(value => value);

    /// <summary>The name of an enum's member as it stands in files: NotMeasured is not_measured.</summary>
    public static string Key(this Enum value) => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    public static void Node(this Utf8JsonWriter json, JsonNode? node)
    {
        switch (node)
        {
            case null:
                json.WriteNullValue();
                break;
            case JsonObject members:
                json.WriteStartObject();
                foreach (var (name, member) in members)
                {
                    json.Node(name, member);
                }

                json.WriteEndObject();
                break;
            case JsonArray items:
                json.WriteStartArray();
                foreach (var item in items)
                {
                    json.Node(item);
                }

                json.WriteEndArray();
                break;
            case JsonValue value when value.TryGetValue(out double number):
                json.Number(number);
                break;
            default:
                node.WriteTo(json);
                break;
        }
    }
}
