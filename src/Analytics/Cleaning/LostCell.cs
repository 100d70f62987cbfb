using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Cleaning;

/// <summary>
/// Finds the repeats in which the electrode has left the cell, or the cell has died: Vm goes to about 0 mV and stays.
/// </summary>
internal static class LostCell
{
    /// <summary>No living neuron stays above this, not even in an up state.</summary>
    private const double HighestRestMv = -30;

    /// <summary>How far above the healthy repeats, so that an offset or a strong input that all share is no loss.</summary>
    private const double LeastRiseMv = 25;

    /// <summary>Longer than the response to any one event, or a burst of spikes.</summary>
    private const double ShortestEndMs = 100;

    /// <summary>Without a membrane, Vm only wanders. Input that holds a cell as high also shakes it.</summary>
    private const double MostMovementMv = 10;

    private const int MostPlaces = 200;

    /// <summary>Those that never come near rest, and the last ones if they all end far from it.</summary>
    public static List<Trial> Among(IReadOnlyList<Trial> repeats, double stepMs)
    {
        int length = repeats[0].VoltageMv.Length;
        bool[] throughout = AreRaised(repeats, 0);
        bool[] atEnd = AreRaised(repeats, Math.Max(0, length - Math.Max(length / 10, Samples.In(ShortestEndMs, stepMs))));
        int lastSound = Enumerable.Range(0, repeats.Count).LastOrDefault(index => !atEnd[index] && !throughout[index], -1);
        return [.. repeats.Where((_, index) => throughout[index] || index > lastSound)];
    }

    private static bool[] AreRaised(IReadOnlyList<Trial> repeats, int first)
    {
        double[][] levels = [.. repeats.Select(trial => Levels(trial.VoltageMv, first))];
        double limitMv = Math.Max(HighestRestMv, Robust.Quantile(levels.Select(Robust.Median), 0.1) + LeastRiseMv);
        return Array.ConvertAll(levels, own => Robust.Quantile(own, 0.1) is var floorMv
            && floorMv > limitMv && Robust.Quantile(own, 0.9) < floorMv + MostMovementMv);
    }

    /// <summary>None for padding, which holds one value.</summary>
    private static double[] Levels(float[] voltageMv, int first)
    {
        int length = voltageMv.Length - first;
        return 2 * Samples.RunAround(voltageMv, voltageMv.Length - 1).Length > length
            ? []
            : [.. Samples.Spread(length, MostPlaces).Select(index => (double)voltageMv[first + index])];
    }
}
