using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest;

/// <summary>
/// A file format. It only lists its channels and decodes them; choosing Vm, converting units, checking the result and cutting
/// trials are the same for every format. Register it in <see cref="FormatCatalog"/>.
/// </summary>
internal interface IRecordingFormat
{
    /// <summary>
    /// The usual endings of its files' names, so that a folder scan reports a damaged one instead of passing it.
    /// </summary>
    IReadOnlyList<string> Extensions { get; }

    bool Recognises(SourceFile file);

    /// <summary>Whether the file is read with another one beside it, so that a folder scan passes it.</summary>
    bool IsCompanion(string path) => false;

    FileContents Open(SourceFile file, ReadOptions options);
}
