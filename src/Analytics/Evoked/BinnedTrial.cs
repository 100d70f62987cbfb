using System.Numerics;
using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Evoked;

/// <summary>Bins from First to before End that hold a missing sample.</summary>
internal readonly record struct Gap(int First, int End);

/// <summary>
/// A trial as changes from each bin of samples to the next, which frees it from its baseline. A straight line bridges each gap.
/// The templates that are fitted to it are bridged likewise, so gaps cost precision but bring no bias.
/// </summary>
/// <param name="Bins">The middle of each bin.</param>
/// <param name="ChangesMv">Each bin less the one before.</param>
/// <param name="Gaps">In order of time.</param>
/// <param name="StimuliMs">In order of time.</param>
internal sealed record BinnedTrial(TimeGrid Bins, double[] ChangesMv, Gap[] Gaps, double[] StimuliMs)
{
    /// <summary>Several bins still fall on the fastest rise of a postsynaptic potential.</summary>
    private const double BinMs = 0.4;

    /// <param name="spare">The changes of an earlier trial on the same samples, to be overwritten.</param>
    public static BinnedTrial Of(float[] voltageMv, TimeGrid samples, double[] stimuliMs, double[]? spare = null)
    {
        int width = Math.Max(1, (int)Math.Round(BinMs / samples.StepMs));
        var bins = new TimeGrid(samples[0] + (width - 1) * samples.StepMs / 2, width * samples.StepMs, samples.Count / width);

        // Each holds the level of its bin until it is replaced by the change.
        double[] changes = spare ?? GC.AllocateUninitializedArray<double>(bins.Count);
        Samples.MeansOfIntactBlocks(voltageMv, width, changes);
        if (TensorPrimitives.IsFiniteAll<double>(changes))
        {
            Difference(changes);
            return new BinnedTrial(bins, changes, [], stimuliMs);
        }

        List<Gap> gaps = [];
        int known = -1;
        double knownMv = 0;
        for (int bin = 0; bin < changes.Length; bin++)
        {
            double levelMv = changes[bin];
            if (!double.IsFinite(levelMv))
            {
                changes[bin] = 0;
                continue;
            }

            changes[bin] = known < 0 ? 0 : levelMv - knownMv;
            if (bin > known + 1)
            {
                changes.AsSpan(known + 1, bin - known).Fill(changes[bin] / (bin - known));
                gaps.Add(new Gap(known + 1, bin));
            }

            (known, knownMv) = (bin, levelMv);
        }

        if (known + 1 < bins.Count)
        {
            gaps.Add(new Gap(known + 1, bins.Count));
        }

        return new BinnedTrial(bins, changes, [.. gaps], stimuliMs);
    }

    /// <summary>The first bin whose middle is not before a time. It may lie outside the trial.</summary>
    public int BinAt(double timeMs) => (int)Math.Ceiling((timeMs - Bins.StartMs) / Bins.StepMs - 1e-9);

    /// <summary>Bridges this trial's gaps in other changes, which start at a bin.</summary>
    public void Bridge(Span<double> changes, int firstBin)
    {
        foreach (Gap gap in GapsIn(firstBin, firstBin + changes.Length))
        {
            Span<double> part = changes[Math.Max(gap.First - firstBin, 0)..Math.Min(gap.End + 1 - firstBin, changes.Length)];
            bool open = gap.First == 0 || gap.End == Bins.Count;
            part.Fill(open ? 0 : FixedOrder.Sum<double>(part) / (gap.End + 1 - gap.First));
        }
    }

    public IEnumerable<Gap> GapsIn(int firstBin, int endBin) =>
        Gaps.Length == 0 ? [] : Gaps.Where(gap => gap.End >= firstBin && gap.First < endBin);

    /// <summary>From the end, so that each value is read before it is replaced. The first becomes 0.</summary>
    private static void Difference(double[] values)
    {
        int end = values.Length;
        for (int first; (first = end - Vector<double>.Count) > 0; end = first)
        {
            (new Vector<double>(values, first) - new Vector<double>(values, first - 1)).CopyTo(values, first);
        }

        while (--end >= 0)
        {
            values[end] -= values[Math.Max(end - 1, 0)];
        }
    }
}
