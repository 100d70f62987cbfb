using Microsoft.Extensions.Logging;

namespace RecordingPipeline.Runner.Batch.Storage;

/// <summary>
/// Replaces the files at the top of the output folder, each in one step, and only those that are ours. If one cannot be replaced,
/// the others are put back, so that the tables stay those of one run.
/// </summary>
internal sealed class TablePublisher(OutputFolder output, string workFolder, ILogger log)
{
    public Disk Disk { get; init; } = Disk.Real;

    private string Draft => Path.Combine(workFolder, "tables");

    private string Spares => Path.Combine(workFolder, "earlier-tables");

    public bool IsCurrent(Fingerprint madeFrom) =>
        StateFile.Read<Receipt>(output.TablesReceipt) is { } receipt
        && receipt.MadeFrom == madeFrom && receipt.IsWhole(output.Root);

    /// <summary>Refuses, before hours of work, what <see cref="Publish"/> would refuse after them.</summary>
    public void RequireRoomFor(IEnumerable<string> names)
    {
        if (ForeignFileException.Unlisted(output.Root, output.TablesReceipt, names).FirstOrDefault() is { } foreign)
        {
            throw new ForeignFileException(Path.Combine(output.Root, foreign));
        }
    }

    /// <param name="madeFrom">What the tables hold.</param>
    /// <param name="write">Writes them into the folder that it is given.</param>
    public void Publish(Fingerprint madeFrom, Action<string> write)
    {
        FolderTree.Delete(Draft);
        FolderTree.Delete(Spares);
        write(Directory.CreateDirectory(Draft).FullName);
        FolderTree.Flush(Draft);
        var incoming = new Receipt(madeFrom, null, OwnedFile.AllIn(Draft));
        if (ForeignFileException.FirstInTheWay(output.Root, output.TablesReceipt, incoming) is { } foreign)
        {
            throw new ForeignFileException(Path.Combine(output.Root, foreign));
        }

        var both = new Receipt(null, null, [.. StateFile.Read<Receipt>(output.TablesReceipt)?.Files ?? [], .. incoming.Files]);
        string[] names = [.. NamesIn(both).Distinct()];
        Array.ForEach(names, name => Disk.WaitUntilClosed(Path.Combine(output.Root, name)));

        // Claim both versions first: if the process dies half way, the next run must know either one as ours.
        both.Write(output.TablesReceipt, workFolder);
        var undo = new Stack<Action>();
        try
        {
            Array.ForEach(names, name => Update(name, incoming.Lists(name), both, undo));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            while (undo.TryPop(out Action? step))
            {
                step();
            }

            throw;
        }

        incoming.Write(output.TablesReceipt, workFolder);
        FolderTree.Delete(Spares);
    }

    // A receipt is only a file, so a name in it is never trusted to stay inside the folder.
    private static IEnumerable<string> NamesIn(Receipt receipt) => receipt.Files.Select(file => file.Name)
        .Where(name => !Path.IsPathRooted(name) && !name.Contains("..", StringComparison.Ordinal));

    private void Update(string name, bool isWanted, Receipt ours, Stack<Action> undo)
    {
        string target = Path.Combine(output.Root, name);
        if (ours.Owns(output.Root, name))
        {
            string spare = Path.Combine(Directory.CreateDirectory(Spares).FullName, $"{undo.Count}");
            File.Copy(target, spare);
            if (isWanted)
            {
                Disk.Replace(Path.Combine(Draft, name), target);
            }
            else
            {
                Disk.Delete(target);
            }

            undo.Push(() => Disk.Replace(spare, target));
        }
        else if (isWanted)
        {
            if (Path.Exists(target))
            {
                string kept = FolderTree.MoveWithoutOverwriting(target, target, Disk);
                undo.Push(() => Disk.Rename(kept, target));
                log.KeptEditedFile(target, kept);
            }

            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            Disk.Replace(Path.Combine(Draft, name), target);
            undo.Push(() => Disk.Delete(target));
        }
    }
}
