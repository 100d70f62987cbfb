using RecordingPipeline.Ingest.Arrays;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Hdf5.Access;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Hdf5;

/// <summary>Plain HDF5: our own layout, any matrix of sweeps, or a dataset for each sweep.</summary>
internal sealed class Hdf5Format : IRecordingFormat
{
    public IReadOnlyList<string> Extensions => [".h5", ".hdf5", ".hdf"];

    public bool Recognises(SourceFile file) => Hdf5File.RootOf(file) is not null;

    public FileContents Open(SourceFile file, ReadOptions options)
    {
        Hdf5Node root = Hdf5File.RootOf(file)!;
        return OwnLayout.Open(root, options)
            ?? new LooseLayout(file, options, new ArrayConventions()).Open("HDF5", root, SeriesBelow(root));
    }

    public static List<Series> SeriesBelow(Hdf5Node root) =>
    [
        .. root.Descendants(group => !group.Name.StartsWith('#')).OfType<Hdf5Dataset>().Where(dataset => dataset.IsSeries)
            .Select(dataset => new Series(dataset.Path, dataset, dataset.Parent!)),
    ];
}
