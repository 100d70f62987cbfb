using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Fitting.Spectra;

/// <summary>Finds the harmonics of 50 or 60 Hz that stand out of a spectrum.</summary>
internal static class MainsLines
{
    // The ordinates on either side of a line that give the density around it.
    private const int Side = 10;

    // In a long recording even a slight curvature of the spectrum is significant, so a line must also be 20% high.
    private const double LeastRatio = 1.2;

    // In standard errors. Chance passes it at 3 in 100,000 ordinates, and about a hundred are looked at.
    private const double LeastScore = 4;

    // A line's skirt is followed down to this share of the density around it.
    private const double SkirtHeight = 0.03;
    private const double WidestSkirtHz = 20;

    /// <summary>The ordinates of the lines and their skirts, each with its density above that of the surroundings.</summary>
    public static SortedDictionary<int, double> Find(double[] density, double periodograms, double ordinateHz)
    {
        periodograms = Math.Max(periodograms, 1);

        // That of a gamma variate, by Wilson and Hilferty's approximation.
        double medianOverMean = Math.Pow(1 - 1 / (9 * periodograms), 3);
        SortedDictionary<int, double> lines = [];
        foreach (double hz in HarmonicsUpTo(density.Length * ordinateHz))
        {
            int centre = (int)Math.Round(hz / ordinateHz);

            // The mains frequency may be off by 0.2%.
            int reach = 1 + centre / 500;
            if (centre < reach + Side + 2 || centre + reach + Side + 2 >= density.Length)
            {
                continue;
            }

            int from = centre - reach;
            int to = centre + reach + 1;
            double below = ArrayStatistics.MedianInplace(density[(from - Side)..from]);
            double above = ArrayStatistics.MedianInplace(density[to..(to + Side)]);
            double around = Math.Sqrt(below * above) / medianOverMean;
            double ratio = density[from..to].Max() / around;
            if (ratio > LeastRatio && Tails.ScoreOfRatio(ratio, 1 / periodograms) > LeastScore)
            {
                // The side lobes of a nearly rectangular taper fall as 1 / (pi k)^2 at k ordinates from the line.
                int skirt = reach + (int)Math.Min(Math.Sqrt(ratio / SkirtHeight) / Math.PI, WidestSkirtHz / ordinateHz);
                for (int k = Math.Max(centre - skirt, 0); k <= Math.Min(centre + skirt, density.Length - 1); k++)
                {
                    lines[k] = density[k] - around;
                }
            }
        }

        return lines;
    }

    private static IEnumerable<int> HarmonicsUpTo(double highestHz) =>
        Enumerable.Range(1, (int)(highestHz / 10)).Select(n => 10 * n).Where(hz => hz % 50 == 0 || hz % 60 == 0);
}
