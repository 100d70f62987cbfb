using System.IO.Compression;
using RecordingPipeline.Ingest.Arrays;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.NumPy;

/// <summary>One NumPy array (.npy), or a zip archive of them (.npz). Python objects are never unpickled.</summary>
internal sealed class NumPyFormat : IRecordingFormat
{
    public IReadOnlyList<string> Extensions => [".npy", ".npz"];

    public bool Recognises(SourceFile file) => file.Head.StartsWith(NpyArray.Signature) || Arrays(file).Any();

    public FileContents Open(SourceFile file, ReadOptions options)
    {
        var root = new StoredNode();
        NpyArray[] arrays = file.Head.StartsWith(NpyArray.Signature)
            ? [new NpyArray(file, "array", file.Length, file.Reserve(0, file.Length))]
            : [.. Arrays(file).Select(entry => new NpyArray(file, entry.FullName[..^4], entry.Length, entry.Open))];
        List<string> skipped = [];
        foreach (NpyArray array in arrays.Where(array => !array.AddTo(root)))
        {
            skipped.Add(Wording.Quote(array.Name));
        }

        FileContents contents = new LooseLayout(file, options, new ArrayConventions()).Open("NumPy", root, [.. root.Series]);
        return skipped.Count == 0 ? contents : contents with
        {
            Notes = [$"Left out arrays of Python objects or of other things than real numbers: {Wording.List(skipped)}."],
            NoVm = contents.Channels.Count > 0 ? null : () => file.Refuse(
                $"{Wording.List(skipped)} holds pickled Python objects, or other things than real numbers. "
                + "vmpipe never unpickles, since that can run code.",
                "Load the file in Python and save plain arrays: numpy.savez(name, vm_mV=traces, sample_rate=rate)."),
        };
    }

    private static IEnumerable<ZipArchiveEntry> Arrays(SourceFile file) =>
        ZipContainer.EntriesOf(file).Where(entry => entry.FullName.EndsWith(".npy", StringComparison.Ordinal));
}
