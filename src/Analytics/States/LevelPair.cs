using RecordingPipeline.Analytics.Cleaning;

namespace RecordingPipeline.Analytics.States;

/// <summary>The two potentials at which a cell dwells, and the one between them at which it dwells least.</summary>
internal sealed record LevelPair(double DownMv, double TroughMv, double UpMv)
{
    /// <summary>Up states lie 5 to 25 mV above down states. Well below that, two peaks are wander or summed EPSPs.</summary>
    public const double LeastSeparationMv = 3;

    private const int Bins = 120;

    // A twentieth of the range: wide enough to merge the peaks of single up states, and far narrower than the trough.
    private const double BandwidthBins = 6;

    // Left out at each end of the range, for what remains of spikes and artefacts.
    private const double TailShare = 0.005;

    public double SeparationMv => UpMv - DownMv;

    public double MiddleMv => (UpMv + DownMv) / 2;

    /// <summary>The peaks of a kernel density estimate that have the deepest trough between them. Null if none do.</summary>
    public static LevelPair? Of(double[] levelsMv)
    {
        double lowMv = Robust.Quantile(levelsMv, TailShare), highMv = Robust.Quantile(levelsMv, 1 - TailShare);
        if (!(highMv - lowMv >= LeastSeparationMv))
        {
            return null;
        }

        double binMv = (highMv - lowMv) / (Bins - 1);
        double[] density = Density(levelsMv, lowMv, binMv);
        (LevelPair? best, double deepest) = (null, 0);
        for (int trough = 1; trough < Bins - 1; trough++)
        {
            (int down, int up) = (Peak(density, 0, trough), Peak(density, trough + 1, Bins));
            double depth = Math.Min(density[down], density[up]) - density[trough];
            if (depth > deepest && (up - down) * binMv >= LeastSeparationMv)
            {
                (best, deepest) = (new(lowMv + down * binMv, lowMv + trough * binMv, lowMv + up * binMv), depth);
            }
        }

        return best;
    }

    /// <summary>The medians on each side of a threshold. Null if one side is empty.</summary>
    public static LevelPair? About(double[] levelsMv, double thresholdMv)
    {
        double downMv = Robust.Median(levelsMv.Where(level => level <= thresholdMv));
        double upMv = Robust.Median(levelsMv.Where(level => level > thresholdMv));
        return upMv > downMv ? new(downMv, thresholdMv, upMv) : null;
    }

    private static int Peak(double[] density, int first, int end) => Array.IndexOf(density, density[first..end].Max(), first);

    private static double[] Density(double[] levelsMv, double lowMv, double binMv)
    {
        var counts = new int[Bins];
        foreach (double levelMv in levelsMv)
        {
            if (Math.Round((levelMv - lowMv) / binMv) is >= 0 and < Bins and var bin)
            {
                counts[(int)bin]++;
            }
        }

        double[] kernel = [.. Enumerable.Range(0, Bins).Select(lag => Math.Exp(-0.5 * Math.Pow(lag / BandwidthBins, 2)))];
        double At(int centre) => counts.Select((count, bin) => count * kernel[Math.Abs(bin - centre)]).Sum();
        return [.. Enumerable.Range(0, Bins).Select(At)];
    }
}
