using System.Text;

namespace RecordingPipeline.Ingest.Tests.Axon;

/// <param name="Sweeps">In the input's unit.</param>
internal sealed record TestInput(int Socket, string Name, string Unit, float[][] Sweeps)
{
    /// <summary>The digitiser has 2,048 counts a volt, so by default a count is 1/16 of the unit.</summary>
    public float VoltsPerUnit { get; init; } = 1 / 128f;

    public float TelegraphGain { get; init; } = 1;

    public float Offset { get; init; }

    public short AmplifierMode { get; init; } = 1;

    public short Count(float value) => (short)Math.Round((value - Offset) * VoltsPerUnit * TelegraphGain * 2048);
}

internal sealed record TestEpoch(short Shape, float Level, int Duration)
{
    public float LevelStep { get; init; }

    public int DurationStep { get; init; }

    public int Period { get; init; }

    public int Width { get; init; }

    /// <summary>The digital outputs that are high throughout, and those that follow the train.</summary>
    public (short Steady, short Train) Bits { get; init; }
}

/// <summary>Writes ABF files. The public recordings show that the offsets are right; these vary what those do not.</summary>
internal sealed record AbfFile(int Version)
{
    public TestInput[] Inputs { get; init; } = [new(0, "IN 0", "mV", Traces.Vm)];

    public short Mode { get; init; } = 5;

    public bool Floats { get; init; }

    public bool ShortHeader { get; init; }

    public bool HasSynchArray { get; init; } = true;

    public int Runs { get; init; } = 1;

    public string OutputUnit { get; init; } = "pA";

    public float Holding { get; init; }

    public short Source { get; init; } = 1;

    public bool KeepsLastLevel { get; init; }

    public TestEpoch[] Epochs { get; init; } = [];

    public bool AlternatesBits { get; init; }

    public (short Parameter, string Values)? UserList { get; init; }

    public (int Parameter, float Value)? Change { get; init; }

    private short HasBits => (short)(Epochs.Any(epoch => epoch.Bits != default) ? 1 : 0);

    private int[] Lengths => [.. Inputs[0].Sweeps.Select(sweep => sweep.Length * Inputs.Length)];

    public byte[] ToBytes()
    {
        using var stream = new MemoryStream();
        int dataBlock = Version == 1 && ShortHeader ? 4 : 12;
        stream.Position = dataBlock * 512;
        foreach ((int sweep, float[] first) in Inputs[0].Sweeps.Index())
        {
            foreach ((TestInput input, float value) in first.SelectMany((_, i) =>
                Inputs.Select(each => (each, each.Sweeps[sweep][i]))))
            {
                stream.Write(Floats ? BitConverter.GetBytes(value) : BitConverter.GetBytes(input.Count(value)));
            }
        }

        int changeBlock = (int)(stream.Length / 512) + 1, synchBlock = changeBlock + 1;
        if (Change is var (parameter, changed))
        {
            Put(stream, changeBlock * 512, 0, parameter, changed);
        }

        foreach ((int sweep, int length) in Lengths.Index().Where(_ => HasSynchArray))
        {
            Put(stream, (synchBlock * 512) + (8 * sweep), 10_000 * sweep, length);
        }

        Action<MemoryStream, int, int, int> header = Version == 1 ? WriteFirst : WriteSecond;
        header(stream, dataBlock, changeBlock, synchBlock);
        return stream.ToArray();
    }

    private static void Put(MemoryStream stream, int offset, params object[] values)
    {
        stream.Position = offset;
        foreach (object value in values)
        {
            stream.Write(value switch
            {
                string text => Encoding.Latin1.GetBytes(text),
                short number => BitConverter.GetBytes(number),
                int number => BitConverter.GetBytes(number),
                _ => BitConverter.GetBytes((float)value),
            });
        }
    }

    private void WriteFirst(MemoryStream file, int dataBlock, int changeBlock, int synchBlock)
    {
        Put(file, 0, "ABF ", ShortHeader ? 1.3f : 1.83f, Mode, Lengths.Sum());
        Put(file, 40, dataBlock);
        Put(file, 72, changeBlock, Change is null ? 0 : 1);
        Put(file, 92, synchBlock, HasSynchArray ? Lengths.Length : 0, (short)(Floats ? 1 : 0));
        Put(file, 120, (short)Inputs.Length, 50f / Inputs.Length);
        Put(file, 138, Lengths[0], 0, Lengths.Length, Runs);
        Put(file, 244, 16f, 16f, 32768);
        Put(file, 1306, "Cmd 0");
        Put(file, 1346, OutputUnit);
        Put(file, 1394, Holding);
        foreach ((int place, TestInput input) in Inputs.Index())
        {
            Put(file, 410 + (2 * place), (short)input.Socket);
            Put(file, 442 + (10 * input.Socket), input.Name.PadRight(10));
            Put(file, 602 + (8 * input.Socket), input.Unit.PadRight(8));
            (int, float)[] gains = [(730, 2), (922, input.VoltsPerUnit / 2), (986, input.Offset), (1050, 1)];
            foreach ((int array, float value) in gains)
            {
                Put(file, array + (4 * input.Socket), value);
            }

            if (!ShortHeader)
            {
                Put(file, 4512 + (2 * input.Socket), (short)1);
                Put(file, 4544 + (2 * input.Socket), (short)24);
                Put(file, 4576 + (4 * input.Socket), input.TelegraphGain);
                Put(file, 4768 + (2 * input.Socket), input.AmplifierMode);
            }
        }

        Put(file, 1438, Source);
        foreach ((int slot, TestEpoch epoch) in Epochs.Index().Where(_ => ShortHeader))
        {
            Put(file, 1444 + (2 * slot), epoch.Shape);
            Put(file, 1464 + (4 * slot), epoch.Level);
            Put(file, 1544 + (2 * slot), (short)epoch.Duration);
        }

        if (!ShortHeader)
        {
            WriteLongFields(file);
        }
    }

