using RecordingPipeline.Ingest.Arrays;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Hdf5.Access;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Matlab;

/// <summary>
/// MATLAB's vectors and matrices, alone or in structs and cell arrays. Versions 5 to 7 share one format, and 7.3 is HDF5 behind
/// the same preamble.
/// </summary>
internal sealed class MatlabFormat : IRecordingFormat
{
    public IReadOnlyList<string> Extensions => [".mat"];

    public bool Recognises(SourceFile file) =>
        Mat5Parser.Recognises(file) || (file.Head.StartsWith("MATLAB"u8) && Hdf5File.RootOf(file) is not null);

    public FileContents Open(SourceFile file, ReadOptions options)
    {
        if (Mat5Parser.Recognises(file))
        {
            var parser = new Mat5Parser(file);
            StoredNode variables = parser.Read();
            return Open(file, options, "MATLAB 5", variables, [.. variables.Series], parser.Objects);
        }

        Hdf5Node root = Hdf5File.RootOf(file)!;
        return Open(
            file, options, "MATLAB 7.3", root, MatlabVariables.Of(root),
            [.. root.Children.Where(MatlabVariables.IsObject).Select(node => node.Name)]);
    }

    private static FileContents Open(
        SourceFile file, ReadOptions options, string format, IDataNode root, List<Series> series, List<string> objects)
    {
        if (EphysIoLayout.Open(file, root, options) is { } packed)
        {
            return new FileContents(format, [packed]);
        }

        var conventions = new ArrayConventions
        {
            IsMatlab = true,
            Scaling = each => IsFromSpike2(each) && each.Array.IsInteger && Field(each, "scale") is { } scale
                ? new Scaling(scale, Field(each, "offset") ?? 0)
                : null,
            TimeUnit = each => IsFromSpike2(each) ? "s" : null,
        };
        FileContents contents = new LooseLayout(file, options, conventions).Open(format, root, series);
        string names = Wording.List(objects.Select(Wording.Quote));
        return objects.Count == 0 ? contents : contents with
        {
            Notes = [.. contents.Notes, $"Left out MATLAB objects, sparse and complex arrays: {names}."],
            NoVm = contents.Channels.Count > 0 ? null : () => file.Refuse(
                $"The file holds only MATLAB objects, such as tables, or sparse or complex arrays: {names}.",
                "Save their numbers as plain arrays, for a table with table2struct(T, 'ToScalar', true)."),
        };
    }

    /// <summary>Spike2 exports each channel as a struct with these fields, and times in seconds.</summary>
    private static bool IsFromSpike2(Series series) =>
        series.Array.Name == "values" && Field(series, "interval") is not null
        && (series.Scope.Array("title") is not null || series.Scope.Text("title") is not null);

    private static double? Field(Series series, string name) => series.Scope.Array(name)?.ReadNumber();
}
