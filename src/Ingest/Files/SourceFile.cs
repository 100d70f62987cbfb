using Microsoft.Win32.SafeHandles;

namespace RecordingPipeline.Ingest.Files;

/// <summary>An input file while it is being read. Every read is checked against its length first.</summary>
internal sealed class SourceFile : IDisposable
{
    private const int HeadBytes = 4096;

    private readonly SafeFileHandle handle;
    private readonly byte[] head;
    private IDisposable? container;

    private SourceFile(string path, SafeFileHandle handle)
    {
        Path = path;
        this.handle = handle;
        Length = RandomAccess.GetLength(handle);
        head = Read(0, Math.Min(Length, HeadBytes));
    }

    public string Path { get; }

    public long Length { get; }

    public ReadOnlySpan<byte> Head => head;

    /// <summary>Where <see cref="SweepArray"/> takes its arrays from, if they are not to be new.</summary>
    public SweepArrays? Arrays { private get; set; }

    /// <summary>Opens the file for <paramref name="read"/>, and turns whatever goes wrong into a refusal that names it.</summary>
    public static T Use<T>(string path, Func<SourceFile, T> read)
    {
        using SourceFile file = Open(path);
        try
        {
            return file.Length > 0 ? read(file) : throw file.Refuse("The file is empty.", "Copy it again from its source.");
        }
        catch (OutOfMemoryException error)
        {
            throw new RecordingException(path, "The recording does not fit in memory.", "Split it, or use more memory.", error);
        }
        catch (Exception error) when (error is not RecordingException)
        {
            // The decoding libraries report damage with any type of exception, and what they do not support likewise.
            Exception cause = error.GetBaseException();
            throw cause as RecordingException ?? (cause is InvalidDataException or EndOfStreamException
                ? file.Damaged(cause.Message, error)
                : new RecordingException(
                    path,
                    $"The file could not be decoded ({cause.Message.ReplaceLineEndings(" ").TrimEnd('.')}). "
                    + "It is damaged, or uses a part of its format that vmpipe does not read.",
                    "Copy it again from its source. If it opens in the program that wrote it, export it in another format.",
                    error));
        }
    }

    /// <summary>The parsed container that several formats look into, opened once and closed with the file.</summary>
    public T Container<T>(Func<SourceFile, T> open)
        where T : IDisposable => (T)(container ??= open(this));

    public void RequireBytes(long offset, double count)
    {
        if (!(offset >= 0 && count >= 0 && offset + count <= Length))
        {
            throw Damaged($"it has {Length} bytes, but refers to {Wording.Number(count)} at position {Wording.Number(offset)}");
        }
    }

    public byte[] Read(long offset, long count)
    {
        RequireBytes(offset, count);
        byte[] bytes = new byte[count];
        Read(offset, bytes);
        return bytes;
    }

    public void Read(long offset, Span<byte> destination)
    {
        RequireBytes(offset, destination.Length);
        while (!destination.IsEmpty)
        {
            int count = RandomAccess.Read(handle, destination, offset);
            offset += count > 0 ? count : throw Damaged("it shrank while it was being read");
            destination = destination[count..];
        }
    }

    /// <summary>A stream that stands at a run of bytes, which is checked now and read later.</summary>
    public Func<Stream> Reserve(long offset, double count)
    {
        RequireBytes(offset, count);
        return () => new SourceStream(this) { Position = offset };
    }

    /// <summary>It may hold anything, so the caller must fill all of it.</summary>
    public T[] SweepArray<T>(int length) =>
        typeof(T) == typeof(float) && Arrays?.Lend(length) is T[] lent ? lent : GC.AllocateUninitializedArray<T>(length);

    public void CheckSize(double sweeps, double samplesPerSweep) =>
        SizeLimits.Check(Path, sweeps, samplesPerSweep, sweeps * samplesPerSweep);

    public RecordingException Refuse(string cause, string remedy) => new(Path, cause, remedy);

    public RecordingException Damaged(string detail, Exception? inner = null) => new(
        Path,
        $"The file is damaged or cut short: {detail.ReplaceLineEndings(" ").TrimEnd('.')}.",
        "Copy it again from its source, or wait until it has been written in full.",
        inner);

    public void Dispose()
    {
        container?.Dispose();
        handle.Dispose();
    }

    private static SourceFile Open(string path)
    {
        if (Directory.Exists(path))
        {
            throw new RecordingException(path, "This is a folder.", "Name a file in it.");
        }

        SafeFileHandle? handle = null;
        try
        {
            handle = SharedFile.OpenHandle(path);
            return new SourceFile(path, handle);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new RecordingException(path, "There is no such file.", "Check the path.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or NotSupportedException)
        {
            handle?.Dispose();
            throw new RecordingException(
                path, $"The file cannot be opened ({error.Message}).", "Check that it is an ordinary file that you may read.",
                error);
        }
    }
}
