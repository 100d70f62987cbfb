using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Evoked;

/// <summary>
/// Sharp onsets of one sign that are locked to the start of the sweep. The evidence at each time is how much the slope has just
/// grown, limited in each trial so that it takes many trials to make an onset, however large a spontaneous event.
/// </summary>
internal sealed class LockedOnsets
{
    /// <summary>The slope is the mean of the next such span less that of the last.</summary>
    public const double SlopeMs = 1.6;

    /// <summary>A postsynaptic potential reaches its steepest within this time.</summary>
    public const double AbruptMs = 3.6;

    /// <summary>Even a slow IPSP has lost most of its slope this long after its steepest.</summary>
    public const double BriefMs = 10;

    /// <summary>How often unstimulated sweeps may seem to hold a clear onset.</summary>
    public const double ClearChance = 1e-4;

    private const double NearbyMs = 30;

    /// <summary>In SDs of the noise.</summary>
    private const double Limit = 6;

    private static readonly double[] Tilts = [0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2, 3, 5];

    private readonly int sign;
    private readonly float[][] scores;
    private readonly double[] evidence, scatter;
    private readonly double[] logMoments;
    private readonly double usualScatter;

    /// <param name="bins">Their times.</param>
    /// <param name="slopesMv">By trial and bin.</param>
    /// <param name="sign">1 for depolarising onsets, else -1.</param>
    public LockedOnsets(TimeGrid bins, double[][] slopesMv, int sign)
    {
        (Bins, this.sign) = (bins, sign);
        (Slope, evidence, scatter) = (new double[bins.Count], new double[bins.Count], new double[bins.Count]);
        int lag = In(AbruptMs), stride = Math.Max(1, bins.Count / 400);
        double noiseMv = Math.Max(1e-4, Robust.Spread([.. slopesMv.SelectMany(slopes =>
            Enumerable.Range(0, (bins.Count - lag) / stride).Select(i => slopes[i * stride + lag] - slopes[i * stride]))]));
        scores = [.. slopesMv.Select(_ => new float[bins.Count])];
        foreach ((double[] slopes, float[] own) in slopesMv.Zip(scores))
        {
            for (int bin = 0; bin < bins.Count; bin++)
            {
                own[bin] = (float)Math.Clamp(sign * (slopes[bin] - slopes[Math.Max(bin - lag, 0)]) / noiseMv, -Limit, Limit);
                evidence[bin] += own[bin] / scores.Length;
                scatter[bin] += own[bin] * own[bin] / scores.Length;
                Slope[bin] += sign * slopes[bin] / scores.Length;
            }
        }

        scatter = [.. scatter.Zip(evidence, (square, mean) => Math.Sqrt(Math.Max(square - mean * mean, 0)))];
        usualScatter = Math.Max(Robust.RootMeanSquare(scatter), 1e-3);

        // Clear responses are no part of chance, and would hide the weak ones.
        logMoments = LogMoments([]);
        logMoments = LogMoments(Find(ClearChance));
    }

    public TimeGrid Bins { get; }

    public int Sign => sign;

    /// <summary>Of the mean, in the direction of the sign.</summary>
    public double[] Slope { get; }

    public int In(double durationMs) => Math.Max(1, (int)Math.Round(durationMs / Bins.StepMs));

    /// <summary>How much the mean's slope has just grown.</summary>
    public double Growth(int bin) => Slope[bin] - Slope[Math.Max(bin - In(AbruptMs), 0)];

    /// <summary>The share of that growth which is soon lost again.</summary>
    public double Brevity(int bin) =>
        (Slope[bin] - Slope[bin..Math.Min(bin + In(BriefMs) + 1, Slope.Length)].Min()) / Growth(bin);

    /// <summary>Chernoff's bound on the chance that unrelated trials agree as well at one given time.</summary>
    /// <remarks>Where the trials are noisier than usual, as during a barrage, the evidence counts for less.</remarks>
    public double Chance(int bin)
    {
        double nearby = Robust.Median(scatter[Math.Max(bin - In(NearbyMs), 0)..Math.Min(bin + In(NearbyMs), scatter.Length)]);
        double agreement = evidence[bin] / Math.Max(nearby / usualScatter, 1);
        return Math.Exp(-scores.Length * Tilts.Select((tilt, i) => tilt * agreement - logMoments[i]).Append(0).Max());
    }

    /// <summary>The bins of steepest slope of the onsets that chance would give less often than this in a whole sweep.</summary>
    public List<int> Find(double chancePerSweep)
    {
        double chance = chancePerSweep * In(AbruptMs) / Bins.Count;
        int near = In(AbruptMs / 2);
        List<int> found = [];
        for (int bin = In(2 * AbruptMs); bin < Bins.Count - In(BriefMs); bin++)
        {
            if (evidence[bin] > 0 && Steepest(bin, near) == bin && Growth(bin) > 0 && IsOnset(bin, chance))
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

    /// <summary>The slope also grows while an earlier response decays, but then it does not fall back.</summary>
    public bool IsOnset(int bin, double chance) =>
        Enumerable.Range(Math.Max(bin - In(1), 0), In(1) + 1).Min(Chance) < chance && Brevity(bin) > 0.5;

    /// <summary>The cumulant generating function, at each tilt, of the scores away from some onsets.</summary>
    private double[] LogMoments(List<int> onsets)
    {
        const int LevelsPerSd = 8, Middle = (int)Limit * LevelsPerSd;
        bool[] skipped = new bool[Bins.Count];
        onsets.ForEach(bin => skipped.AsSpan((bin - In(AbruptMs))..(bin + In(BriefMs))).Fill(true));
        double[] counts = new double[2 * Middle + 1];
        foreach (float[] own in scores)
        {
            for (int bin = 0; bin < own.Length; bin++)
            {
                counts[(int)Math.Round(own[bin] * LevelsPerSd) + Middle] += skipped[bin] ? 0 : 1;
            }
        }

        return [.. Tilts.Select(tilt => Math.Log(
            counts.Select((count, level) => count * Math.Exp(tilt * (level - Middle) / LevelsPerSd)).Sum() / counts.Sum()))];
    }
}
