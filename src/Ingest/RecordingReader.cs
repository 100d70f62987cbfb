using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest;

/// <summary>Reads the membrane potential from a file of any supported format, which it tells from the content.</summary>
public static class RecordingReader
{
    /// <summary>Reads one file as one recording.</summary>
    /// <exception cref="RecordingException">The file is unreadable, holds no Vm, or needs a fact that was not given.</exception>
    public static Recording Read(string path, ReadOptions? options = null)
    {
        Inspection inspection = Inspect(path, options ?? new ReadOptions());
        return inspection.Refusal is null ? inspection.Recording! : throw inspection.Refusal;
    }

    /// <summary>Reads several files as the sweeps of one recording, in the order given.</summary>
    /// <exception cref="RecordingException">One of the files cannot be read.</exception>
    public static Recording Read(IReadOnlyList<string> paths, ReadOptions? options = null)
    {
        ArgumentOutOfRangeException.ThrowIfZero(paths.Count);
        return paths.Count == 1 ? Read(paths[0], options) : FileGroup.Join(paths, path => Read(path, options));
    }

    /// <summary>Whether a folder scan should take the file. It looks at the name and the first few kilobytes only.</summary>
    internal static bool LooksLikeRecording(string path) => FormatCatalog.LooksLikeRecording(path);

    /// <summary>Reads as far as the file allows, and returns a refusal instead of throwing it.</summary>
    internal static Inspection Inspect(string path, ReadOptions options)
    {
        FileContents? contents = null;
        try
        {
            return SourceFile.Use(path, file =>
            {
                file.Arrays = options.Arrays;
                contents = FormatCatalog.Detect(file).Open(file, options);
                (Recording recording, RecordingException? doubt) = new RecordingBuilder(file, contents, options).Build();
                return new Inspection(contents, recording, doubt);
            });
        }
        catch (RecordingException refusal)
        {
            return new Inspection(contents, null, refusal);
        }
    }
}
