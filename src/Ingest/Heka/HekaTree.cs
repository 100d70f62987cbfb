using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Heka;

/// <summary>
/// A record of HEKA's tree format, with the records below it. A tree states the size of each level's records, so fields that an
/// older version lacks read as zero.
/// </summary>
internal sealed record HekaTree(BinaryFields Fields, IReadOnlyList<HekaTree> Children)
{
    private const int MostLevels = 10;

    public static HekaTree Parse(SourceFile file, byte[] bytes)
    {
        bool isBigEndian = bytes.AsSpan().StartsWith("Tree"u8);
        var all = new BinaryFields(bytes, isBigEndian);
        int levels = all.Int32(4);
        if (!(isBigEndian || bytes.AsSpan().StartsWith("eerT"u8)) || levels is < 1 or > MostLevels)
        {
            throw file.Damaged("a PatchMaster tree has no header");
        }

        long position = 8 + (4 * levels);
        return Read(0);

        HekaTree Read(int level)
        {
            long size = all.UInt32(8 + (4 * level));
            if (level >= levels || position + size + 4 > bytes.Length)
            {
                throw file.Damaged("a PatchMaster tree has fewer records than it counts");
            }

            var fields = new BinaryFields(bytes.AsMemory((int)position, (int)size), isBigEndian);
            long count = all.UInt32((int)(position + size));
            position += size + 4;
            List<HekaTree> children = [];
            while (children.Count < count)
            {
                children.Add(Read(level + 1));
            }

            return new HekaTree(fields, children);
        }
    }
}
