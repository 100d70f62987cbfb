using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Heka;

/// <summary>
/// A channel of the pulse generator, in volts or nanoamperes. Comments give the names in HEKA's StimFile_v9.txt.
/// </summary>
internal sealed class HekaOutput(HekaTree channel)
{
    private const int RelativeFlag = 2, TemplateFlag = 4;
    private const int RampClass = 1, ContinuousClass = 2, HoldingSource = 1, DigitalBitMode = 3;

    private readonly BinaryFields fields = channel.Fields;

    public string Name => fields.Byte(30) == DigitalBitMode ? $"Digital {fields.Int16(84)}" : $"DA {fields.Int16(28)}";

    /// <summary>The file says A, but the levels of a current are in nA.</summary>
    public string Unit => fields.Text(40, 8) is var unit && unit == "A" ? "nA" : unit;

    public bool IsOn => fields.Byte(30) != 0 && channel.Children.Any(segment => segment.Fields.Double(8) != 0); // chDacMode

    /// <summary>The injected current in pA, holding current included. Null if it cannot be rebuilt.</summary>
    public static float[]? CurrentOf(HekaTrace trace)
    {
        if (trace.Stimulus?.Children.ElementAtOrDefault(trace.OutputIndex) is not { } channel
            || new HekaOutput(channel) is not { Unit: "nA" } output)
        {
            return null;
        }

        // Versions differ on the unit of chHolding, so only a zero there is believed.
        double? holdingNa = trace.Holding * 1e9 ?? (channel.Fields.Double(48) == 0 ? 0 : null);
        return holdingNa is null ? null : output.Build(trace, holdingNa, 1000);
    }

    /// <summary>
    /// The waveform on the times of a trace. Null for templates, sine waves, levels from parameters, increments that are not
    /// linear, and segments that do not add up to the trace.
    /// </summary>
    public float[]? Build(HekaTrace trace, double? holding, double factor)
    {
        double rest = holding ?? fields.Double(48), before = rest, endS = 0;
        int flags = fields.UInt16(76), start = 0; // chStimToDacID
        BinaryFields stimulus = trace.Stimulus!.Fields;
        if ((flags & TemplateFlag) != 0 || stimulus.Int32(100) != 0 || stimulus.Double(104) != 0 || !(trace.IntervalS > 0))
        {
            return null;
        }

        float[] values = new float[trace.Points];
        foreach (BinaryFields segment in channel.Children.Select(child => child.Fields))
        {
            double? level = segment.Int32(16) switch // seVoltageSource
            {
                0 => Incremented(segment, 8, 20, segment.Byte(6), trace.Step) + ((flags & RelativeFlag) != 0 ? rest : 0),
                HoldingSource => rest,
                _ => null,
            };
            double? durationS = segment.Int32(44) == 0 ? Incremented(segment, 36, 48, segment.Byte(7), trace.Step) : null;
            if (level is not { } target || durationS is not >= 0 || segment.Byte(4) > ContinuousClass || segment.Byte(5) > 1)
            {
                return null;
            }

            // A segment that is not stored is played, but takes no samples.
            endS += segment.Byte(5) * durationS.Value;
            double end = Math.Round(endS / trace.IntervalS);
            for (int index = start; index < Math.Min(end, values.Length); index++)
            {
                double share = segment.Byte(4) == RampClass ? (index - start + 1) / (end - start) : 1;
                values[index] = (float)((before + ((target - before) * share)) * factor);
            }

            (start, before) = ((int)Math.Min(end, values.Length), target);
        }

        bool runsOn = channel.Children is [.., var last] && last.Fields.Byte(4) == ContinuousClass;
        values.AsSpan(start).Fill((float)(before * factor));
        return runsOn || values.Length - start <= channel.Children.Count ? values : null;
    }

    /// <summary>A factor and an increment follow one another. The modes other than 0 play the sweeps in other orders.</summary>
    private static double? Incremented(BinaryFields segment, int value, int factor, int mode, int step) =>
        segment.Double(factor) == 1 && step >= 0 && (mode == 0 || segment.Double(factor + 8) == 0)
            ? segment.Double(value) + (step * segment.Double(factor + 8))
            : null;
}
