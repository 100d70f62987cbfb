using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Heka;

/// <summary>One channel of one sweep. Comments give the names in HEKA's PulsedFile_v9.txt.</summary>
/// <param name="Stimulus">The sweep's record in the tree of stimuli.</param>
/// <param name="Step">How many increments the protocol has made, from 0.</param>
internal sealed record HekaTrace(HekaSeries Series, int SweepNumber, BinaryFields Fields, HekaTree? Stimulus, int Step)
{
    private const int LittleEndianFlag = 1, LeakFlag = 2, VoltageMonitorFlag = 16;
    private const int CurrentClampMode = 4, NoMode = 6;

    public string Label => Fields.Text(4, 32) is { Length: > 0 } label ? label : $"Trace {Fields.Int32(36)}";

    public string Unit => Fields.Text(96, 8);

    public long Points => Fields.UInt32(44);

    public double IntervalS => Fields.Double(104);

    public bool IsLeak => (Fields.UInt16(64) & LeakFlag) != 0; // TrDataKind

    public bool IsVm => Fields.Byte(68) == CurrentClampMode && (Fields.UInt16(64) & VoltageMonitorFlag) != 0;

    public bool IsVoltageClamp => Fields.Byte(68) is not (CurrentClampMode or NoMode); // TrRecordingMode

    /// <summary>The place of the output that drives this cell among the channels of the stimulus.</summary>
    public int OutputIndex => Fields.Int32(216) - 1; // TrLinkDAChannel

    /// <summary>In amperes under current clamp. Null in versions that do not store it.</summary>
    public double? Holding => Fields.Length >= 416 ? Fields.Double(408) : null; // TrTrHolding

    public NumberFormat Format => Fields.Byte(70) switch // TrDataFormat
    {
        0 => new NumberFormat(NumberKind.Signed, 2),
        1 => new NumberFormat(NumberKind.Signed, 4),
        2 => new NumberFormat(NumberKind.Floating, 4),
        3 => new NumberFormat(NumberKind.Floating, 8),
        _ => throw new InvalidDataException("a trace has an unknown type of sample"),
    } with
    { IsBigEndian = (Fields.UInt16(64) & LittleEndianFlag) == 0 };

    /// <summary>TrZeroData is left out: PatchMaster subtracts it only to draw a trace from zero.</summary>
    public float[] Read(SourceFile file, double factor)
    {
        NumberFormat format = Format;
        long offset = Fields.UInt32(40), block = Fields.UInt32(292) / format.Size, skip = Fields.UInt32(296); // TrInterleave*
        (block, skip) = block > 0 && skip > 0 ? (block, skip) : (Points, 0);
        float[] values = new float[Points];
        for (long start = 0; start < values.Length; start += block, offset += skip)
        {
            int count = (int)Math.Min(block, values.Length - start);
            format.Decode(
                file.Read(offset, (long)count * format.Size), 1, values.AsSpan((int)start, count),
                new Scaling(Fields.Double(72) * factor)); // TrDataScaler
        }

        return values;
    }
}

/// <param name="Number">Its group and its place in it, from 1, as PatchMaster shows them: 1.2.</param>
internal sealed record HekaSeries(int Group, string Number, string Label)
{
    public string Name => $"{Number} {Label}".TrimEnd();
}

/// <summary>A PatchMaster .dat file with its trees of traces and of stimuli, inside it or in .pul and .pgf files.</summary>
internal static class HekaBundle
{
    private const int HeaderBytes = 256, Items = 12, WideFormat = 2000;

    public static List<HekaTrace> Traces(SourceFile file)
    {
        HekaTree pulses = Tree(file, ".pul") ?? throw file.Refuse(
            "The PatchMaster data come without their .pul tree, which says where the sweeps are.",
            "Put the .pul and .pgf files of the same name beside it. If there are none, recover the file in PatchMaster.");
        IReadOnlyList<HekaTree> stimuli = Tree(file, ".pgf")?.Children ?? [];
        List<HekaTrace> traces =
        [
            .. from cell in pulses.Children.Index()
               from entry in cell.Item.Children.Index()
               let series = new HekaSeries(cell.Index + 1, $"{cell.Index + 1}.{entry.Index + 1}", entry.Item.Fields.Text(4, 32))
               from sweep in entry.Item.Children.Index()
               let stimulus = stimuli.ElementAtOrDefault(sweep.Item.Fields.Int32(40) - 1) // SwStimCount
               from trace in sweep.Item.Children
               select new HekaTrace(series, sweep.Index + 1, trace.Fields, stimulus, sweep.Item.Fields.Int32(44) - 1),
        ];
        file.RequireBytes(0, traces.Sum(trace => (double)trace.Points * trace.Format.Size));
        return traces.FindAll(trace => !trace.IsLeak);
    }

    private static HekaTree? Tree(SourceFile file, string extension)
    {
        if (!file.Head.StartsWith("DAT2"u8))
        {
            string path = Path.ChangeExtension(file.Path, extension);
            return new FileInfo(path) is { Exists: true, Length: > 0 }
                ? SourceFile.Use(path, tree => HekaTree.Parse(tree, tree.Read(0, tree.Length)))
                : null;
        }

        byte[] bytes = file.Read(0, HeaderBytes);
        var header = new BinaryFields(bytes, isBigEndian: bytes[52] == 0);
        if (header.Int32(56) == WideFormat)
        {
            throw file.Refuse(
                "This is HEKA's file format 2000, of PatchMaster Next.", "Export the series as Igor or MATLAB files.");
        }

        int at = Enumerable.Range(0, Items).Select(item => 64 + (16 * item))
            .FirstOrDefault(item => header.Text(item + 8, 8) == extension && header.UInt32(item + 4) > 0);
        return at == 0 ? null : HekaTree.Parse(file, file.Read(header.UInt32(at), header.UInt32(at + 4)));
    }
}
