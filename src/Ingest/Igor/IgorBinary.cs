using RecordingPipeline.Ingest.Arrays;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Igor;

/// <summary>Binary waves and packed experiments, after WaveMetrics' technical notes 003 and PTN003.</summary>
internal static class IgorBinary
{
    private const int OldWaveHeaderBytes = 110, WaveHeaderBytes = 320, LongestNote = 1 << 16;
    private const int WaveRecord = 3, FolderStartRecord = 9, FolderEndRecord = 10, SupersededFlag = 0x8000;

    /// <summary>A wave has no signature. Its version comes first, and its size must agree with its number of points.</summary>
    public static bool IsWave(ReadOnlySpan<byte> head) => Header.Of(head.ToArray()) is { Format: { } format } header
        && header.Points > 0 && header.WaveBytes - (header.Points * format.Size) - header.WaveHeaderSize is 0 or 16;

    /// <summary>Null for a wave of text or of complex numbers.</summary>
    public static IgorWave? ReadWave(SourceFile file, long offset, long length)
    {
        byte[] start = file.Read(offset, Math.Min(length, 64 + WaveHeaderBytes));
        Header header = Header.Of(start) ?? throw (start is [7, 0, ..] or [0, 7, ..]
            ? file.Refuse(
                "It holds a wave with a name of over 31 bytes, in the format of Igor Pro 8.",
                "Shorten the name and save it again, or save the waves as Igor text.")
            : file.Damaged("a wave has no header"));
        if (header.Format is not { } format || header.Points == 0)
        {
            return null;
        }

        (BinaryFields bin, BinaryFields wave) = (header.Bin, header.Wave);
        long[] shape = header.Version < 5
            ? [header.Points]
            : [.. Enumerable.Range(0, 4).Select(axis => wave.UInt32(68 + (4 * axis))).TakeWhile(size => size > 0).Reverse()];
        long data = header.BinSize + header.WaveHeaderSize, end = header.BinSize + header.WaveBytes;
        if (StoredArray.CountOf(shape) != header.Points || data + (header.Points * format.Size) > Math.Min(end, length))
        {
            throw file.Damaged("a wave has fewer points than its header says");
        }

        Func<Stream> open = file.Reserve(offset + data, header.Points * format.Size);
        if (header.Version < 5)
        {
            return new IgorWave(wave.Text(6, 20), shape, format, open, wave.Double(48))
            {
                Unit = wave.Text(34, 4),
                TimeUnit = wave.Text(38, 4),
            }.WithUnitsFrom(NextText(header.Version == 1 ? 0 : bin.UInt32(6)));
        }

        // After the points come a formula, the note, and units that are too long for the header.
        NextText(bin.UInt32(8));
        (string note, string unit, string timeUnit) =
            (NextText(bin.UInt32(12)), NextText(bin.UInt32(16)), NextText(bin.UInt32(20)));
        return new IgorWave(wave.Text(28, 32), shape, format, open, wave.Double(84))
        {
            Unit = unit.Length > 0 ? unit : wave.Text(148, 4),
            TimeUnit = timeUnit.Length > 0 ? timeUnit : wave.Text(152, 4),
        }.WithUnitsFrom(note);

        string NextText(long size) => (end += size) <= length || size == 0
            ? PaddedText.Decode(size == 0 ? [] : file.Read(offset + end - size, Math.Min(size, LongestNote)))
            : throw file.Damaged("the note of a wave is incomplete");
    }

    /// <summary>An experiment has no signature either. Its records must fill it exactly, and one must be a wave.</summary>
    public static bool IsExperiment(SourceFile file) => Records(file)?.Any(record => record.Type == WaveRecord) == true;

    public static StoredNode ReadExperiment(SourceFile file)
    {
        var folders = new Stack<StoredNode>([new StoredNode()]);
        foreach ((int type, long offset, long length) in Records(file)!)
        {
            if (type == WaveRecord)
            {
                ReadWave(file, offset, length)?.AddTo(file, folders.Peek());
            }
            else if (type == FolderStartRecord)
            {
                folders.Push(folders.Count <= SizeLimits.Nesting
                    ? new StoredNode(PaddedText.Decode(file.Read(offset, Math.Min(length, 256))), folders.Peek())
                    : throw file.Refuse(
                        $"Its data folders are nested more than {SizeLimits.Nesting} deep.", "Save the waves by themselves."));
            }
            else if (type == FolderEndRecord && folders.Count > 1)
            {
                folders.Pop();
            }
        }

        return folders.Last();
    }

    /// <summary>Null if they do not fill the file. Types are small numbers, which shows each header's byte order.</summary>
    private static List<(int Type, long Offset, long Length)>? Records(SourceFile file)
    {
        const int HeaderBytes = 8, HighestType = 127;
        List<(int, long, long)> records = [];
        long offset = 0;
        while (offset + HeaderBytes <= file.Length && records.Count < 4 * SizeLimits.Sweeps)
        {
            byte[] bytes = file.Read(offset, HeaderBytes);
            var header = new BinaryFields(bytes, isBigEndian: (bytes[1] & HighestType) != 0);
            if ((header.UInt16(0) & ~SupersededFlag) > HighestType || (offset == 0 && header.UInt16(0) == 0))
            {
                return null;
            }

            // Unused space has type 0 in either order, and the smaller length is the true one.
            long length = (header.UInt16(0) & HighestType) != 0
                ? header.UInt32(4)
                : Math.Min(header.UInt32(4), new BinaryFields(bytes, isBigEndian: true).UInt32(4));
            records.Add((header.UInt16(0), offset + HeaderBytes, length));
            offset += HeaderBytes + length;
        }

        return offset == file.Length ? records : null;
    }

    private sealed record Header(int Version, int BinSize, BinaryFields Bin, BinaryFields Wave, bool IsBigEndian)
    {
        public int WaveHeaderSize => Version < 5 ? OldWaveHeaderBytes : WaveHeaderBytes;

        /// <summary>The wave's header and its points. Before version 5, 16 bytes of padding follow them.</summary>
        public long WaveBytes => Bin.UInt32(Version < 5 ? 2 : 4);

        public long Points => Wave.UInt32(Version < 5 ? 42 : 12);

        public NumberFormat? Format => Wave.UInt16(Version < 5 ? 0 : 16) switch
        {
            2 => new NumberFormat(NumberKind.Floating, 4, IsBigEndian),
            4 => new NumberFormat(NumberKind.Floating, 8, IsBigEndian),
            var type when (type & ~0x40) is 8 or 0x10 or 0x20 or 0x80 => new NumberFormat(
                (type & 0x40) == 0 ? NumberKind.Signed : NumberKind.Unsigned, Math.Min(8, (type & ~0x40) / 8), IsBigEndian),
            _ => null,
        };

        public static Header? Of(byte[] start)
        {
            bool isBigEndian = start is [0, ..];
            var bin = new BinaryFields(start, isBigEndian);
            int size = bin.Int16(0) switch { 1 => 8, 2 => 16, 3 => 20, 5 => 64, _ => int.MaxValue };
            return size < start.Length
                ? new Header(bin.Int16(0), size, bin, new BinaryFields(start.AsMemory(size), isBigEndian), isBigEndian)
                : null;
        }
    }
}
