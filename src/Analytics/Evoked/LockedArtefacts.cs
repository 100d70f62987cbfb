using System.Numerics;
using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Evoked;

/// <summary>A brief deflection at the same samples of most trials.</summary>
/// <param name="First">Its first sample.</param>
/// <param name="End">The sample after its last.</param>
/// <param name="HeightMv">From peak to trough. NaN if cleaning has masked it.</param>
/// <param name="Sign">Of its first lobe. 0 if masked.</param>
internal readonly record struct LockedArtefact(int First, int End, double HeightMv, int Sign)
{
    /// <summary>The shocks of one train are alike, and unlike the edges of a test pulse.</summary>
    public bool Resembles(LockedArtefact other) =>
        double.IsNaN(HeightMv) || double.IsNaN(other.HeightMv) || Math.Abs(Math.Log(HeightMv / other.HeightMv)) < Math.Log(3);
}

/// <summary>Finds stimulus artefacts: deflections that come and go faster than a membrane can follow.</summary>
internal static class LockedArtefacts
{
    /// <summary>A running median over twice this passes the rise of a response, but not an artefact.</summary>
    private const double LongestMs = 3.5;

    /// <summary>In standard errors, which chance does not reach in any number of samples.</summary>
    private const double LeastScore = 8;

    private const double LeastHeightMv = 0.15;

    /// <summary>This high for this long, a deflection may be the cell's own spike.</summary>
    private const double SpikeHeightMv = 40, SpikeWidthMs = 0.5;

    /// <summary>Cleaning's mask is about this much wider than the start of what it hides.</summary>
    private const double MaskLeadMs = 0.2;

    public static List<LockedArtefact> Find(TimeGrid samples, IReadOnlyList<float[]> trials)
    {
        double[] typical = Typical(trials, samples.Count);
        int reach = Math.Max(2, (int)Math.Round(LongestMs / samples.StepMs));
        List<LockedArtefact> found = [.. Masked(typical, 2 * reach, (int)(MaskLeadMs / samples.StepMs))];
        int lag = Math.Max(1, reach / 6);
        double Change(int sample) => typical[sample + lag] - typical[sample];

        // Changes that overlap add little to what is known of their spread.
        double spreadMv = Robust.Spread(Enumerable.Range(0, (typical.Length - 1) / lag).Select(index => Change(index * lag)));
        double leastMv = Math.Max(LeastHeightMv, LeastScore * spreadMv / Math.Sqrt(2));
        int next = reach;
        bool MayStandOutNear(int sample)
        {
            (int from, int end) = Neighbourhood(sample, reach);
            for (next = Math.Max(next, from); next < end && !MayStandOut(typical, next, reach, leastMv);)
            {
                next++;
            }

            return next < end;
        }

        for (int sample = reach; sample < samples.Count - 3 * reach; sample++)
        {
            // The running median is costly, so the trials must first agree roughly on the change itself.
            if (Math.Abs(Change(sample)) > leastMv / 2 && MayStandOutNear(sample + lag)
                && IsLocked(trials, sample, sample + lag, LeastScore / 2)
                && Around(typical, sample + lag, reach, leastMv) is var (artefact, peak)
                && IsLocked(trials, Math.Max(artefact.First - reach / 4, 0), peak, LeastScore))
            {
                double beforeMv = typical[Math.Max(artefact.First - 2 * reach, 0)];
                int tall = typical[(peak - reach / 2)..(peak + reach / 2)].Count(mv => mv - beforeMv > SpikeHeightMv);
                if (tall * samples.StepMs < SpikeWidthMs)
                {
                    found.Add(artefact);
                }

                sample = Math.Max(artefact.End + reach / 2, artefact.First + reach + reach / 3);
            }
        }

        return [.. found.OrderBy(artefact => artefact.First)];
    }

    /// <summary>
    /// The median over trials, each less its own level, so that no single trial shows. NaN where most are masked.
    /// </summary>
    private static double[] Typical(IReadOnlyList<float[]> trials, int count)
    {
        const int MostTrials = 15;
        float[][] chosen = [.. trials.Where((_, index) => index % ((trials.Count - 1) / MostTrials + 1) == 0)];
        float[] levels = [.. chosen.Select(trial =>
            (float)Robust.Median(Enumerable.Range(0, 200).Select(place => (double)trial[(int)((long)place * count / 200)])))];
        double[] typical = GC.AllocateUninitializedArray<double>(count);
        var ranked = new Vector<float>[chosen.Length];
        for (int next = 0; next < count; next += Vector<float>.Count)
        {
            int sample = Math.Min(next, count - Vector<float>.Count);
            for (int trial = 0; trial < chosen.Length; trial++)
            {
                Lanes.FetchAhead(in chosen[trial][sample]);
                ranked[trial] = new Vector<float>(chosen[trial], sample) - new Vector<float>(levels[trial]);
            }

            Vector.Widen(MedianOfMost(ranked), out Vector<double> lower, out Vector<double> upper);
            lower.CopyTo(typical, sample);
            upper.CopyTo(typical, sample + Vector<double>.Count);
        }

        return typical;
    }

