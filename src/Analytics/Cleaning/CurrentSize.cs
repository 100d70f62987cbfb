using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Cleaning;

/// <summary>How large an injected current is. It has one value if constant, else one per sample.</summary>
internal static class CurrentSize
{
    public static float MeanSquarePa2(float[] currentPa) => FixedOrder.SumOfSquares(currentPa) / currentPa.Length;

    /// <summary>The RMS distance from its first value.</summary>
    public static double StepPa(float[] currentPa) => Math.Sqrt(currentPa.Average(value => Math.Pow(value - currentPa[0], 2)));

    /// <summary>The share of the time for which it is off its first value.</summary>
    public static double SteppedShare(float[] currentPa)
    {
        int stepped = 0;
        foreach (float value in currentPa)
        {
            stepped += Math.Abs(value - currentPa[0]) > CurrentTrace.SmallestDifferencePa ? 1 : 0;
        }

        return (double)stepped / currentPa.Length;
    }
}
