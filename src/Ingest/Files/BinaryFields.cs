namespace RecordingPipeline.Ingest.Files;

/// <summary>A header's fields by their offset. One beyond the end, which an older and shorter header lacks, is zero.</summary>
internal readonly struct BinaryFields(ReadOnlyMemory<byte> bytes, bool isBigEndian = false)
{
    public int Length => bytes.Length;

    public int Byte(int offset) => Has(offset, 1) ? bytes.Span[offset] : 0;

    public int Int16(int offset) => (int)Number(offset, NumberKind.Signed, 2);

    public int UInt16(int offset) => (int)Number(offset, NumberKind.Unsigned, 2);

    public int Int32(int offset) => (int)Number(offset, NumberKind.Signed, 4);

    public long UInt32(int offset) => (long)Number(offset, NumberKind.Unsigned, 4);

    /// <summary>Exact up to 2^53, which no file's length reaches.</summary>
    public long Int64(int offset) => (long)Number(offset, NumberKind.Signed, 8);

    public double Single(int offset) => Number(offset, NumberKind.Floating, 4);

    public double Double(int offset) => Number(offset, NumberKind.Floating, 8);

    public string Text(int offset, int length) => Has(offset, length) ? PaddedText.Decode(bytes.Span.Slice(offset, length)) : "";

    /// <summary>Text whose first byte is its length, in a field of fixed width.</summary>
    public string CountedText(int offset, int width) => Text(offset + 1, Math.Min(Byte(offset), width - 1));

    private double Number(int offset, NumberKind kind, int size) =>
        Has(offset, size) ? new NumberFormat(kind, size, isBigEndian).DecodeAsTyped(bytes.Span.Slice(offset, size)) : 0;

    private bool Has(int offset, int length) => (long)offset + length <= bytes.Length;
}
