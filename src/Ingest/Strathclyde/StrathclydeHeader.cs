using System.Globalization;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Strathclyde;

/// <summary>The lines of KEY=value that start the files of WinWCP and WinEDR, as their manuals describe them.</summary>
internal sealed class StrathclydeHeader
{
    private const int LongestHeader = 1 << 14, MostChannels = 128;

    private readonly SourceFile file;
    private readonly Dictionary<string, string> values = [];

    public StrathclydeHeader(SourceFile file)
    {
        this.file = file;
        foreach (string line in PaddedText.Decode(file.Read(0, Math.Min(file.Length, LongestHeader))).Split("\r\n"))
        {
            if (line.Split('=', 2) is [string key, string value])
            {
                values.TryAdd(key, value.Trim());
            }
        }
    }

    public int ChannelCount => Count("NC") is > 0 and <= MostChannels and long count
        ? (int)count
        : throw file.Damaged("its header gives an impossible number of channels");

    /// <summary>The header of WinWCP counts records, and that of WinEDR does not.</summary>
    public static bool Starts(SourceFile file, bool withRecords) =>
        file.Head.StartsWith("VER="u8) && file.Head.IndexOf("\nNC="u8) >= 0
            && (file.Head.IndexOf("\nNBD="u8) >= 0) == withRecords;

    public string? Text(string key) => values.GetValueOrDefault(key);

    /// <summary>Numbers are written with the decimal mark of the computer that recorded them.</summary>
    public double? Optional(string key) =>
        double.TryParse(Text(key)?.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && double.IsFinite(number) ? number : null;

    public double Number(string key) => Optional(key) ?? throw file.Damaged($"its header lacks {key}");

    public long Count(string key) => Number(key) is >= 0 and < 1e15 and double count
        ? (long)count
        : throw file.Damaged($"its header gives an impossible {key}");

    /// <param name="read">Takes the channel's number, its place among the interleaved samples, and a factor.</param>
    public Channel[] Channels(Func<int, int, double, ChannelData> read) => [.. Enumerable.Range(0, ChannelCount).Select(channel =>
    {
        double place = Optional($"YO{channel}") ?? channel;
        return place >= 0 && place < ChannelCount
            ? new Channel(
                Text($"YN{channel}") is { Length: > 0 } name ? name : $"Ch{channel}", Text($"YU{channel}"),
                factor => read(channel, (int)place, factor))
            : throw file.Damaged("its header places a channel outside the samples");
    })];

    /// <summary>One channel of interleaved 16-bit samples.</summary>
    public float[] Samples(long offset, long count, int place, Scaling scaling)
    {
        const int BlockScans = 1 << 14;
        int channels = ChannelCount;
        file.RequireBytes(offset, 2.0 * count * channels);
        file.CheckSize(1, count);
        float[] samples = new float[count];
        for (long start = 0; start < count; start += BlockScans)
        {
            int scans = (int)Math.Min(BlockScans, count - start);
            byte[] block = file.Read(offset + (2 * start * channels), 2L * scans * channels);
            new NumberFormat(NumberKind.Signed, 2)
                .Decode(block.AsSpan(2 * place), channels, samples.AsSpan((int)start, scans), scaling);
        }

        return samples;
    }
}
