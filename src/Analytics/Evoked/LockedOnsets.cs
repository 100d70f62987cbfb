using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Evoked;

/// <summary>Sharp onsets of one sign that are locked to the start of the sweep, from the mean of their scores.</summary>
internal sealed class LockedOnsets
{
    /// <summary>A postsynaptic potential reaches its steepest within this time.</summary>
    public const double AbruptMs = 3.6;

    /// <summary>Even a slow IPSP has lost most of its slope this long after its steepest.</summary>
    public const double BriefMs = 10;

    /// <summary>How often unstimulated sweeps may seem to hold a clear onset.</summary>
    public const double ClearChance = 1e-4;

    private const double NearbyMs = 30;

    private static readonly double[] Tilts = [0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2, 3, 5];

    private readonly SlopeScores scores;
    private readonly double[] logMoments;
    private readonly double usualScatter;

    /// <param name="scores">Of the trials.</param>
    /// <param name="sign">1 for depolarising onsets, else -1.</param>
    public LockedOnsets(SlopeScores scores, int sign)
    {
        (this.scores, Sign, Slope) = (scores, sign, new double[scores.Bins.Count]);
        TensorPrimitives.Multiply(scores.MeanSlopeMv, sign, Slope);
        usualScatter = Math.Max(FixedOrder.Norm<double>(scores.Scatter) / Math.Sqrt(Bins.Count), 1e-3);

        // Clear responses are no part of chance, and would hide the weak ones.
        logMoments = LogMoments([]);
        logMoments = LogMoments(Find(ClearChance));
    }

    public TimeGrid Bins => scores.Bins;

    public int Sign { get; }

    /// <summary>Of the mean, in the direction of the sign.</summary>
    public double[] Slope { get; }

    public int In(double durationMs) => Math.Max(1, (int)Math.Round(durationMs / Bins.StepMs));

    /// <summary>How much the mean's slope has just grown.</summary>
    public double Growth(int bin) => Slope[bin] - Slope[Math.Max(bin - In(AbruptMs), 0)];

    /// <summary>The share of that growth which is soon lost again.</summary>
    public double Brevity(int bin) =>
        (Slope[bin] - Slope[bin..Math.Min(bin + In(BriefMs) + 1, Slope.Length)].Min()) / Growth(bin);

    /// <summary>The bins of steepest slope of the onsets that chance would give less often than this in a whole sweep.</summary>
    public List<int> Find(double chancePerSweep)
    {
        double least = LeastAgreement(chancePerSweep * In(AbruptMs) / Bins.Count);
        int near = In(AbruptMs / 2), lead = In(1), end = Bins.Count - In(BriefMs);
        List<int> found = [];
        for (int bin = In(2 * AbruptMs); bin < end; bin++)
        {
            if (MayAgree(bin, lead, least) && Evidence(bin) > 0 && Steepest(bin, near) == bin && Growth(bin) > 0
                && StartsAt(bin, least))
            {
                found.Add(bin);
                bin += In(AbruptMs);
            }
        }

        return found;
    }

    public int Steepest(int bin, int reach)
    {
        int best = Math.Clamp(bin, 0, Slope.Length - 1);
        for (int other = Math.Max(bin - reach, 0); other <= Math.Min(bin + reach, Slope.Length - 1); other++)
        {
            best = Slope[other] > Slope[best] ? other : best;
        }

        return best;
    }

    public bool IsOnset(int bin, double chance) => StartsAt(bin, LeastAgreement(chance));

    private double Evidence(int bin) => Sign * scores.Mean[bin];

    /// <summary>What unrelated trials exceed at one given time with at most this chance, by Chernoff's bound.</summary>
    private double LeastAgreement(double chance) =>
        Math.Max(0, Tilts.Select((tilt, i) => (logMoments[i] - Math.Log(chance) / scores.TrialCount) / tilt).Min());

    /// <summary>Where the trials are noisier than usual, as during a barrage, the evidence counts for less.</summary>
    private double Agreement(int bin)
    {
        double nearby = Robust.Median(scores.Scatter[Math.Max(bin - In(NearbyMs), 0)..Math.Min(bin + In(NearbyMs), Bins.Count)]);
        return Evidence(bin) / Math.Max(nearby / usualScatter, 1);
    }

    /// <summary>Agreement never exceeds the evidence, which costs far less.</summary>
    private bool MayAgree(int bin, int lead, double least)
    {
        bool any = false;
        for (int earlier = bin - lead; earlier <= bin; earlier++)
        {
            any |= Evidence(earlier) > least;
        }

        return any;
    }

    /// <summary>The slope also grows while an earlier response decays, but then it does not fall back.</summary>
    private bool StartsAt(int bin, double leastAgreement) => Brevity(bin) > 0.5
        && Enumerable.Range(Math.Max(bin - In(1), 0), In(1) + 1).Any(near => Agreement(near) > leastAgreement);

    /// <summary>The cumulant generating function, at each tilt, of the scores away from some onsets.</summary>
    private double[] LogMoments(List<int> onsets) => scores.LogMoments(
        Tilts.Select(tilt => Sign * tilt),
        onsets.SelectMany(bin => Enumerable.Range(bin - In(AbruptMs), In(AbruptMs) + In(BriefMs))));
}
