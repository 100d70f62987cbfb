using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Spike2;

/// <summary>
/// Spike2's 32-bit files, after CED's SON library, versions 1 to 9. Each channel is a chain of blocks on the file's clock, and a
/// pause in a waveform starts a new sweep.
/// </summary>
internal sealed class Spike2Format : IRecordingFormat
{
    private const int HeaderBytes = 512, ChannelBytes = 140, BlockHeaderBytes = 20;

    private enum Kind
    {
        Waveform = 1,
        Falling,
        Rising,
        Level,
        Marker,
        WaveMark,
        RealMark,
        TextMark,
        RealWave,
    }

    public IReadOnlyList<string> Extensions => [".smr"];

    public bool Recognises(SourceFile file) => file.Head.Length > 2 && file.Head[2..].StartsWith("(C) CED 87"u8);

    public FileContents Open(SourceFile file, ReadOptions options)
    {
        var reader = new Reader(file);
        Channel[] channels = [.. reader.Channels()];
        return new FileContents("Spike2", Array.FindAll(channels, channel => channel.ReadEventsMs is null))
        {
            Outputs = Array.FindAll(channels, channel => channel.ReadEventsMs is not null),
        };
    }

    private readonly record struct Block(long Offset, long StartTick, long EndTick, int Items);

    private sealed class Reader
    {
        private readonly SourceFile file;
        private readonly BinaryFields header;
        private readonly bool isBigEndian;
        private readonly int version;
        private readonly double tickMs;

        /// <summary>Blocks cannot overlap, so a chain that leads in a circle runs out of bytes.</summary>
        private long bytesLeft;

        public Reader(SourceFile file)
        {
            (this.file, isBigEndian, bytesLeft) = (file, file.Head[0] == 0, file.Length);
            header = Fields(0, HeaderBytes);
            version = header.Int16(0);
            tickMs = 1000.0 * header.UInt16(20) * (version < 6 ? 1e-6 : header.Double(44)); // usPerTime, dTimeBase
        }

        public IEnumerable<Channel> Channels()
        {
            for (int number = 1; number <= header.Int16(30); number++)
            {
                BinaryFields fields = Fields(HeaderBytes + ((number - 1) * ChannelBytes), ChannelBytes);
                var kind = (Kind)fields.Byte(122);
                int itemBytes = kind switch
                {
                    Kind.Waveform => 2,
                    < Kind.Marker or Kind.RealWave => 4,
                    _ => 8 + fields.UInt16(16), // nExtra
                };
                List<Block> blocks = Enum.IsDefined(kind) ? Chain(fields.Int32(6), itemBytes) : [];
                string name = fields.CountedText(108, 10) is { Length: > 0 } title ? title : $"Channel {number}";
                if (blocks.Count > 0)
                {
                    yield return kind is Kind.Waveform or Kind.RealWave
                        ? new Channel(name, fields.CountedText(132, 6), factor => Waveform(fields, kind, blocks, factor))
                        : Channel.OfEvents(name, () => EventsMs(kind, blocks, itemBytes));
                }
            }
        }

        /// <summary>Version 9 counts positions in blocks of 512 bytes.</summary>
        private List<Block> Chain(long next, int itemBytes)
        {
            List<Block> blocks = [];
            while (next > 0)
            {
                long offset = version >= 9 ? next * 512 : next;
                BinaryFields block = Fields(offset, BlockHeaderBytes);
                long bytes = BlockHeaderBytes + ((long)block.UInt16(18) * itemBytes);
                file.RequireBytes(offset, bytes);
                bytesLeft -= bytes <= bytesLeft ? bytes : throw file.Damaged("the blocks of a channel lead in a circle");
                blocks.Add(new Block(offset + BlockHeaderBytes, block.Int32(8), block.Int32(12), block.UInt16(18)));
                next = block.Int32(4);
            }

            return blocks.FindAll(block => block.Items > 0);
        }

        /// <summary>A count is 1/6553.6 V at the converter, which the channel's scale and offset turn into its unit.</summary>
        private ChannelData Waveform(BinaryFields fields, Kind kind, List<Block> blocks, double factor)
        {
            long ticks = version < 6 ? (long)fields.UInt16(138) * header.UInt16(22) : fields.Int32(102); // divide, lChanDvd
            bool isReal = kind == Kind.RealWave;
            var format = new NumberFormat(isReal ? NumberKind.Floating : NumberKind.Signed, isReal ? 4 : 2, isBigEndian);
            Scaling scaling = isReal ? Scaling.None : new Scaling(fields.Single(124) / 6553.6, fields.Single(128));
            int[] starts = [.. Enumerable.Range(0, blocks.Count)
                .Where(index => index == 0 || blocks[index].StartTick - blocks[index - 1].EndTick > ticks)];
            Trace[] traces = [.. starts.Zip(starts.Skip(1).Append(blocks.Count), (first, end) => blocks[first..end])
                .Select((run, index) =>
                    new Trace($"{index + 1}", Samples(run, format, scaling.Times(factor)), RateHz(ticks))
                    {
                        StartMs = run[0].StartTick * tickMs,
                    })];
            return new ChannelData(traces)
            {
                Notes = traces.Length > 1 ? [$"The recording pauses, so its {traces.Length} stretches are read as sweeps."] : [],
            };
        }

        private double RateHz(long ticks) => SampleGrid.Roundest(1000 / (ticks * tickMs), 1e-12);

        private float[] Samples(List<Block> run, NumberFormat format, Scaling scaling)
        {
            long count = run.Sum(block => (long)block.Items);
            file.CheckSize(1, count);
            float[] values = new float[count];
            int start = 0;
            foreach (Block block in run)
            {
                format.Decode(file.Read(block.Offset, block.Items * format.Size), 1, values.AsSpan(start, block.Items), scaling);
                start += block.Items;
            }

            return values;
        }

        /// <summary>A level channel holds both edges. Those that leave its first state are the onsets.</summary>
        private IEnumerable<double> EventsMs(Kind kind, List<Block> blocks, int itemBytes) => blocks
            .Select(block => (block.Items, Bytes: Fields(block.Offset, block.Items * itemBytes)))
            .SelectMany(block => Enumerable.Range(0, block.Items).Select(item => block.Bytes.Int32(item * itemBytes) * tickMs))
            .Where((_, index) => kind != Kind.Level || index % 2 == 0);

        private BinaryFields Fields(long offset, int length) => new(file.Read(offset, length), isBigEndian);
    }
}
