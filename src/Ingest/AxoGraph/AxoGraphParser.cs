using System.Text;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.AxoGraph;

/// <param name="Format">Null for a series, which is its scaling applied to 0, 1, 2 and so on.</param>
internal sealed record AxoGraphColumn(string Title, int Count, NumberFormat? Format, Scaling Scaling, long Offset);

/// <summary>A column that is drawn against another. The episodes of one input share a group.</summary>
internal readonly record struct AxoGraphTrace(int X, int Y, int Group);

/// <summary>Parses AxoGraph's big-endian files after AxoGraph_ReadWrite.h: versions 1 and 2 (AxGr), and 3 to 6 (axgx).</summary>
internal sealed class AxoGraphParser
{
    private const int OldTitleBytes = 80, LongestText = 1 << 20, TraceHeaderBytes = 156;
    private const int SeriesType = 9, ScaledType = 10;

    private readonly SourceFile file;
    private readonly int version;
    private long position = 4;

    public AxoGraphParser(SourceFile file)
    {
        this.file = file;
        bool isOld = file.Head.StartsWith("AxGr"u8);
        version = isOld ? Next(2).Int16(0) : Next(4).Int32(0);
        long count = isOld ? Next(2).UInt16(0) : Next(4).UInt32(0);
        if (isOld ? version is not (1 or 2) : version < 3)
        {
            throw file.Damaged($"its AxoGraph header gives the version {version}");
        }

        file.CheckSize(count, 1);
        while (Columns.Count < count)
        {
            Columns.Add(isOld ? OldColumn() : Column());
        }

        // Programs other than AxoGraph end the file with its columns.
        if (!isOld && position < file.Length)
        {
            ReadTrailer();
        }
    }

    public List<AxoGraphColumn> Columns { get; } = [];

    /// <summary>Empty if the file does not describe its traces.</summary>
    public List<AxoGraphTrace> Traces { get; } = [];

    public string Notes { get; private set; } = "";

    private AxoGraphColumn OldColumn()
    {
        int count = Next(4).Int32(0);
        string title = Next(OldTitleBytes).CountedText(0, OldTitleBytes);
        if (version == 2 && Columns.Count == 0)
        {
            BinaryFields series = Next(8);
            return new AxoGraphColumn(title, count, null, new Scaling(series.Single(4), series.Single(0)), 0);
        }

        return version == 1
            ? Stored(title, count, NumberKind.Floating, 4, Scaling.None)
            : Stored(title, count, NumberKind.Signed, 2, new Scaling(Next(4).Single(0)));
    }

    private AxoGraphColumn Column()
    {
        BinaryFields header = Next(8);
        (int count, int type, string title) = (header.Int32(0), header.Int32(4), Text());
        BinaryFields pair = type is SeriesType or ScaledType ? Next(16) : default;
        return type switch
        {
            4 or 5 => Stored(title, count, NumberKind.Signed, type == 4 ? 2 : 4, Scaling.None),
            6 or 7 => Stored(title, count, NumberKind.Floating, type == 6 ? 4 : 8, Scaling.None),
            SeriesType => new AxoGraphColumn(title, count, null, new Scaling(pair.Double(8), pair.Double(0)), 0),
            ScaledType => Stored(title, count, NumberKind.Signed, 2, new Scaling(pair.Double(0), pair.Double(8))),
            _ => throw file.Damaged($"a column has the unknown type {type}"),
        };
    }

    private AxoGraphColumn Stored(string title, int count, NumberKind kind, int size, Scaling scaling)
    {
        file.RequireBytes(position, (double)count * size);
        var column = new AxoGraphColumn(title, count, new NumberFormat(kind, size, IsBigEndian: true), scaling, position);
        position += (long)count * size;
        return column;
    }

    /// <summary>
    /// A comment, the notes and the traces. From version 6 each trace states its layout, of which 2 is one field longer.
    /// </summary>
    private void ReadTrailer()
    {
        Text();
        Notes = Text();
        for (long left = Next(4).UInt32(0); left > 0; left--)
        {
            int layout = version < 6 ? 1 : Next(4).Int32(0), extra = 4 * (layout - 1);
            if (layout is not (1 or 2))
            {
                Traces.Clear();
                return;
            }

            BinaryFields trace = Next(TraceHeaderBytes + extra);
            Traces.Add(new AxoGraphTrace(trace.Int32(0), trace.Int32(4), trace.Int32(12 + extra)));
        }
    }

    /// <summary>UTF-16 after its length in bytes, which is -1 for none.</summary>
    private string Text()
    {
        int length = Math.Max(0, Next(4).Int32(0));
        file.RequireBytes(position, length);
        string text = Encoding.BigEndianUnicode.GetString(file.Read(position, Math.Min(length, LongestText)));
        position += length;
        return text.Trim('\0', ' ');
    }

    private BinaryFields Next(int length) => new(file.Read((position += length) - length, length), isBigEndian: true);
}
