using System.Globalization;
using PureHDF;
using RecordingPipeline.Ingest.Arrays;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Hdf5.Access;

/// <summary>A group or a dataset, with its attributes.</summary>
internal class Hdf5Node(Hdf5File file, IH5Object native, Hdf5Node? parent) : IDataNode
{
    private OrderedDictionary<string, Hdf5Node>? children;
    private Dictionary<string, IH5Attribute>? attributes;
    private string[] brokenLinks = [];

    public Hdf5File File { get; } = file;

    public Hdf5Node? Parent { get; } = parent;

    public string Name { get; } = parent is null ? "" : native.Name;

    public string Path { get; } = parent is null ? "" : $"{parent.Path}/{native.Name}";

    /// <summary>The same for every link to one object, and what a stored reference holds.</summary>
    public ulong Address => PureHdfInternals.Address(native);

    public bool IsInAnotherFile => Parent is not null && !ReferenceEquals(PureHdfInternals.Driver(native), File.Root.Driver);

    /// <summary>In natural order.</summary>
    public IReadOnlyList<Hdf5Node> Children => Links.Values;

    /// <summary>The paths of links in this group that lead nowhere.</summary>
    public IEnumerable<string> BrokenLinks => Links is null ? [] : brokenLinks.Select(name => $"{Path}/{name}");

    public IEnumerable<string> AttributeNames => Attributes.Keys;

    IDataNode? IDataNode.Parent => Parent;

    IReadOnlyList<IDataNode> IDataNode.Children => Children;

    private object Driver => PureHdfInternals.Driver(native);

    private OrderedDictionary<string, Hdf5Node> Links => children ??= ReadLinks();

    private Dictionary<string, IH5Attribute> Attributes => attributes ??= File.Guarded(() =>
        native.Attributes().DistinctBy(attribute => attribute.Name).ToDictionary(attribute => attribute.Name));

    /// <summary>The object at a relative path, or null.</summary>
    public Hdf5Node? this[string path] => path.Split('/', StringSplitOptions.RemoveEmptyEntries)
        .Aggregate((Hdf5Node?)this, (node, name) => node?.Links.GetValueOrDefault(name));

    public Hdf5Dataset? Dataset(string path) => this[path] as Hdf5Dataset;

    IDataArray? IDataNode.Array(string name) => Dataset(name);

    /// <summary>Everything below, each object once however many links lead to it, nearest first.</summary>
    public IEnumerable<Hdf5Node> Descendants(Func<Hdf5Node, bool>? enter = null)
    {
        HashSet<(object, ulong)> seen = [(Driver, Address)];
        var pending = new Queue<(Hdf5Node Node, int Depth)>([(this, 0)]);
        while (pending.TryDequeue(out (Hdf5Node Node, int Depth) next))
        {
            foreach (Hdf5Node child in next.Node.Children.Where(child => seen.Add((child.Driver, child.Address))))
            {
                yield return child;
                if (next.Depth < SizeLimits.Nesting && (enter?.Invoke(child) ?? true))
                {
                    pending.Enqueue((child, next.Depth + 1));
                }
            }
        }
    }

    /// <summary>An attribute that holds one number, of any type. PureHDF's typed read would reinterpret the bits.</summary>
    public double? Number(string name) =>
        Single(name) is { } attribute && PureHdfInternals.NumberFormatOf(attribute.Type) is { } format
            ? format.DecodeAsTyped(PureHdfInternals.RawValue(attribute).Span)
            : null;

    /// <summary>An attribute that holds one text or number.</summary>
    public string? Text(string name) => Single(name) switch
    {
        null => null,
        { Type.Class: H5DataTypeClass.String } text => PaddedText.Decode(PureHdfInternals.RawValue(text).Span),
        { } text when PureHdfInternals.IsVariableText(text.Type) =>
            File.Guarded(() => text.Read<string?[]>())[0]?.Trim('\0', ' '),
        _ => Number(name)?.ToString(CultureInfo.InvariantCulture),
    };

    private IH5Attribute? Single(string name) =>
        Attributes.GetValueOrDefault(name) is { Space.Type: not H5DataspaceType.Null } attribute
        && attribute.Space.Dimensions.All(length => length == 1) ? attribute : null;

    private OrderedDictionary<string, Hdf5Node> ReadLinks()
    {
        OrderedDictionary<string, Hdf5Node> links = [];
        if (native is not IH5Group group)
        {
            return links;
        }

        IH5Object[] items = File.Guarded(() => HasLinkLoop(group)
            ? throw File.Source.Damaged($"the links in {Wording.Quote(Path + "/")} lead in a circle")
            : group.Children().ToArray());
        brokenLinks = [.. items.OfType<IH5UnresolvedLink>().Select(link => link.Name)];
        foreach (IH5Object item in items.Where(item => item is IH5Group or IH5Dataset)
            .OrderBy(item => item.Name, NaturalOrder.Instance))
        {
            links.TryAdd(
                item.Name, item is IH5Dataset dataset ? new Hdf5Dataset(File, dataset, this) : new Hdf5Node(File, item, this));
        }

        return links;
    }

    /// <summary>
    /// Relative links in one header are resolved without a read, so the guarded stream would not see their loop.
    /// </summary>
    private static bool HasLinkLoop(IH5Group group)
    {
        Dictionary<string, string> targets = PureHdfInternals.HeaderSoftLinks(group)
            .DistinctBy(link => link.Name).ToDictionary(link => link.Name, link => link.Target.Split('/')[0]);
        return targets.Keys.Any(start =>
            Enumerable.Range(0, targets.Count + 1)
                .Aggregate((string?)start, (name, _) => name is null ? null : targets.GetValueOrDefault(name)) is not null);
    }
}
