using RecordingPipeline.Ingest.Arrow;
using RecordingPipeline.Ingest.AxoGraph;
using RecordingPipeline.Ingest.Axon;
using RecordingPipeline.Ingest.Excel;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Hdf5;
using RecordingPipeline.Ingest.Heka;
using RecordingPipeline.Ingest.Igor;
using RecordingPipeline.Ingest.Matlab;
using RecordingPipeline.Ingest.NumPy;
using RecordingPipeline.Ingest.Nwb;
using RecordingPipeline.Ingest.Parquet;
using RecordingPipeline.Ingest.Spike2;
using RecordingPipeline.Ingest.Stimfit;
using RecordingPipeline.Ingest.Strathclyde;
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
        new ParquetFormat(),
        new NumPyFormat(),
        new ExcelFormat(),
        new HekaFormat(),
        new AxoGraphFormat(),
        new Spike2Format(),
        new WinWcpFormat(),
        new WinEdrFormat(),
        new IgorFormat(),
        new AtfFormat(),
        new TextFormat(),
    ];

    public static IRecordingFormat Detect(SourceFile file) =>
        ForeignFormats.Refusal(file) is { } refusal
            ? throw refusal
            : Formats.FirstOrDefault(format => format.Recognises(file))
                ?? throw ForeignFormats.Unrecognised(file, ByExtension(file.Path) is not null);

    public static bool LooksLikeRecording(string path)
    {
        if (Path.GetFileName(path).StartsWith("._", StringComparison.Ordinal))
        {
            // macOS leaves one such file of metadata beside each real one on a share.
            return false;
        }

        if (ByExtension(path) is { } named)
        {
            return !named.IsCompanion(path);
        }

        try
        {
            // Pipes and devices have no length, and must not be opened.
            return new FileInfo(path) is { Exists: true, Length: > 0 } && SourceFile.Use(path, file =>
                Formats.FirstOrDefault(format => format.Recognises(file)) switch
                {
                    TextFormat => TextFormat.LooksLikeTraces(file),
                    ExcelFormat => ExcelFormat.LooksLikeTraces(file),
                    var format => format is not null,
                });
        }
        catch (RecordingException)
        {
            return false;
        }
    }

    private static IRecordingFormat? ByExtension(string path) =>
        Formats.FirstOrDefault(format => format.Extensions.Contains(Path.GetExtension(path).ToLowerInvariant()));
}
