using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Strathclyde;

/// <summary>WinEDR: one continuous recording of interleaved channels.</summary>
internal sealed class WinEdrFormat : IRecordingFormat
{
    public IReadOnlyList<string> Extensions => [".edr"];

    public bool Recognises(SourceFile file) => StrathclydeHeader.Starts(file, withRecords: false);

    public FileContents Open(SourceFile file, ReadOptions options)
    {
        var header = new StrathclydeHeader(file);
        (long offset, long total) = (header.Count("NBH"), header.Count("NP"));
        file.RequireBytes(offset, 2.0 * total);
        double rateHz = SampleGrid.Roundest((header.Text("TU") == "ms" ? 1000 : 1) / header.Number("DT"), 1e-12);
        return new FileContents("WinEDR", header.Channels((channel, place, factor) =>
        {
            // The converter's range in volts, over volts per unit, the amplifier's gain and the counts in that range.
            double perCount = header.Number("AD")
                / (header.Number($"YCF{channel}") * header.Number($"YAG{channel}") * (header.Number("ADCMAX") + 1));
            var scaling = new Scaling(perCount, -perCount * (header.Optional($"YZ{channel}") ?? 0));
            return new ChannelData(
                [new Trace("1", header.Samples(offset, total / header.ChannelCount, place, scaling.Times(factor)), rateHz)]);
        }));
    }
}
