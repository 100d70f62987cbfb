using RecordingPipeline.Runner.Configuration.Binding;
using RecordingPipeline.Runner.Configuration.Yaml;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Configuration.Assignments;

/// <summary>The pipeline that files and <c>--set</c> options describe, checked as pipeline.yaml would be.</summary>
internal static class CommandLinePipeline
{
    private static readonly string[] UsualSynapses = [SynapseSettings.DefaultName, "inhibitory"];

    public static PipelineSettings Build(IReadOnlyList<string> files, IReadOnlyList<string> assignments, string baseDirectory)
    {
        var place = new Place("the command line");
        var root =
            MapNode.Of("inputs", new ListNode(place, [.. files.Select(file => new ScalarNode(place, file, IsQuoted: true))]));
        string[] synapses = [.. UsualSynapses.Union(assignments.SelectMany(SynapsesNamedBy))];
        Assignment[] parsed = [.. assignments.Select(text => Assignment.Parse(text, synapses))];

        Assignment[] specific = [.. parsed.Where(each => !each.Key.IsOfAnySynapse)];
        string[] named = specific.Length == parsed.Length ? [] : [.. SynapsesIn(Apply(specific, root))];
        var pipeline = PipelineFile.Bind(Apply([.. parsed.Select(each => ForOnlySynapse(each, named))], root), baseDirectory);

        // Setting a key of one stage is not listing the stages: the kind still chooses them.
        bool IsSet(string stage) => parsed.Any(each => each.Key.Steps is ["stages", var name, ..] && name == stage);
        return pipeline.Stages is null || parsed.Any(each => each.Key.Steps is ["stages"])
            ? pipeline
            : pipeline with { Stages = null, StageSettings = [.. pipeline.Stages.Where(stage => IsSet(stage.Name))] };
    }

    private static MapNode Apply(Assignment[] assignments, MapNode root)
    {
        // Wholes before their parts, so that no option undoes another whatever their order.
        List<Assignment> applied = [];
        int Wholes(Assignment part) => assignments.Count(whole => part.Key.MayLieIn(whole.Key));
        foreach (Assignment next in assignments.OrderBy(Wholes).ThenBy(Turn))
        {
            MapNode before = root;
            root = next.ApplyTo(root);
            if (applied.Find(earlier => IsReplaced(earlier, next, before, root)) is { } rival)
            {
                throw next.Value.Place.Refuse(
                    $"Duplicate key: {rival.Value.Place} sets it too. Give it once; a list is written [a, b].");
            }

            applied.Add(next);
        }

        return root;
    }

    // A synapse can be reached by its name or by its number, so a rival may show only by having been replaced.
    private static bool IsReplaced(Assignment earlier, Assignment next, MapNode before, MapNode after) =>
        earlier.Key.Steps.SequenceEqual(next.Key.Steps)
        || earlier.Key.Steps is ["model", ..] && earlier.Key.Steps.Count >= next.Key.Steps.Count
            && Holds(before, earlier.Value) && !Holds(after, earlier.Value);

    private static bool Holds(Node node, Node value) => ReferenceEquals(node, value) || node switch
    {
        MapNode map => map.Entries.Any(entry => Holds(entry.Value, value)),
        ListNode list => list.Items.Any(item => Holds(item, value)),
        _ => false,
    };

    // One input's setting beats that of all inputs, and a synapse is named before it is used.
    private static int Turn(Assignment assignment) => assignment.Key.Steps switch
    {
        [.., "synapses", _, LongForm.NameKey] => -2,
        ["inputs", KeyPath.EveryItem, ..] => -1,
        _ => 0,
    };

    private static Assignment ForOnlySynapse(Assignment assignment, string[] synapses) =>
        !assignment.Key.IsOfAnySynapse ? assignment
        : synapses.Length > 1 ? throw assignment.SeveralSynapses(synapses)
        : assignment with
        {
            Key = assignment.Key with
            {
                Steps = ["model", "synapses", synapses.FirstOrDefault() ?? "0", .. assignment.Key.Steps.Skip(3)],
            },
        };

    private static IEnumerable<string> SynapsesIn(MapNode root) => (root["model"] as MapNode)?["synapses"] is { } synapses
        ? LongForm.OfList(synapses, SettingType.OfRecord(typeof(SynapseSettings))).Items.Select(ModelOverride.NameOf)
        : [];

    // A name counts once any option defines it in full, so that a misspelt key never makes a new synapse.
    private static IEnumerable<string> SynapsesNamedBy(string text)
    {
        try
        {
            var assignment = Assignment.Parse(text, []);
            return SynapsesIn(assignment.ApplyTo(new MapNode(assignment.Value.Place, [])));
        }
        catch (SettingsException)
        {
            // It is parsed again once all names are known, and refused then if it is really wrong.
            return [];
        }
    }
}
