using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Strathclyde;

/// <summary>WinWCP: records of one size, each an analysis block with its own interval and ranges, then the samples.</summary>
internal sealed class WinWcpFormat : IRecordingFormat
{
    private const int SectorBytes = 512, RangesOffset = 24;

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
        Record[] records = [.. Enumerable.Range(0, (int)count).Select(index => new Record(
            $"{index + 1}",
            new BinaryFields(file.Read(first + (index * recordBytes), RangesOffset + (4 * header.ChannelCount))),
            first + (index * recordBytes) + analysisBytes))];
        string[] leftOut = [.. records.Where(record => !record.IsKept).Select(record => record.Id)];
        return new FileContents("WinWCP", header.Channels(Read))
        {
            Notes = leftOut.Length > 0 ? [$"Left out rejected and leak records: {Wording.List(leftOut)}."] : [],
        };

        // YZ, the zero level, is where WinWCP measures amplitudes from. It is often a baseline, and is not subtracted.
        ChannelData Read(int channel, int place, double factor)
        {
            double perCountAndVolt = factor / (header.Number("ADCMAX") * header.Number($"YG{channel}"));
            return new ChannelData([.. records.Where(record => record.IsKept).Select(record => new Trace(
                record.Id,
                header.Samples(record.DataOffset, samples, place, new Scaling(record.RangeV(channel) * perCountAndVolt)),
                record.RateHz))]);
        }
    }

    /// <summary>The manual gives NBH in sectors, and version 9 writes bytes. Earlier ones have one sector or two.</summary>
    private static long HeaderBytes(SourceFile file, StrathclydeHeader header, double recordsBytes) =>
        header.Optional("NBH") is > 0 ? header.Count("NBH") is var stated && stated < SectorBytes ? stated * SectorBytes : stated
        : file.Length - recordsBytes == SectorBytes ? SectorBytes
        : 2 * SectorBytes;

    private sealed record Record(string Id, BinaryFields Analysis, long DataOffset)
    {
        public bool IsKept => Analysis.Text(0, 8) != "REJECTED" && Analysis.Text(8, 4) != "LEAK";

        public double RateHz => SampleGrid.Roundest(1 / Analysis.Single(20), 1e-12);

        public double RangeV(int channel) => Analysis.Single(RangesOffset + (4 * channel));
    }
}
