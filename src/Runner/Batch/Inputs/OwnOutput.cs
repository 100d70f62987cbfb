using RecordingPipeline.Runner.Batch.Storage;

namespace RecordingPipeline.Runner.Batch.Inputs;

/// <summary>
/// Knows vmpipe's results by the receipts beside them, so it makes no difference by which link they are reached, which pipeline
/// wrote them, or whether the output folder also holds recordings.
/// </summary>
internal static class OwnOutput
{
    public static bool IsResultFolder(string folder) => File.Exists(Path.Combine(folder, OutputFolder.ResultReceiptName));

    /// <summary>The receipt for the batch tables in a folder, if it holds any.</summary>
    public static Receipt? TablesIn(string folder) => StateFile.Read<Receipt>(new OutputFolder(folder).TablesReceipt);

    /// <summary>The name that a table had before a user edited it and it was set aside.</summary>
    public static string Unedited(string name) =>
        name.IndexOf(".edited", StringComparison.Ordinal) is > 0 and int mark ? name[..mark] + Path.GetExtension(name) : name;

    public static bool Contains(string file, PathComparer paths)
    {
        string real = Links.Follow(file);
        string folder = Path.GetDirectoryName(real) ?? real;
        string unedited = Path.Join(folder, Unedited(Path.GetFileName(real)));
        return IsResultFolder(folder)
            || TablesIn(folder)?.Files.Any(table => paths.Equals(Path.Join(folder, table.Name), unedited)) == true;
    }
}
