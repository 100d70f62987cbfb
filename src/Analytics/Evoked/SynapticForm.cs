using MathNet.Numerics.Statistics;

namespace RecordingPipeline.Analytics.Evoked;

/// <summary>
/// Tells postsynaptic potentials from the other things that start sharply in every sweep: steps of current, and steps or
/// transients of a presynaptic rate.
/// </summary>
/// <param name="onsets">Of one sign.</param>
/// <param name="scores">What they were found in.</param>
/// <param name="artefactsMs">The times of artefacts, which have been bridged.</param>
internal sealed class SynapticForm(LockedOnsets onsets, SlopeScores scores, double[] artefactsMs)
{
    /// <summary>Onsets closer than this belong to one train, and the slowest response has lost half its height by then.</summary>
    private const double TrainGapMs = 120;

    /// <summary>
    /// The baseline that must have been recorded before a train's steepest rise, to show that the rise was abrupt.
    /// </summary>
    private const double LeadMs = 10;

    /// <summary>A dendritic IPSP peaks sooner after its steepest rise.</summary>
    private const double LatestPeakMs = 25;

    /// <summary>
    /// The share of the slope that must come abruptly and go soon. IPSPs have over 0.75, sensory responses under 0.5.
    /// </summary>
    private const double LeastShare = 0.65;

    /// <summary>
    /// A slow IPSP is 5 times its steepest slope. A train that is far higher than its onsets rides on something else.
    /// </summary>
    private const double MostHeightPerGrowth = 7;

    private readonly double[] meanMv = scores.MeanMv;

    /// <summary>Those of the onsets whose train looks synaptic.</summary>
    public List<int> Keep(List<int> bins)
    {
        List<int> kept = [];
        for (int first = 0, end = 1; end <= bins.Count; end++)
        {
            if (end == bins.Count || bins[end] - bins[end - 1] > onsets.In(TrainGapMs))
            {
                List<int> train = bins[first..end];
                kept.AddRange(IsSharp(train) && Decays(train) && IsOver(train[^1]) ? train : []);
                first = end;
            }
        }

        return kept;
    }

    private bool FollowsArtefact(int bin) =>
        artefactsMs.Any(time => onsets.Bins[bin] - time is > 0 and < 2 * LockedOnsets.AbruptMs);

    private bool IsSharp(List<int> train)
    {
        int earlier = train[0] - onsets.In(LeadMs);
        if (earlier < 0)
        {
            return false;
        }

        // A bridged artefact blurs the foot of a response, but coming so soon after one is as good a sign.
        double Abruptness(int bin) => FollowsArtefact(bin)
            ? 1
            : onsets.Growth(bin) / Math.Max(onsets.Slope[bin] - onsets.Slope[earlier], onsets.Growth(bin));
        int strongest = train.MaxBy(onsets.Growth);
        return Math.Max(Abruptness(train[0]), Abruptness(strongest)) > LeastShare && onsets.Brevity(strongest) > LeastShare;
    }

    /// <summary>After the last onset the mean peaks soon and then falls by itself, with no edge as where a step ends.</summary>
    private bool Decays(List<int> train)
    {
        int last = train[^1], end = Math.Min(last + onsets.In(TrainGapMs), meanMv.Length);
        double baseline = meanMv[Math.Max(train[0] - onsets.In(1.5 * LockedOnsets.AbruptMs), 0)];
        double[] heights = [.. meanMv[last..end].Select(mv => onsets.Sign * (mv - baseline))];
        double highest = meanMv[train[0]..Math.Min(last + onsets.In(LatestPeakMs), end)].Max(mv => onsets.Sign * (mv - baseline));
        double growth = train.Max(onsets.Growth);
        int settled = last + onsets.In((FollowsArtefact(last) ? 3.5 : 2) * LockedOnsets.AbruptMs + 1);
        bool hasEdge =
            Enumerable.Range(settled, Math.Max(end - settled, 0)).Any(bin => -onsets.Growth(bin) > LeastShare * growth);
        double wanted = 1 - 0.5 * (end - last) / onsets.In(TrainGapMs);
        return !hasEdge && heights.Max() <= 1.1 * highest && highest < MostHeightPerGrowth * train.Sum(onsets.Growth)
            && heights.Skip(onsets.In(LockedOnsets.BriefMs)).Any(mv => mv < wanted * highest);
    }

    /// <summary>
    /// Once a response has peaked no more events arrive, so its trials differ in size but not in their fine course.
    /// </summary>
    private bool IsOver(int bin)
    {
        int lag = onsets.In(LockedOnsets.AbruptMs);
        double Variance(int at) => scores.GrowthMv(at).Variance();
        double Typical(int from, int to) => Enumerable.Range(from, to - from)
            .Select(at => Variance(Math.Clamp(at, 0, meanMv.Length - 1))).Median();
        double before = Typical(bin - 8 * lag, bin - 2 * lag), after = Typical(bin + 3 * lag, bin + 6 * lag);
        return after < 3 * before || after - before < 0.15 * (Variance(bin) - before);
    }
}
