using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Axon;

/// <summary>Reads the header of ABF 1, whose fields have fixed offsets. Comments give the names in Axon's abfheadr.h.</summary>
internal static class Abf1Header
{
    private const int ShortHeaderBytes = 2048;
    private const int LongHeaderBytes = 6144;
    private const int Sockets = 16;
    private const int EpochsPerOutput = 10;

    public static AbfHeader Read(SourceFile file)
    {
        var start = new BinaryFields(file.Read(0, ShortHeaderBytes));
        long dataOffset = start.Position(40); // lDataSectionPtr
        int inputCount = start.Int16(120); // nADCNumChannels
        if (dataOffset < ShortHeaderBytes || inputCount is < 1 or > Sockets || start.Int16(100) is not (0 or 1))
        {
            throw file.Damaged("its ABF header gives an impossible position, number of channels or type of sample");
        }

        // Before version 1.6, and in converted files, samples lie where the later fields would be.
        bool isLong = start.Single(4) >= 1.6 && dataOffset > ShortHeaderBytes;
        BinaryFields fields = isLong ? new BinaryFields(file.Read(0, Math.Min(dataOffset, LongHeaderBytes))) : start;
        var mode = (AbfMode)fields.Int16(8);
        double intervalUs = fields.Single(122), secondIntervalUs = fields.Single(126);
        if (fields.Int16(38) != 0 || (mode == AbfMode.Episodic && secondIntervalUs != 0 && secondIntervalUs != intervalUs))
        {
            throw file.Refuse(
                "The ABF file changes its sample rate within each sweep, or uses the number format of pCLAMP 5.",
                "Open it in Clampfit and save it at one rate as ABF 2 or ATF.");
        }

        bool holdsFloats = fields.Int16(100) == 1; // nDataFormat
        int sampleBytes = holdsFloats ? 4 : 2;
        long ignored = mode == AbfMode.GapFree ? fields.Int16(14) : 0; // nNumPointsIgnored
        return new AbfHeader
        {
            Format = "ABF1",
            Mode = mode,

            // The stored interval is that of one input divided by their number, in single precision.
            SampleRateHz = 1e6 / NumberFormat.AsTyped((float)intervalUs * inputCount),
            HoldsFloats = holdsFloats,
            Data = new AbfSection(dataOffset + (ignored * sampleBytes), sampleBytes, fields.Int32(10)),
            Synch = new AbfSection(fields.Position(92), 8, fields.Position(92) == 0 ? 0 : fields.Int32(96)),
            Changes = new AbfSection(fields.Position(72), 12, isLong && fields.Position(72) > 0 ? fields.Int32(76) : 0),
            SynchUnitUs = fields.Single(130),
            SamplesPerEpisode = fields.Int32(138),
            Runs = fields.Int32(150),
            HasSignalConditioner = fields.Int16(1410) != 0,
            AlternatesOutputs = fields.Int16(5876) != 0,
            Digital = fields.Int16(1436) == 0 ? null : Digital(fields), // nDigitalEnable
            ProtocolPath = fields.Text(4898, 256),
            Inputs = [.. Enumerable.Range(0, inputCount).Select(place => Input(file, fields, place, isLong))],
            Outputs = [.. Enumerable.Range(0, 4).Select(number => Output(fields, number, isLong))],
        };
    }

    private static AbfDigital Digital(BinaryFields fields) => new(
        Output: fields.Int16(1440), // nActiveDACChannel
        Holding: fields.UInt16(1584),
        KeepsLastLevel: fields.Int16(1586) != 0,
        TrainsAreHigh: fields.Int16(2688) != 0,
        Alternates: fields.Int16(5918) != 0,
        Enumerable.Range(0, EpochsPerOutput).ToDictionary(epoch => epoch, epoch => new AbfBits(
            fields.UInt16(1588 + (2 * epoch)), fields.UInt16(2668 + (2 * epoch)),
            fields.UInt16(5878 + (2 * epoch)), fields.UInt16(5898 + (2 * epoch)))));

