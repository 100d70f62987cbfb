using Microsoft.Extensions.Logging;
using RecordingPipeline.Reports;

namespace RecordingPipeline.Runner.Batch.Storage;

/// <summary>
/// Makes a recording's folder appear whole or not at all. It is written under <c>drafts</c> and renamed into place. The folder it
/// replaces passes through <c>retired</c>, where our files are deleted and the user's are carried over to the new one.
/// Wherever the process dies, <see cref="Recover"/> can finish or undo the step.
/// </summary>
/// <param name="output">The output folder.</param>
/// <param name="workFolder">Belongs to the holder of one lock.</param>
/// <param name="log">Told of files that had to be renamed.</param>
internal sealed class ResultPublisher(OutputFolder output, string workFolder, ILogger log)
{
    public Disk Disk { get; init; } = Disk.Real;

    private string Drafts => Path.Combine(workFolder, "drafts");

    private string Retired => Path.Combine(workFolder, "retired");

    /// <summary>Clears up after a run that died.</summary>
    /// <returns>The names of the folders that it was working on.</returns>
    public List<string> Recover()
    {
        foreach (string retired in FolderTree.FoldersIn(Retired))
        {
            string target = output.ResultFolder(Path.GetFileName(retired));
            if (Directory.Exists(target))
            {
                Dismantle(retired, target);
            }
            else
            {
                Disk.Rename(retired, target);
            }
        }

        List<string> interrupted = [.. FolderTree.FoldersIn(Drafts).Select(draft => Path.GetFileName(draft))];
        FolderTree.Delete(workFolder);
        return interrupted;
    }

    /// <summary>An empty folder to write the results in.</summary>
    public string BeginDraft(string name)
    {
        DiscardDraft(name);
        return Directory.CreateDirectory(Path.Combine(Drafts, name)).FullName;
    }

    public void DiscardDraft(string name) => FolderTree.Delete(Path.Combine(Drafts, name));

    public void Publish(string name, Fingerprint madeFrom, Failure? failure)
    {
        string draft = Path.Combine(Drafts, name);
        string target = output.ResultFolder(name);
        var receipt = new Receipt(madeFrom, failure, OwnedFile.AllIn(draft));
        ResultFiles.Write(Path.Combine(draft, OutputFolder.ResultReceiptName), receipt.ToJson());
        if (!Path.Exists(target))
        {
            // Not flushed: a power cut can only leave files short, which the receipt shows, and nothing earlier is at stake.
            Disk.Rename(draft, target);
            return;
        }

        if (!FolderTree.IsFolder(new DirectoryInfo(target)))
        {
            throw new ForeignFileException(name);
        }

        string receiptPath = Path.Combine(target, OutputFolder.ResultReceiptName);
        if (ForeignFileException.FirstInTheWay(target, receiptPath, receipt) is { } foreign)
        {
            throw new ForeignFileException($"{name}/{foreign}");
        }

        FolderTree.Flush(draft);
        string retired = Path.Combine(Directory.CreateDirectory(Retired).FullName, name);
        Swap(draft, target, retired);
        Dismantle(retired, target);
    }

    private void Swap(string draft, string target, string retired)
    {
        if (Disk.CanExchange)
        {
            // An exchange leaves the old folder where the new one was, and a draft is deleted unseen: so leave drafts first.
            Disk.Rename(draft, retired);
            if (LinuxFiles.TryExchange(retired, target))
            {
                return;
            }

            Disk.Rename(retired, draft);
        }

        Disk.Rename(target, retired);
        try
        {
            Disk.Rename(draft, target);
        }
        catch (IOException)
        {
            Disk.Rename(retired, target);
            throw;
        }
    }

    private void Dismantle(string retired, string target)
    {
        string receiptPath = Path.Combine(retired, OutputFolder.ResultReceiptName);
        Receipt?[] receipts = [StateFile.Read<Receipt>(receiptPath), output.ReceiptOf(Path.GetFileName(target))];
        Empty("");
        Disk.Delete(receiptPath);
        Disk.Change(retired, () => Directory.Delete(retired));

        void Empty(string prefix)
        {
            foreach (FileSystemInfo entry in new DirectoryInfo(Path.Combine(retired, prefix)).GetFileSystemInfos())
            {
                string name = prefix + entry.Name;
                if (FolderTree.IsFolder(entry) && HoldsOurFiles(name))
                {
                    Empty(name + "/");
                    Disk.Change(entry.FullName, entry.Delete);
                }
                else if (receipts.Any(receipt => receipt?.Owns(retired, name) == true))
                {
                    Disk.Change(entry.FullName, entry.Delete);
                }
                else if (name != OutputFolder.ResultReceiptName)
                {
                    CarryOver(entry.FullName, Path.Combine(target, name));
                }
            }
        }

        bool HoldsOurFiles(string folder) => receipts.SelectMany(receipt => receipt?.Files ?? [])
            .Any(file => file.Name.StartsWith(folder + "/", StringComparison.Ordinal));
    }

    private void CarryOver(string from, string to)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(to)!);
        string kept = FolderTree.MoveWithoutOverwriting(from, to, Disk);
        if (kept != to)
        {
            log.KeptEditedFile(to, kept);
        }
    }
}
