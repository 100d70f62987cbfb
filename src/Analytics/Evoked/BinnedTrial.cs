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

    public static BinnedTrial Of(float[] voltageMv, TimeGrid samples, double[] stimuliMs)
    {
        int width = Math.Max(1, (int)Math.Round(BinMs / samples.StepMs));
        var bins = new TimeGrid(samples[0] + (width - 1) * samples.StepMs / 2, width * samples.StepMs, samples.Count / width);
        double[] levelsMv = GC.AllocateUninitializedArray<double>(bins.Count), changes = new double[bins.Count];
        Samples.MeansOfIntactBlocks(voltageMv, width, levelsMv);
        if (TensorPrimitives.IsFiniteAll<double>(levelsMv))
        {
            TensorPrimitives.Subtract(levelsMv.AsSpan(1), levelsMv.AsSpan(..^1), changes.AsSpan(1));
            return new BinnedTrial(bins, changes, [], stimuliMs);
        }

        List<Gap> gaps = [];
        int known = -1;
        double knownMv = 0;
        for (int bin = 0; bin < bins.Count; bin++)
        {
            double levelMv = levelsMv[bin];
            if (!double.IsFinite(levelMv))
            {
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
}
