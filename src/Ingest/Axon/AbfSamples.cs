using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Axon;

/// <summary>Divides an ABF file's interleaved samples into sweeps, and reads one input's.</summary>
internal sealed class AbfSamples
{
    private const int BlockSamples = 1 << 15;

    private readonly SourceFile file;
    private readonly AbfHeader header;

    public AbfSamples(SourceFile file, AbfHeader header)
    {
        (this.file, this.header) = (file, header);
        file.RequireBytes(header.Data.Offset, (double)header.Data.Count * header.Data.ItemBytes);
        List<long> lengths = header.Synch.Count != 0 ? Reconciled(FromSynchArray()) : FromTotal();
        int inputs = header.Inputs.Count;
        if (lengths.Sum() != header.Data.Count || lengths.Any(length => length < 0)
            || lengths.SkipLast(1).Any(length => length % inputs != 0))
        {
            throw file.Damaged($"the lengths of its sweeps do not add up to its {header.Data.Count} samples");
        }

        SizeLimits.Check(file.Path, lengths.Count, lengths.DefaultIfEmpty().Max() / inputs, header.Data.Count / inputs);
        SweepLengths = [.. lengths.Select(length => (int)(length / inputs))];
    }

    /// <summary>In samples of one input.</summary>
    public int[] SweepLengths { get; }

    /// <param name="place">The input's place among the interleaved ones.</param>
    public float[][] Read(int place, Scaling scaling)
    {
        NumberFormat format = header.HoldsFloats ? NumberFormat.Float32 : new NumberFormat(NumberKind.Signed, 2);
        int inputs = header.Inputs.Count, scanBytes = inputs * format.Size, blockScans = Math.Max(1, BlockSamples / inputs);
        byte[] block = new byte[blockScans * scanBytes];
        long offset = header.Data.Offset;
        float[][] sweeps = [.. SweepLengths.Select(file.SweepArray<float>)];
        foreach (float[] sweep in sweeps)
        {
            for (int start = 0; start < sweep.Length; start += blockScans)
            {
                int scans = Math.Min(blockScans, sweep.Length - start);
                file.Read(offset, block.AsSpan(0, scans * scanBytes));
                format.Decode(block.AsSpan(place * format.Size), inputs, sweep.AsSpan(start, scans), scaling);
                offset += scans * scanBytes;
            }
        }

        return sweeps;
    }

    /// <summary>
    /// A gap-free file has an entry for each stretch between pauses. Stretches that follow without one are joined.
    /// </summary>
    private List<long> FromSynchArray()
    {
        double sampleUs = 1e6 / (header.SampleRateHz * header.Inputs.Count);
        double unitUs = header.SynchUnitUs > 0 ? header.SynchUnitUs : sampleUs, endUs = double.NaN;
        List<long> lengths = [];
        foreach (BinaryFields entry in header.Synch.Read(file, SizeLimits.Sweeps))
        {
            double startUs = (uint)entry.Int32(0) * unitUs;
            if (header.Mode == AbfMode.GapFree && Math.Abs(startUs - endUs) <= Math.Max(unitUs, sampleUs))
            {
                lengths[^1] += entry.Int32(4);
            }
            else
            {
                lengths.Add(entry.Int32(4));
            }

            endUs = startUs + (entry.Int32(4) * sampleUs);
        }

        return lengths;
    }

    /// <summary>
    /// Lengths are specified in samples, but some readers expect those of events in the unit of time, and a writer may leave a
    /// stale array beside sweeps of one length. Another reading is taken only if it accounts for the samples exactly.
    /// </summary>
    private List<long> Reconciled(List<long> lengths)
    {
        long total = header.Data.Count;
        List<long> rescaled = [.. lengths.Select(length => (long)Math.Clamp(length / header.SynchUnitUs, -1, int.MaxValue))];
        return lengths.Sum() == total ? lengths : header.Mode switch
        {
            AbfMode.VariableLength => rescaled.Sum() == total ? rescaled : lengths,
            AbfMode.GapFree => lengths,
            _ => header.SamplesPerEpisode > 0 && total % header.SamplesPerEpisode == 0 ? FromTotal() : lengths,
        };
    }

    private List<long> FromTotal()
    {
        long total = header.Data.Count, each = header.SamplesPerEpisode;
        if (header.Mode is AbfMode.GapFree || total == 0)
        {
            return [total];
        }

        if (header.Mode is AbfMode.VariableLength || each <= 0)
        {
            throw file.Damaged("it does not give the lengths of its sweeps");
        }

        file.CheckSize(total / each, 1);
        return [.. Enumerable.Repeat(each, (int)(total / each)), .. total % each > 0 ? [total % each] : Array.Empty<long>()];
    }
}
