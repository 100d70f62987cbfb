using RecordingPipeline.Ingest.Arrow;
using RecordingPipeline.Ingest.Axon;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Hdf5;
using RecordingPipeline.Ingest.Matlab;
using RecordingPipeline.Ingest.NumPy;
using RecordingPipeline.Ingest.Nwb;
using RecordingPipeline.Ingest.Stimfit;
using RecordingPipeline.Ingest.Text;
using RecordingPipeline.Ingest.WaveSurfer;

namespace RecordingPipeline.Ingest;

internal static class FormatCatalog
{
    /// <summary>The first to recognise a file reads it, so a format built on HDF5 or text stands before the plain one.</summary>
    private static readonly IRecordingFormat[] Formats =
    [
        new AbfFormat(),
        new MatlabFormat(),
        new NwbFormat(),
        new StimfitFormat(),
        new WaveSurferFormat(),
        new Hdf5Format(),
        new ArrowFormat(),
        new NumPyFormat(),
        new AtfFormat(),
        new TextFormat(),
    ];

    public static IRecordingFormat Detect(SourceFile file) =>
        ForeignFormats.Refusal(file) is { } refusal
            ? throw refusal
            : Formats.FirstOrDefault(format => format.Recognises(file)) ?? throw file.Refuse(
                "The file is damaged, or in a format that vmpipe does not read.",
                "Export it as NWB 2, ABF, ATF, HDF5, MATLAB 7.3, Arrow or CSV.");

    public static bool LooksLikeRecording(string path)
    {
        string extension = Path.GetExtension(path).ToLowerInvariant();
        if (Path.GetFileName(path).StartsWith("._", StringComparison.Ordinal))
        {
            // macOS leaves one such file of metadata beside each real one on a share.
            return false;
        }

        if (Formats.Any(format => format.Extensions.Contains(extension)))
        {
            return true;
        }

        try
        {
            // Pipes and devices have no length, and must not be opened.
            return new FileInfo(path) is { Exists: true, Length: > 0 } && SourceFile.Use(path, file =>
                Formats.FirstOrDefault(format => format.Recognises(file)) switch
                {
                    TextFormat => TextFormat.LooksLikeTraces(file),
                    var format => format is not null,
                });
        }
        catch (RecordingException)
        {
            return false;
        }
    }
}
