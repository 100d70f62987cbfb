namespace RecordingPipeline.Analytics.Cleaning;

/// <summary>Recognises a holding current that was nudged from sweep to sweep to keep the cell where it was.</summary>
internal static class HoldingBias
{
    /// <summary>An amplifier's or an experimenter's correction is smaller than a change of protocol.</summary>
    private const double LargestChangePa = 30;

    /// <summary>Currents that are meant to differ move Vm further from one to the next.</summary>
    private const double LargestChangeMv = 2;

    /// <summary>Further apart, sweeps are no repeats however slowly they got there.</summary>
    private const double LargestRangeMv = 10;

    private const int MostSweeps = 60;

    /// <summary>
    /// The current that the sweeps share, at their mean bias. Null if they differ by more than an adjusted bias.
    /// </summary>
    /// <param name="sweeps">In recording order, with noise-free currents: one value if constant, else one per sample.</param>
    public static float[]? SharedCurrent(IReadOnlyList<(float[] CurrentPa, float[] VoltageMv)> sweeps)
    {
        float[] longest = sweeps.MaxBy(sweep => sweep.CurrentPa.Length).CurrentPa;
        double[] biasesPa = [.. sweeps.Select(sweep => (double)sweep.CurrentPa[0])];
        double changePa = biasesPa.Skip(1).Zip(biasesPa, (next, last) => Math.Abs(next - last)).DefaultIfEmpty().Max();
        if (changePa > LargestChangePa
            || !sweeps.Select(sweep => sweep.CurrentPa).Distinct().All(one => HasShapeOf(one, longest)))
        {
            return null;
        }

        // The median of the slopes between pairs (Theil and Sen), which a lost sweep does not move.
        (double Pa, double Mv)[] levels =
            [.. Samples.Spread(sweeps.Count, MostSweeps).Select(
                index => (biasesPa[index], Samples.Mean(sweeps[index].VoltageMv)))];
        double mvPerPa = Robust.Median(
            from one in levels from other in levels where one.Pa > other.Pa select (one.Mv - other.Mv) / (one.Pa - other.Pa));
        if (mvPerPa * changePa > LargestChangeMv || mvPerPa * (biasesPa.Max() - biasesPa.Min()) > LargestRangeMv)
        {
            return null;
        }

        float shiftPa = (float)biasesPa.Average() - longest[0];
        return Array.ConvertAll(longest, value => value + shiftPa);
    }

    private static bool HasShapeOf(float[] currentPa, float[] longest)
    {
        int length = currentPa.Length == 1 ? longest.Length : currentPa.Length;
        int differing = 0;
        for (int index = 0; index < length; index++)
        {
            float own = currentPa.Length == 1 ? 0 : currentPa[index] - currentPa[0];
            differing += Math.Abs(own - (longest[index] - longest[0])) > 2 * CurrentTrace.SmallestDifferencePa ? 1 : 0;
        }

        // The edges of a recorded current are found to within a sample or two.
        return differing <= length / 1000;
    }
}
