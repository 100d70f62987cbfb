using System.Text.Json.Nodes;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Runner.Configuration.Binding;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Reference;

/// <summary>The tables of docs/settings.md: one for each record, under the first key that holds it.</summary>
internal sealed class SettingsTables
{
    private readonly List<(string Path, Type Record)> sections = [];

    public static string Write()
    {
        var tables = new SettingsTables();
        tables.Collect("", typeof(PipelineSettings));
        return string.Join('\n', tables.sections.Select(section => tables.Section(section.Path, section.Record)));
    }

    private void Collect(string path, Type record)
    {
        // The shared model and a synapse's rate are where readers look for the keys that these two repeat.
        if (path is "inputs.model" or "model.current")
        {
            return;
        }

        sections.Add((path, record));
        foreach (SettingKey key in SettingKey.Of(record))
        {
            string inner = $"{path}.{key.Name}".TrimStart('.');
            SettingType type = key.TypeWithin(Dimension.None);
            SettingType item = type.Kind == SettingKind.List ? type.Item : type;
            if (item.Kind == SettingKind.Record && sections.All(section => section.Record != item.Type))
            {
                Collect(inner, item.Type);
            }
            else if (item.Kind == SettingKind.Stage && path.Length == 0)
            {
                KnownStages.All.ToList().ForEach(stage => Collect($"{inner}.{stage.Name}", stage.GetType()));
            }
        }
    }

    private string Section(string path, Type record)
    {
        object defaults = Activator.CreateInstance(record, nonPublic: true)!;
        string[][] rows =
        [
            .. SettingKey.Of(record).Select(key => (Key: key, Type: key.TypeWithin(Dimension.OfHolder))).Select(each => new[]
            {
                $"`{each.Key.Name}`",
                Takes(each.Type) + (LongForm.CanBeSwitched(each.Key, defaults) ? ", or true" : ""),
                each.Key.IsRequired ? "required" : Default(each.Key.ValueIn(defaults), each.Type),
                each.Key.Setting.Description,
            }),
        ];
        string shorthand = SettingKey.ShorthandOf(record) is { } key ? $"A bare value sets `{key.Name}`.\n\n" : "";
        string table = rows.Length == 0 ? "No settings.\n" : Markdown.Table(["Key", "Takes", "Default", "Meaning"], rows);
        return $"### {(path.Length == 0 ? "Top level" : path)}\n\n{shorthand}{table}";
    }

    private string Takes(SettingType type) => type.Kind switch
    {
        SettingKind.Number or SettingKind.WholeNumber => $"{NumberName(type)} {Range(type)}".TrimEnd(),
        SettingKind.Choice => Suggestion.Either(type.Choices.Select(choice => $"`{choice}`")),
        SettingKind.Text => type.Setting.IsFile ? "file" : "text",
        SettingKind.Window => "[time, time]",
        SettingKind.List => $"list of {Takes(type.Item)}",
        SettingKind.Map => "names with text",
        SettingKind.Stage => "stages",
        SettingKind.Record => Link(sections.First(section => section.Record == type.Type).Path),
        _ => Expectation.Of(type),
    };

    private static string Range(SettingType type) => type.Dimension == Dimension.OfHolder ? "" : type.DescribeRange();

    private static string NumberName(SettingType type) => type.Dimension switch
    {
        Dimension.None => type.Kind == SettingKind.Number ? "number" : "whole number",
        Dimension.OfHolder => "frequency or current",
        _ => Quantity.NameOf(type.Dimension),
    };

    private static string Link(string path) =>
        $"[{path.Split('.')[^1]} keys](#{path.Replace(".", "", StringComparison.Ordinal)})";

    private static string Default(object? value, SettingType type) => type switch
    {
        { Kind: SettingKind.Record or SettingKind.Map } or { Kind: SettingKind.List, Item.Kind: SettingKind.Record } => "",
        _ => SettingsJson.OfValue(value, type) switch
        {
            null => "",
            JsonArray items => $"`[{string.Join(", ", items)}]`",
            var single => $"`{single}`",
        },
    };
}
