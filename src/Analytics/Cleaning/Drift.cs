
namespace RecordingPipeline.Analytics.Cleaning;

/// <summary>Measures and removes a slow change of level within a trial.</summary>
internal static class Drift
{
    /// <summary>The parts of a shorter trial are not independent, so a trend in them says nothing.</summary>
    public const double ShortestMs = 300;

    private const int Parts = 12;

    /// <summary>
    /// The change from the start of a trial to its end, and the change that fluctuations could give. NaN if unknown.
    /// </summary>
    public static (double ChangeMv, double ChanceMv) Within(IReadOnlyList<float[]> repeats, double stepMs)
    {
        int length = repeats[0].Length;
        if (length * stepMs < ShortestMs || length < Parts)
        {
            return (double.NaN, double.NaN);
        }

        var levels = new TrialLevels(repeats, new SampleSpan(0, length), length / Parts);
        Trend whole = Trend.Of(levels.Common);
        double slope = repeats.Count > 1 && double.IsFinite(whole.Slope) ? SteadyPart(whole.Slope, levels) : whole.Slope;
        return (double.IsNaN(whole.ChanceSlope) ? double.NaN : slope * Parts, whole.ChanceSlope * Parts);
    }

    /// <summary>Subtracts a line that runs from 0 at the start.</summary>
    public static void RemoveLine(float[] voltageMv, double changeMv) => SubtractRamp(voltageMv, 0, changeMv);

    /// <summary>Subtracts the lines that join the means of two or more windows, which keeps the level of the start.</summary>
    public static void RemoveCurve(float[] voltageMv, int windows)
    {
        int window = voltageMv.Length / windows;
        (double Sample, double LevelMv)[] knots =
        [
            .. Samples.BlockMeans(voltageMv, window)
                .Select((level, index) => ((index + 0.5) * window, level))
                .Where(knot => double.IsFinite(knot.level)),
        ];
        if (knots.Length < 2)
        {
            return;
        }

        double Along(int piece, int sample) => double.Lerp(
            knots[piece].LevelMv, knots[piece + 1].LevelMv,
            (sample - knots[piece].Sample) / (knots[piece + 1].Sample - knots[piece].Sample));
        for (int piece = 0; piece < knots.Length - 1; piece++)
        {
            int first = piece == 0 ? 0 : (int)knots[piece].Sample;
            int end = piece == knots.Length - 2 ? voltageMv.Length : (int)knots[piece + 1].Sample;
            SubtractRamp(voltageMv.AsSpan(first..end), Along(piece, first) - Along(0, 0), Along(piece, end) - Along(0, 0));
        }
    }

    /// <summary>Repeats share their response, which has a trend too. Only a slope that runs through every third counts.</summary>
    private static double SteadyPart(double slope, TrialLevels levels)
    {
        // The slope through four evenly spaced values has a fifth of their variance.
        double chance = 3 * levels.CommonError() / Math.Sqrt(5);
        double steady = levels.Common[..Parts].Chunk(Parts / 3)
            .Select(third => Trend.Of(third).Slope)
            .Where(own => Math.Abs(own - slope) > chance)
            .Aggregate(Math.Abs(slope), (least, own) => Math.Min(least, 2 * Math.Sign(slope) * own));
        return Math.Sign(slope) * Math.Max(0, steady);
    }

    private static void SubtractRamp(Span<float> voltageMv, double firstMv, double endMv)
    {
        double slope = (endMv - firstMv) / voltageMv.Length;
        for (int index = 0; index < voltageMv.Length; index++)
        {
            voltageMv[index] -= (float)(firstMv + slope * index);
        }
    }
}