    private static AbfInput Input(SourceFile file, BinaryFields fields, int place, bool isLong)
    {
        int socket = fields.Int16(410 + (2 * place)); // nADCSamplingSeq
        if (socket is < 0 or >= Sockets)
        {
            throw file.Damaged($"its ABF header samples input {socket}");
        }

        // The short header has one telegraph, which it calls autosample.
        int telegraph = isLong ? fields.Int16(4512 + (2 * socket)) : fields.Int16(264) == socket ? fields.Int16(262) : 0;
        return new AbfInput(
            socket,
            fields.Text(442 + (10 * socket), 10),
            fields.Text(602 + (8 * socket), 8),
            VoltsPerCount: fields.Single(244) / fields.Int32(252), // fADCRange, lADCResolution
            FixedGain: Of(922) * Of(730), // fInstrumentScaleFactor, fADCProgrammableGain
            SignalGain: Of(1050),
            TelegraphGain: telegraph != 1 ? null : isLong ? Of(4576) : fields.Single(268),
            Offset: Of(986) - Of(1114), // fInstrumentOffset, fSignalOffset
            AbfInput.ReportedMode(telegraph, fields.Int16(4544 + (2 * socket)), fields.Int16(4768 + (2 * socket))));

        double Of(int array) => fields.Single(array + (4 * socket));
    }

    private static AbfOutput Output(BinaryFields fields, int number, bool isLong)
    {
        var output = new AbfOutput(
            number, fields.Text(1306 + (10 * number), 10), fields.Text(1346 + (8 * number), 8),
            fields.Single(1394 + (4 * number)));
        return isLong && number < 2 ? WithWaveform(fields, output)
            : !isLong && number == fields.Int16(1440) ? WithOldWaveform(fields, output) // nActiveDACChannel
            : output;
    }

    private static AbfOutput WithWaveform(BinaryFields fields, AbfOutput output)
    {
        int number = output.Number;
        return output with
        {
            Source = fields.Int16(2296 + (2 * number)) == 0
                ? WaveformSource.None
                : (WaveformSource)fields.Int16(2300 + (2 * number)),
            FilePath = fields.Text(2736 + (256 * number), 256),
            KeepsLastLevel = fields.Int16(2304 + (2 * number)) != 0,
            Epochs = Epochs(epoch =>
            {
                int slot = (number * EpochsPerOutput) + epoch, at = 4 * slot;
                return new AbfEpoch(
                    epoch, (EpochShape)fields.Int16(2308 + (2 * slot)), fields.Single(2348 + at), fields.Single(2428 + at),
                    fields.Int32(2508 + at), fields.Int32(2588 + at), fields.Int32(2136 + at), fields.Int32(2216 + at));
            }),
            UserList = fields.Int16(3360 + (2 * number)) == 0 ? null : new AbfUserList(
                fields.Int16(3368 + (2 * number)), fields.Text(3376 + (256 * number), 256),
                fields.Int16(4400 + (2 * number)) != 0),
        };
    }

    private static AbfOutput WithOldWaveform(BinaryFields fields, AbfOutput output) => output with
    {
        Source = (WaveformSource)fields.Int16(1438),
        KeepsLastLevel = fields.Int16(1442) != 0,
        Epochs = Epochs(epoch => new AbfEpoch(
            epoch, (EpochShape)fields.Int16(1444 + (2 * epoch)), fields.Single(1464 + (4 * epoch)),
            fields.Single(1504 + (4 * epoch)), fields.Int16(1544 + (2 * epoch)), fields.Int16(1564 + (2 * epoch)), 0, 0)),
        UserList = fields.Int16(1966) == 0 ? null : new AbfUserList(fields.Int16(1762), fields.Text(1764, 80), Repeats: false),
    };

    private static AbfEpoch[] Epochs(Func<int, AbfEpoch> read) =>
        [.. Enumerable.Range(0, EpochsPerOutput).Select(read).Where(epoch => epoch.Shape != EpochShape.Off)];
}
