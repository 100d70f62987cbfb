using RecordingPipeline.Runner.Configuration.Yaml;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Configuration.Binding;

/// <summary>Spells out the short ways of writing a value, so that binding and merging meet one form only.</summary>
internal static class LongForm
{
    public const string NameKey = "name";

    /// <summary>A bare value sets the record's shorthand key. Null if the node cannot be such a record.</summary>
    public static MapNode? OfRecord(Node node, Type record) => node switch
    {
        MapNode map => map,
        ScalarNode when SettingKey.ShorthandOf(record) is { } key => MapNode.Of(key.Name, node),
        ListNode when TakesBareList(record) => MapNode.Of(SettingKey.ShorthandOf(record)!.Name, node),
        _ => null,
    };

    public static bool TakesBareList(Type record) =>
        SettingKey.ShorthandOf(record)?.TypeWithin(Dimension.None).Kind == SettingKind.List;

    /// <summary>One item needs no brackets, and items that have names may be a map from name to item.</summary>
    public static ListNode OfList(Node node, SettingType item) => node switch
    {
        ListNode { Items: [ScalarNode, ScalarNode] } when item.Kind == SettingKind.Window => new ListNode(node.Place, [node]),
        ListNode list => list,
        MapNode map when HasName(item) && map.Entries.All(entry => IsNamedItem(entry, item)) =>
            new ListNode(map.Place, [.. map.Entries.Select(entry => Named((MapNode)entry.Value, entry.Key))]),
        _ => new ListNode(node.Place, [node]),
    };

    /// <summary>A stage's name and its settings. Null if the node cannot be a stage.</summary>
    public static Entry? OfStage(Node node) => node switch
    {
        ScalarNode name => new Entry(name, new MapNode(node.Place, [])),
        MapNode { Entries: [{ Value: ScalarNode { IsEmpty: true } } bare] } => OfStage(bare.Key),
        MapNode { Entries: [var entry] } => entry,
        _ => null,
    };

    public static bool HasName(SettingType item) =>
        item.Kind == SettingKind.Record && SettingKey.Of(item.Type).Any(key => key.Name == NameKey);

    /// <summary>Whether a section is off unless written, and needs no keys, so that true and false can stand for it.</summary>
    public static bool CanBeSwitched(SettingKey key, object defaults) =>
        key.TypeWithin(Dimension.None) is { Kind: SettingKind.Record } type && key.ValueIn(defaults) is null
        && !SettingKey.Of(type.Type).Any(inner => inner.IsRequired || inner.Setting.IsShorthand);

    private static bool IsNamedItem(Entry entry, SettingType item) =>
        entry.Value is MapNode inner && inner[NameKey] is null && SettingKey.Of(item.Type).All(key => key.Name != entry.Name);

    private static MapNode Named(MapNode item, ScalarNode name) => item.With(NameKey, name) with { Place = name.Place };
}