    /// <summary>In each lane, of the values that are present. NaN unless most are. It sorts the rows.</summary>
    private static Vector<float> MedianOfMost(Span<Vector<float>> rows)
    {
        Vector<int> known = Vector<int>.Zero;
        for (int row = 0; row < rows.Length; row++)
        {
            Vector<int> present = Vector.Equals(rows[row], rows[row]);
            Vector<float> carried = Vector.ConditionalSelect(present, rows[row], new Vector<float>(float.PositiveInfinity));
            known -= present;
            foreach (ref Vector<float> earlier in rows[..row])
            {
                (earlier, carried) = (Vector.MinNative(earlier, carried), Vector.MaxNative(earlier, carried));
            }

            rows[row] = carried;
        }

        Vector<int> lowerRank = (known - Vector<int>.One) >> 1, upperRank = known >> 1;
        Vector<float> sum = Vector<float>.Zero;
        for (int row = rows.Length / 4; row <= rows.Length / 2; row++)
        {
            sum += (Vector.AsVectorSingle(Vector.Equals(lowerRank, new(row))) & rows[row])
                + (Vector.AsVectorSingle(Vector.Equals(upperRank, new(row))) & rows[row]);
        }

        return Vector.ConditionalSelect(Vector.GreaterThan(known, new(rows.Length / 2)), sum * 0.5f, new(float.NaN));
    }

    private static IEnumerable<LockedArtefact> Masked(double[] typical, int longest, int lead)
    {
        bool anyMasked = TensorPrimitives.IsNaNAny<double>(typical);
        for (int first = anyMasked ? Array.FindIndex(typical, double.IsNaN) : -1; first >= 0;)
        {
            int end = Array.FindIndex(typical, first, double.IsFinite);
            if (first > 0 && end > 0 && end - first <= longest)
            {
                yield return new LockedArtefact(Math.Min(first + lead, end - 1), end, double.NaN, 0);
            }

            first = end < 0 ? -1 : Array.FindIndex(typical, end, double.IsNaN);
        }
    }

    /// <summary>
    /// The artefact that starts near a sample, if what stands out from the running median is most of the deflection.
    /// </summary>
    private static (LockedArtefact Artefact, int Peak)? Around(double[] typical, int sample, int reach, double leastMv)
    {
        (int from, int end) = Neighbourhood(sample, reach);
        double[] excess = [.. Enumerable.Range(from, end - from)
            .Select(index => typical[index] - Robust.Median(typical[(index - reach)..(index + reach + 1)]))];
        (int peak, double peakMv) = excess.Index().MaxBy(entry => Math.Abs(entry.Item));
        double heightMv = Math.Abs(peakMv);

        // The peak of a response is mostly not excess, and the trough before one is entered slowly.
        int lag = Math.Max(1, reach / 6), top = from + peak;
        double entryMv = Enumerable.Range(top - reach + lag, reach - lag + 1)
            .Max(index => (peakMv > 0 ? 1 : -1) * (typical[index] - typical[index - lag]));
        if (heightMv < leastMv || heightMv < Math.Abs(typical[top] - typical[top - reach]) / 2 || entryMv < heightMv / 2
            || typical.AsSpan(from - reach, 3 * reach).Contains(double.NaN) || excess.Any(double.IsNaN))
        {
            return null;
        }

        int first = Array.FindIndex(excess, mv => Math.Abs(mv) > heightMv / 3);
        int last = Array.FindLastIndex(excess, mv => Math.Abs(mv) > heightMv / 5);
        double spanMv = Math.Max(excess.Max(), 0) - Math.Min(excess.Min(), 0);
        return (new LockedArtefact(from + first, from + last + 1, spanMv, Math.Sign(excess[first])), top);
    }

    /// <summary>Where an artefact that starts near a sample would lie.</summary>
    private static (int From, int End) Neighbourhood(int sample, int reach)
    {
        int from = Math.Max(reach, sample - reach / 3);
        return (from, from + reach + reach / 3);
    }

    /// <summary>False only if a sample is within some distance of the running median, which counting shows cheaply.</summary>
    private static bool MayStandOut(double[] typical, int index, int reach, double distanceMv)
    {
        Vector<double> low = new(typical[index] - distanceMv), high = new(typical[index] + distanceMv);
        Vector<long> aboveLow = Vector<long>.Zero, belowHigh = Vector<long>.Zero;
        for (int first = index - reach; first + Vector<double>.Count <= index + reach + 1; first += Vector<double>.Count)
        {
            aboveLow -= Vector.GreaterThan(new Vector<double>(typical, first), low);
            belowHigh -= Vector.LessThan(new Vector<double>(typical, first), high);
        }

        return Math.Min(Vector.Sum(aboveLow), Vector.Sum(belowHigh)) <= reach;
    }

    /// <summary>The median of noisy trials has corners of its own, so the trials themselves must agree.</summary>
    private static bool IsLocked(IReadOnlyList<float[]> trials, int before, int peak, double leastScore)
    {
        double[] excess = [.. trials.Select(trial => (double)trial[peak] - trial[before])];
        return Math.Abs(Robust.Mean(excess)) >= leastScore * Math.Sqrt(Robust.Variance(excess) / excess.Count(double.IsFinite));
    }
}
