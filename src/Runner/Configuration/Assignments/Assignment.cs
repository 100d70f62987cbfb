using System.Globalization;
using RecordingPipeline.Runner.Configuration.Binding;
using RecordingPipeline.Runner.Configuration.Yaml;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Configuration.Assignments;

/// <summary>One <c>--set KEY=VALUE</c>, which writes a value into the nodes of a pipeline.</summary>
internal sealed record Assignment(KeyPath Key, Node Value)
{
    private Place Place => Value.Place;

    public static Assignment Parse(string text, IReadOnlyCollection<string> synapses)
    {
        var place = new Place($"--set {text}");
        if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [string name, string value])
        {
            throw place.Refuse("Write KEY=VALUE, such as unit=mV.");
        }

        var key = KeyPath.Resolve(name, synapses, place);
        return new Assignment(key, (key.Type.Kind, value) switch
        {
            // A channel such as "IN #1" would lose its end as YAML.
            (SettingKind.Text, not ['"' or '\'', ..]) => new ScalarNode(place, value, IsQuoted: true),
            (SettingKind.List or SettingKind.Window, [not ('[' or '{'), ..]) => YamlReader.ReadValue($"[{value}]", place),
            (SettingKind.Record, [not ('[' or '{'), ..]) when LongForm.TakesBareList(key.Type.Type) =>
                YamlReader.ReadValue($"[{value}]", place),
            _ => YamlReader.ReadValue(value, place),
        });
    }

    public MapNode ApplyTo(MapNode root) => (MapNode)Write(root, SettingType.OfRecord(typeof(PipelineSettings)), 0);

    public SettingsException SeveralSynapses(IEnumerable<string> names) =>
        Place.Refuse($"There are several synapses. Start the key with {Suggestion.Either(names)}.");

    private Node Write(Node? node, SettingType type, int depth)
    {
        if (depth == Key.Steps.Count)
        {
            return Value;
        }

        string step = Key.Steps[depth];
        if (type.Kind == SettingKind.List)
        {
            List<Node> items = node is null ? DefaultItems(type.Item) : [.. LongForm.OfList(node, type.Item).Items];
            return new ListNode(
                Place, type.Item.Kind == SettingKind.Stage ? WriteStage(items, depth) : WriteItems(items, type.Item, depth));
        }

        MapNode map = node is null ? new MapNode(Place, [])
            : LongForm.OfRecord(node, type.Type) ?? throw Place.Refuse($"This contradicts {node.Place}.");
        SettingType inner = type.Kind == SettingKind.Map
            ? type.Item
            : SettingKey.Of(type.Type).First(key => key.Name == step).TypeWithin(type.Dimension);
        return map.With(step, Write(map[step], inner, depth + 1));
    }

    private List<Node> DefaultItems(SettingType item) => item.Kind != SettingKind.Stage ? []
        : Key.Steps[0] == "inputs" ? throw Place.Refuse("This input has no list of stages of its own. Set its stages too.")
        : [.. KnownStages.All.Select(stage => new ScalarNode(Place, stage.Name))];

    private List<Node> WriteStage(List<Node> stages, int depth)
    {
        string name = Key.Steps[depth];
        int index = stages.FindIndex(stage => LongForm.OfStage(stage)?.Name == name);
        if (index < 0)
        {
            throw Place.Refuse($"Stage '{name}' is not among the stages that will run. Add it to stages.");
        }

        var type = SettingType.OfRecord(KnownStages.Find(name)!.GetType());
        stages[index] = MapNode.Of(name, Write(LongForm.OfStage(stages[index])!.Value, type, depth + 1));
        return stages;
    }

    private List<Node> WriteItems(List<Node> items, SettingType item, int depth)
    {
        string step = Key.Steps[depth];
        IEnumerable<int> chosen = LongForm.HasName(item) ? [FindOrAddSynapse(items, step)]
            : step == KeyPath.EveryItem ? Enumerable.Range(0, items.Count)
            : int.TryParse(step, CultureInfo.InvariantCulture, out int position) && position < items.Count ? [position]
            : throw Place.Refuse($"There is no item {step}. They are counted from 0, and there are {items.Count}.");
        foreach (int index in chosen)
        {
            items[index] = Write(items[index], item, depth + 1);
        }

        return items;
    }

    private int FindOrAddSynapse(List<Node> synapses, string step)
    {
        if (step == KeyPath.EveryItem && synapses.Count > 1)
        {
            throw SeveralSynapses(synapses.Select(ModelOverride.NameOf));
        }

        if (!int.TryParse(step == KeyPath.EveryItem ? "0" : step, CultureInfo.InvariantCulture, out int index))
        {
            index = synapses.FindIndex(synapse => ModelOverride.NameOf(synapse) == step);
            if (index < 0)
            {
                synapses.Add(MapNode.Of(LongForm.NameKey, new ScalarNode(Place, step)));
            }

            return index < 0 ? synapses.Count - 1 : index;
        }

        // The default synapse is item 0 even if nothing was said of it.
        if (index > Math.Max(1, synapses.Count))
        {
            throw Place.Refuse($"There is no synapse {index}. They are counted from 0.");
        }

        while (synapses.Count <= index)
        {
            synapses.Add(new MapNode(Place, []));
        }

        return index;
    }
}
