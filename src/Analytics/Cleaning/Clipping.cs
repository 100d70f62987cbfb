
namespace RecordingPipeline.Analytics.Cleaning;

/// <summary>
/// Finds samples at the limit of the amplifier or converter: a highest or lowest value that Vm runs into and stays at.
/// </summary>
internal static class Clipping
{
    private const int FewestSamples = 4;

    /// <summary>Traces that were interpolated or averaged move in finer steps than their converter did.</summary>
    private const float FinestResolutionMv = 0.01f;

    public static List<SampleSpan> Find(float[] voltageMv)
    {
        (float low, float high) = Samples.Range(voltageMv);
        return low < high ? SampleSpan.Merge([.. AtRail(voltageMv, low), .. AtRail(voltageMv, high)]) : [];
    }

    private static List<SampleSpan> AtRail(float[] voltageMv, float railMv)
    {
        List<SampleSpan> runs = [.. Samples.RunsOf(voltageMv, railMv)];
        if (!runs.Exists(run => run.Length >= FewestSamples))
        {
            return [];
        }

        float resolutionMv = Math.Max(FinestResolutionMv, Padding.ResolutionOf(voltageMv));
        if (!runs.Exists(run => run.Length >= FewestSamples && Padding.StopsAbruptly(voltageMv, run.First, resolutionMv)))
        {
            return [];
        }

        // A converter also flattens an honest peak, but then its next few steps are visited as often as the last.
        int atRail = runs.Sum(run => run.Length);
        return atRail >= 2 * FewestSamples && atRail > CountWithin(voltageMv, railMv, 4.5f * resolutionMv) - atRail ? runs : [];
    }

    private static int CountWithin(float[] voltageMv, float levelMv, float reachMv)
    {
        int count = 0;
        foreach (float value in voltageMv)
        {
            count += Math.Abs(value - levelMv) < reachMv ? 1 : 0;
        }

        return count;
    }
}
