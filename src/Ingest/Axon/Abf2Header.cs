using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Axon;

/// <summary>
/// Reads the header of ABF 2, which is a table of sections. Comments give the names in Axon's ProtocolStructs.h.
/// </summary>
internal sealed class Abf2Header
{
    private const int MostEntries = 1024;

    private readonly SourceFile file;
    private readonly BinaryFields start;
    private readonly BinaryFields protocol;
    private readonly List<string> strings;

    private Abf2Header(SourceFile file)
    {
        this.file = file;
        start = new BinaryFields(file.Read(0, AbfHeader.BlockBytes));
        protocol = Entries(Section.Protocol) is [BinaryFields only] ? only : throw file.Damaged("its ABF protocol is missing");
        strings = ReadStrings();
    }

    private enum Section
    {
        Protocol = 0,
        Inputs = 1,
        Outputs = 2,
        DigitalEpochs = 3,
        Epochs = 5,
        UserLists = 6,
        Strings = 9,
        Data = 10,
        Changes = 13,
        Synch = 15,
    }

    public static AbfHeader Read(SourceFile file) => new Abf2Header(file).Read();

    private AbfHeader Read()
    {
        int dataFormat = start.Int16(30);
        AbfSection data = Find(Section.Data);
        BinaryFields[] inputs = Entries(Section.Inputs), epochs = Entries(Section.Epochs), lists = Entries(Section.UserLists);
        if (inputs.Length == 0 || data.Offset == 0 || (dataFormat, data.ItemBytes) is not ((0, 2) or (1, 4)))
        {
            throw file.Damaged("its ABF header gives no channels, no samples or an impossible type of sample");
        }

        if ((protocol.Int16(6) & 0xFF) != 0 && protocol.Int32(10) > 1) // bEnableFileCompression, uFileCompressionRatio
        {
            throw file.Refuse("The ABF file was compressed during acquisition.", "Open it in Clampfit and save it as ATF.");
        }

        return new AbfHeader
        {
            Format = "ABF2",
            Mode = (AbfMode)protocol.Int16(0),
            SampleRateHz = 1e6 / protocol.Single(2), // fADCSequenceInterval
            HoldsFloats = dataFormat == 1,
            Data = data,
            Synch = Find(Section.Synch),
            Changes = Find(Section.Changes),
            SynchUnitUs = protocol.Single(14),
            SamplesPerEpisode = protocol.Int32(22),
            Runs = protocol.Int32(34),
            HasSignalConditioner = protocol.Int16(138) != 0,
            AlternatesOutputs = protocol.Int16(182) != 0,
            Digital = protocol.Int16(140) == 0 ? null : Digital(), // nDigitalEnable
            ProtocolPath = Text(start.Int32(72)),
            Inputs = [.. inputs.Select(Input)],
            Outputs = [.. Entries(Section.Outputs).Select(fields => Output(fields, epochs, lists))],
        };
    }

    private AbfDigital Digital() => new(
        Output: protocol.Int16(142), // nActiveDACChannel
        Holding: protocol.UInt16(144),
        KeepsLastLevel: protocol.Int16(146) != 0,
        TrainsAreHigh: protocol.Int16(150) != 0,
        Alternates: protocol.Int16(184) != 0,
        Entries(Section.DigitalEpochs).DistinctBy(epoch => epoch.Int16(0)).ToDictionary(
            epoch => epoch.Int16(0), epoch => new AbfBits(epoch.UInt16(2), epoch.UInt16(4), epoch.UInt16(6), epoch.UInt16(8))));

    private AbfInput Input(BinaryFields fields) => new(
        fields.Int16(0),
        Text(fields.Int32(74)),
        Text(fields.Int32(78)),
        VoltsPerCount: protocol.Single(110) / protocol.Int32(118), // fADCRange, lADCResolution
        FixedGain: fields.Single(40) * fields.Single(28), // fInstrumentScaleFactor, fADCProgrammableGain
        SignalGain: fields.Single(48),
        TelegraphGain: fields.Int16(2) == 1 ? fields.Single(6) : null,
        Offset: fields.Single(44) - fields.Single(52), // fInstrumentOffset, fSignalOffset
        AbfInput.ReportedMode(fields.Int16(2), fields.Int16(4), fields.Int16(18)));

    private AbfOutput Output(BinaryFields fields, BinaryFields[] epochs, BinaryFields[] lists)
    {
        int number = fields.Int16(0);
        double perCount = fields.Single(8) * protocol.Single(114) / protocol.Int32(122); // fDACScaleFactor, range, resolution
        return new AbfOutput(number, Text(fields.Int32(24)), Text(fields.Int32(28)), fields.Single(12))
        {
            Source = fields.Int16(40) == 0 ? WaveformSource.None : (WaveformSource)fields.Int16(42),
            KeepsLastLevel = fields.Int16(44) != 0,
            Epochs =
            [
                .. epochs.Where(epoch => epoch.Int16(2) == number && epoch.Int16(4) != 0).OrderBy(epoch => epoch.Int16(0))
                    .Select(epoch => new AbfEpoch(
                        epoch.Int16(0), (EpochShape)epoch.Int16(4), epoch.Single(6), epoch.Single(10),
                        epoch.Int32(14), epoch.Int32(18), epoch.Int32(22), epoch.Int32(26))),
            ],

            // Only lists in use are stored, and their own flag is not always set.
            UserList = lists.Where(list => list.Int16(0) == number)
                .Select(list => new AbfUserList(list.Int16(4), Text(list.Int32(8)), list.Int16(6) != 0)).FirstOrDefault(),
            FilePath = Text(fields.Int32(118)),
            Stored = (fields.Position(32), fields.Int32(36), new Scaling(perCount, perCount * fields.Single(20))),
        };
    }

    private AbfSection Find(Section section)
    {
        int entry = 76 + (16 * (int)section);
        return new AbfSection(start.Position(entry), (uint)start.Int32(entry + 4), start.Int64(entry + 8));
    }

    private BinaryFields[] Entries(Section section) => Find(section).Read(file, MostEntries);

    /// <summary>
    /// For this section alone the item size is that of the whole: a header, then texts that each end in a zero.
    /// </summary>
    private List<string> ReadStrings()
    {
        const int HeaderBytes = 44, MostBytes = 1 << 20;
        AbfSection section = Find(Section.Strings);
        ReadOnlySpan<byte> bytes = file.Read(section.Offset, Math.Min(section.ItemBytes, MostBytes));
        if (!bytes.StartsWith("SSCH"u8) || bytes.Length < HeaderBytes)
        {
            throw file.Damaged("the names and units of its ABF channels are missing");
        }

        bytes = bytes[HeaderBytes..];
        List<string> texts = [];
        foreach (Range text in bytes.Split((byte)0))
        {
            texts.Add(PaddedText.Decode(bytes[text]));
        }

        return texts;
    }

    /// <summary>Texts are numbered from 1.</summary>
    private string Text(int number) => number > 0 ? strings.ElementAtOrDefault(number - 1) ?? "" : "";
}
