using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Strathclyde;

/// <summary>WinWCP: records of one size, each an analysis block with its own interval and ranges, then the samples.</summary>
internal sealed class WinWcpFormat : IRecordingFormat
{
    private const int SectorBytes = 512;

    public IReadOnlyList<string> Extensions => [".wcp"];

    public bool Recognises(SourceFile file) => StrathclydeHeader.Starts(file, withRecords: true);

    public FileContents Open(SourceFile file, ReadOptions options)
    {
        var header = new StrathclydeHeader(file);
        long count = header.Count("NR"), analysisBytes = header.Count("NBA") * SectorBytes;
        long dataBytes = header.Count("NBD") * SectorBytes, recordBytes = analysisBytes + dataBytes;
        long first = HeaderBytes(file, header, (double)count * recordBytes), room = dataBytes / 2 / header.ChannelCount;
        long samples = header.Optional("NP") is > 0 and double stated && stated < room ? (long)stated : room;
        file.RequireBytes(first, (double)count * Math.Max(SectorBytes, (double)analysisBytes + dataBytes));
        file.CheckSize(count, samples);
        (int Number, long Offset, BinaryFields Fields)[] records = [.. Enumerable.Range(0, (int)count)
            .Select(index => (Number: index + 1, Offset: first + (index * recordBytes)))
            .Select(record =>
                (record.Number, record.Offset, new BinaryFields(file.Read(record.Offset, 24 + (4 * header.ChannelCount)))))];
        ILookup<bool, (int Number, long Offset, BinaryFields Fields)> isKept =
            records.ToLookup(record => record.Fields.Text(0, 8) != "REJECTED" && record.Fields.Text(8, 4) != "LEAK");

        // YZ, the zero level, is where WinWCP measures amplitudes from. It is often a baseline, and is not subtracted.
        return new FileContents("WinWCP", header.Channels((channel, place, factor) => new ChannelData(
            [.. isKept[true].Select(record => new Trace(
                $"{record.Number}",
                header.Samples(record.Offset + analysisBytes, samples, place, new Scaling(
                    factor * record.Fields.Single(
                        24 + (4 * channel)) / (header.Number("ADCMAX") * header.Number($"YG{channel}")))),
                SampleGrid.Roundest(1 / record.Fields.Single(20), 1e-12)))])))
        {
            Notes = isKept[false].Any()
                ? [$"Left out rejected and leak records: {Wording.List(isKept[false].Select(record => $"{record.Number}"))}."]
                : [],
        };
    }

    /// <summary>The manual gives NBH in sectors, and version 9 writes bytes. Earlier ones have one sector or two.</summary>
    private static long HeaderBytes(SourceFile file, StrathclydeHeader header, double recordsBytes) =>
        header.Optional("NBH") is > 0 ? header.Count("NBH") is var stated && stated < SectorBytes ? stated * SectorBytes : stated
        : file.Length - recordsBytes == SectorBytes ? SectorBytes
        : 2 * SectorBytes;
}
