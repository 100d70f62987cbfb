using RecordingPipeline.Ingest.Arrays;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Hdf5.Access;

namespace RecordingPipeline.Ingest.Matlab;

/// <summary>
/// Lists the numeric arrays of a MATLAB file. The elements of cell arrays and struct arrays lie in /#refs# under arbitrary names,
/// and are named here as MATLAB would: /cells{2} and /sweeps(2)/vm.
/// </summary>
internal sealed class MatlabVariables
{
    private readonly List<Series> found = [];
    private readonly HashSet<ulong> entered = [];
    private readonly Lazy<Dictionary<ulong, Hdf5Node>> referenced;

    private MatlabVariables(Hdf5Node root) => referenced = new(() =>
        (root["#refs#"]?.Children ?? []).DistinctBy(node => node.Address).ToDictionary(node => node.Address));

    public static List<Series> Of(Hdf5Node root)
    {
        var variables = new MatlabVariables(root);
        variables.Add(root, "", root, null, 0);
        return variables.found;
    }

    /// <summary>A table or another object is stored as a few integers that point into the file's subsystem.</summary>
    public static bool IsObject(Hdf5Node node) =>
        (node.Number("MATLAB_sparse") ?? node.Number("MATLAB_object_decode")) is not null;

    private void Add(Hdf5Node? node, string path, Hdf5Node scope, Dictionary<string, IDataArray>? fields, int depth)
    {
        if (node is null || depth > SizeLimits.Nesting || !entered.Add(node.Address) || IsObject(node))
        {
            return;
        }

        if (node is Hdf5Dataset { HoldsReferences: true } cells)
        {
            foreach ((int index, Hdf5Node? element) in Elements(cells).Index())
            {
                Add(element, $"{path}{{{index + 1}}}", scope, fields, depth + 1);
            }
        }
        else if (node is Hdf5Dataset dataset)
        {
            found.AddRange(dataset.IsSeries ? [new Series(path, dataset, scope) { Fields = fields }] : []);
        }
        else if (node.Children.Count > 0 && node.Children.All(IsStructArrayField))
        {
            AddStructArray(node, path, scope, depth);
        }
        else
        {
            foreach (Hdf5Node child in node.Children.Where(child => !child.Name.StartsWith('#')))
            {
                Add(child, $"{path}/{child.Name}", node, null, depth + 1);
            }
        }
    }

    /// <summary>
    /// A struct array stores each field as references, one an element, which unlike a cell array have no class.
    /// </summary>
    private static bool IsStructArrayField(Hdf5Node node) =>
        node is Hdf5Dataset { HoldsReferences: true } && node.Text("MATLAB_class") is null;

    private void AddStructArray(Hdf5Node group, string path, Hdf5Node scope, int depth)
    {
        (string Name, Hdf5Node?[] Values)[] columns =
            [.. group.Children.Select(field => (field.Name, Elements((Hdf5Dataset)field)))];
        for (int index = 0; index < columns.Min(column => column.Values.Length); index++)
        {
            Dictionary<string, IDataArray> fields = columns.Where(column => column.Values[index] is Hdf5Dataset)
                .ToDictionary(column => column.Name, column => (IDataArray)column.Values[index]!);
            foreach ((string name, Hdf5Node?[] values) in columns)
            {
                Add(values[index], $"{path}({index + 1})/{name}", scope, fields, depth + 1);
            }
        }
    }

    private Hdf5Node?[] Elements(Hdf5Dataset references) =>
        [.. references.ReadReferences().Select(referenced.Value.GetValueOrDefault)];
}
