namespace RecordingPipeline.Runner.Batch.Storage;

/// <summary>Another program has kept a file of ours open.</summary>
internal sealed class FileInUseException(string path, Exception inner) : IOException($"{CauseFor(path)} {Remedy}", inner)
{
    public const string Remedy = "Close it, pause any sync program or check the permissions, and run again.";

    public string Cause { get; } = CauseFor(path);

    private static string CauseFor(string path) =>
        $"{(Directory.Exists(path) ? "A file in " : "")}{path} is open in another program, or access to it is denied.";
}

/// <summary>
/// Renames and deletes files in the output folder. Windows and its shares refuse both while a program has the file open, or any
/// file in the folder. Virus scanners and sync programs open every new file for a moment, so a refusal is waited out.
/// </summary>
internal class Disk
{
    // Pauses that double from 10 ms come to 5 s: enough to scan or copy a result, and little to lose on one left open in Excel.
    private const int FirstPauseMs = 10;
    private const int Pauses = 9;

    public static Disk Real { get; } = new();

    /// <summary>Whether it is worth trying to swap two folders in one step.</summary>
    public virtual bool CanExchange => OperatingSystem.IsLinux();

    /// <summary>Renames a file over any that is there.</summary>
    public void Replace(string from, string to) => Change(to, () => File.Move(from, to, overwrite: true));

    /// <summary>Unlike File.Move, this is always a plain rename, and it also takes a folder or a link to one.</summary>
    public void Rename(string from, string to) => Change(from, () => Directory.Move(from, to));

    public void Delete(string file) => Change(file, () => File.Delete(file));

    /// <summary>Returns once no other program has the file open. Only Windows tells.</summary>
    public void WaitUntilClosed(string file) => Change(file, () =>
    {
        if (OperatingSystem.IsWindows() && File.Exists(file))
        {
            File.OpenHandle(file, FileMode.Open, FileAccess.Read, FileShare.None).Dispose();
        }
    });

    public void Change(string path, Action change) => Use(path, () =>
    {
        change();
        return true;
    });

    /// <exception cref="FileInUseException">The path stayed in use.</exception>
    public T Use<T>(string path, Func<T> use)
    {
        for (int pauses = 0; ; pauses++)
        {
            try
            {
                return Attempt(path, use);
            }
            catch (Exception error) when (MayBeInUse(error))
            {
                Pause(pauses < Pauses ? FirstPauseMs << pauses : throw new FileInUseException(path, error));
            }
        }
    }

    protected virtual T Attempt<T>(string path, Func<T> use) => use();

    protected virtual void Pause(int ms) => Thread.Sleep(ms);

    // Windows gives a sharing or lock violation for an open file, but "access denied" for a rename onto it or of its folder.
    // Its shares give EBUSY on Linux and macOS.
    private static bool MayBeInUse(Exception error) => error is UnauthorizedAccessException
        or IOException { HResult: 16 or unchecked((int)0x80070005) or unchecked((int)0x80070020) or unchecked((int)0x80070021) };
}
