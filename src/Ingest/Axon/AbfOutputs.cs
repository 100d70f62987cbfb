using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Axon;

/// <summary>The outputs that an episodic protocol plays, as channels. Digital lines follow Axon's abfhwave.cpp.</summary>
internal sealed class AbfOutputs(SourceFile file, AbfHeader header, int[] lengths)
{
    private const int DigitalLines = 16;

    public static string NameOf(AbfOutput output) => output.Name.Length > 0 ? output.Name : $"OUT {output.Number}";

    public IEnumerable<Channel> Channels(Func<AbfOutput, bool> includes)
    {
        if (header.Mode != AbfMode.Episodic)
        {
            yield break;
        }

        foreach (AbfOutput output in header.Outputs.Where(output => output.HasWaveform && includes(output)))
        {
            yield return ChannelOf(NameOf(output), output.Unit, new AbfWaveform(file, header, output, 1).Build);
        }

        int used = header.Digital?.Epochs.Values.Aggregate(0, (bits, epoch) => bits | (epoch.Steady ^ header.Digital.Holding)
            | epoch.Train | (header.Digital.Alternates ? epoch.AlternateSteady | epoch.AlternateTrain : 0)) ?? 0;
        foreach (int line in Enumerable.Range(0, DigitalLines).Where(line => ((used >> line) & 1) != 0))
        {
            yield return ChannelOf($"Digital {line}", null, _ => Draw(header.Digital!, line));
        }
    }

    /// <summary>An output that cannot be rebuilt has no sweeps.</summary>
    private Channel ChannelOf(string name, string? unit, Func<int[], float[][]?> build) => new(name, unit, factor =>
    {
        Dictionary<float[], float[]> scaled = [];
        return new ChannelData([.. (build(lengths) ?? []).Select((values, sweep) => new Trace(
            $"{sweep + 1}",
            scaled.GetValueOrDefault(values) ?? (scaled[values] = Array.ConvertAll(values, value => (float)(value * factor))),
            header.SampleRateHz))]);
    })
    { Objection = "an output of the protocol" };

    /// <summary>Null if a user list may change the bits or their timing.</summary>
    private float[][]? Draw(AbfDigital digital, int line)
    {
        float[][] sweeps = new float[lengths.Length][];
        int before = digital.Holding;
        for (int sweep = 0; sweep < lengths.Length; sweep++)
        {
            int number = digital.Alternates ? sweep % 2 : digital.Output;
            if (header.Outputs.FirstOrDefault(each => each.Number == number) is not { } output
                || (output.UserList is not null && !new AbfWaveform(file, header, output, 1).ListsLevels))
            {
                return null;
            }

            float[] values = new float[lengths[sweep]];
            int start = AbfWaveform.FirstEpochStart(header, values.Length), steady = before;
            values.AsSpan(0, start).Fill(Bit(before));
            foreach (AbfEpoch epoch in output.Epochs)
            {
                AbfBits bits = digital.Epochs.GetValueOrDefault(epoch.Number);
                (steady, int train) =
                    number == digital.Output ? (bits.Steady, bits.Train) : (bits.AlternateSteady, bits.AlternateTrain);
                int drawn = (int)Math.Clamp(epoch.Duration + ((long)sweep * epoch.DurationStep), 0, values.Length - start);
                for (int index = 0; index < drawn; index++)
                {
                    values[start + index] = Bit(train == 0 || epoch.Period <= 0 ? steady
                        : steady | ((index % epoch.Period < epoch.Width) == digital.TrainsAreHigh ? train : before));
                }

                start += drawn;
            }

            before = digital.KeepsLastLevel ? steady : before;
            values.AsSpan(start).Fill(Bit(before));
            sweeps[sweep] = sweep > 0 && values.AsSpan().SequenceEqual(sweeps[sweep - 1]) ? sweeps[sweep - 1] : values;
        }

        return sweeps;

        float Bit(int bits) => (bits >> line) & 1;
    }
}
