using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Parquet;

/// <summary>
/// Checks the counts, sizes and nesting in a Parquet file's footer and page headers, which Parquet.Net trusts: it would allocate
/// what they say. Field numbers are those of parquet.thrift.
/// </summary>
internal static class ParquetFraming
{
    /// <returns>The file as Parquet.Net should see it.</returns>
    public static SourceStream Open(SourceFile file)
    {
        var tail = new BinaryFields(file.Read(file.Length - 8, 8));
        if (tail.Text(4, 4) != "PAR1")
        {
            throw file.Damaged("its Parquet footer is missing");
        }

        long start = file.Length - 8 - tail.UInt32(0);
        file.RequireBytes(start, tail.UInt32(0));
        var reader = new ThriftReader(file, start);
        ThriftStruct footer = reader.Read("File");
        CheckSchema(file, footer.Structs(2));
        double room = (double)file.Length * SizeLimits.Expansion, values = 0;
        foreach (ThriftStruct group in footer.Structs(4))
        {
            foreach (ThriftStruct column in group.Structs(1).SelectMany(chunk => chunk.Structs(3)))
            {
                if (group[3] < 0 || column[5] < group[3] || (values += column[5]) > room)
                {
                    throw file.Damaged($"it declares more values than a file of {file.Length} bytes can hold");
                }

                CheckPages(file, column);
            }
        }

        return new HalvesAsBytes(file, reader.HalfMarks);
    }

    /// <summary>The schema is a flat list, in which each element says how many children follow it.</summary>
    private static void CheckSchema(SourceFile file, List<ThriftStruct> elements)
    {
        var open = new Stack<long>([1]);
        foreach (ThriftStruct element in elements)
        {
            if (open.Count is 0 or > SizeLimits.Nesting || element[5] < 0 || element[5] > elements.Count
                || element[2] > file.Length)
            {
                throw file.Damaged($"its schema is no tree, or is nested more than {SizeLimits.Nesting} deep");
            }

            open.Push(open.Pop() - 1);
            open.Push(element[5]);
            while (open.TryPeek(out long left) && left == 0)
            {
                open.Pop();
            }
        }
    }

    private static void CheckPages(SourceFile file, ThriftStruct column)
    {
        const int DictionaryPage = 2;
        long offset = column[11] > 0 ? Math.Min(column[11], column[9]) : column[9], values = 0;
        file.RequireBytes(offset, column[7]);
        bool reachesData = column[5] == 0;
        while (values < column[5])
        {
            var reader = new ThriftReader(file, offset);
            ThriftStruct page = reader.Read("Page");
            ThriftStruct[] headers = [.. page.Structs(5), .. page.Structs(7), .. page.Structs(8)];
            file.RequireBytes(reader.Position, page[3]);

            // Zstandard packs a constant column far tighter than deflate can, but no writer makes such a page large.
            if (headers is not [var header] || page[2] < 0 || page[2] > Math.Max(1 << 24, page[3] * SizeLimits.Expansion)
                || header[1] < 0 || header[1] > (page[1] == DictionaryPage ? 8 * page[2] : column[5] - values))
            {
                throw file.Damaged("a page declares more than it can hold");
            }

            reachesData |= offset == column[9];
            values += page[1] == DictionaryPage ? 0 : header[1];
            offset = reader.Position + page[3];
        }

        if (!reachesData)
        {
            throw file.Damaged("a column does not start at one of its pages");
        }
    }

    /// <summary>
    /// Parquet.Net refuses a whole file for one column of 16-bit floats. Marked as BSON instead, they arrive as pairs of bytes.
    /// </summary>
    private sealed class HalvesAsBytes(SourceFile file, List<long> marks) : SourceStream(file)
    {
        private const byte BsonMark = 0xDC;

        public override int Read(Span<byte> destination)
        {
            long start = Position;
            int count = base.Read(destination);
            for (int mark = Math.Max(marks.BinarySearch(start), ~marks.BinarySearch(start));
                mark < marks.Count && marks[mark] < start + count; mark++)
            {
                destination[(int)(marks[mark] - start)] = BsonMark;
            }

            return count;
        }
    }
}