    private void WriteLongFields(MemoryStream file)
    {
        Put(file, 2296, (short)1, (short)0, Source, (short)0, (short)(KeepsLastLevel ? 1 : 0));
        Put(file, 1436, HasBits);
        Put(file, 2688, (short)1);
        Put(file, 2736, @"C:\Axon\noise.atf");
        Put(file, 5918, (short)(AlternatesBits ? 1 : 0));
        Put(file, 4898, @"C:\Axon\steps.pro");
        foreach ((int slot, TestEpoch epoch) in Epochs.Index())
        {
            Put(file, 2308 + (2 * slot), epoch.Shape);
            Put(file, 1588 + (2 * slot), epoch.Bits.Steady);
            Put(file, 2668 + (2 * slot), epoch.Bits.Train);
            (int, object)[] fields =
            [
                (2348, epoch.Level), (2428, epoch.LevelStep), (2508, epoch.Duration), (2588, epoch.DurationStep),
                (2136, epoch.Period), (2216, epoch.Width),
            ];
            Array.ForEach(fields, field => Put(file, field.Item1 + (4 * slot), field.Item2));
        }

        if (UserList is var (parameter, values))
        {
            Put(file, 3360, (short)1);
            Put(file, 3368, parameter);
            Put(file, 3376, values);
        }
    }

    private void WriteSecond(MemoryStream file, int dataBlock, int changeBlock, int synchBlock)
    {
        string[] texts =
            [@"C:\Axon\steps.pro", "Cmd 0", OutputUnit, UserList?.Values
                ?? "", .. Inputs.SelectMany(input => new[] { input.Name, input.Unit }), @"C:\Axon\noise.atf"];
        string strings = "SSCH".PadRight(44, '\0') + string.Join('\0', texts) + '\0';
        Put(file, 0, "ABF2");
        Put(file, 30, (short)(Floats ? 1 : 0));
        Put(file, 72, 1);
        (int Section, int Block, int Bytes, int Count)[] sections =
        [
            (0, 1, 512, 1), (1, 2, 128, Inputs.Length), (2, 4, 256, 2), (3, 9, 32, Epochs.Length), (5, 5, 48, Epochs.Length),
            (6, 6, 64, UserList is null ? 0 : 1),
            (9, 7, strings.Length, texts.Length), (10, dataBlock, Floats ? 4 : 2, Lengths.Sum()),
            (13, changeBlock, 12, Change is null ? 0 : 1), (15, synchBlock, 8, HasSynchArray ? Lengths.Length : 0),
        ];
        Array.ForEach(sections, entry => Put(file, 76 + (16 * entry.Section), entry.Block, entry.Bytes, entry.Count));
        Put(file, 512, Mode, 50f);
        Put(file, 512 + 22, Lengths[0], 0, Lengths.Length, Runs);
        Put(file, 512 + 110, 16f, 16f, 32768, 32768);
        foreach ((int place, TestInput input) in Inputs.Index())
        {
            int at = 1024 + (128 * place);
            Put(file, at, (short)input.Socket, (short)1, (short)24, input.TelegraphGain, 0f, 0f, input.AmplifierMode);
            Put(file, at + 28, 2f, 0f, 0f, input.VoltsPerUnit / 2, input.Offset + 3, 1f, 3f);
            Put(file, at + 74, 5 + (2 * place), 6 + (2 * place));
        }

        Put(file, 512 + 140, HasBits, 0, 0, (short)1);
        Put(file, 512 + 184, (short)(AlternatesBits ? 1 : 0));
        Put(file, 2048 + 118, texts.Length);
        Put(file, 2304, (short)1);
        Put(file, 2048 + 12, Holding, 0f, 0f, 2, 3, 0, 0, (short)1, Source, (short)(KeepsLastLevel ? 1 : 0));
        foreach ((int slot, TestEpoch epoch) in Epochs.Index())
        {
            Put(file, 2560 + (48 * slot), (short)slot, (short)0, epoch.Shape, epoch.Level, epoch.LevelStep);
            Put(file, 4608 + (32 * slot), (short)slot, epoch.Bits.Steady, epoch.Bits.Train);
            Put(file, 2574 + (48 * slot), epoch.Duration, epoch.DurationStep, epoch.Period, epoch.Width);
        }

        Put(file, 3072 + 4, UserList?.Parameter ?? 0, (short)0, 4);
        Put(file, 3584, strings);
    }
}
