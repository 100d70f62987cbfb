using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Repeats;

/// <summary>
/// One trace's drive: its synaptic current over the leak, tau dV/dt + V - E_l - I/g_l, in mV. Each value belongs to the interval
/// between the middles of two blocks of samples, so a sum of values is the exact integral and its noise does not grow.
/// </summary>
internal sealed record Drive(double[] VoltageMv, double[] DriveMv)
{
    // Across a masked spike or two a straight line gives nearly the right integral. Longer gaps stay missing.
    private const double LongestBridgedMs = 60;

    private const double LeastForceMv2 = Inversion.LeastDrivingForceMv * Inversion.LeastDrivingForceMv;

    public static Drive Of(
        ReadOnlySpan<float> voltageMv, ReadOnlySpan<float> currentPa, Membrane membrane, int block, double stepMs,
        double longestBridgedMs = LongestBridgedMs)
    {
        double[] levelsMv = Samples.BlockMeans(voltageMv, block);
        double[]? currentsPa = currentPa.Length == 1 ? null : Samples.BlockMeans(currentPa, block);
        Bridge(levelsMv, (int)(longestBridgedMs / (block * stepMs)));
        int count = Math.Max(0, levelsMv.Length - 1);
        var drive = new Drive(new double[count], new double[count]);
        double rate = membrane.TimeConstantMs / (block * stepMs), resistance = 1 / membrane.LeakConductanceNs;
        for (int k = 0; k < count; k++)
        {
            double injectedPa = currentsPa is null ? currentPa[0] : (currentsPa[k] + currentsPa[k + 1]) / 2;
            drive.VoltageMv[k] = (levelsMv[k] + levelsMv[k + 1]) / 2;
            drive.DriveMv[k] = rate * (levelsMv[k + 1] - levelsMv[k])
                + drive.VoltageMv[k] - membrane.RestingPotentialMv - injectedPa * resistance;
        }

        return drive;
    }

    /// <summary>The conductance over the leak, if one synapse type gives the drive. It fades to 0 near the reversal.</summary>
    public double[] Conductance(double reversalMv)
    {
        var conductance = new double[DriveMv.Length];
        for (int k = 0; k < conductance.Length; k++)
        {
            double forceMv = reversalMv - VoltageMv[k];
            conductance[k] = DriveMv[k] * forceMv / double.MaxNative(forceMv * forceMv, LeastForceMv2);
        }

        return conductance;
    }

    private static void Bridge(double[] values, int longest)
    {
        for (int at = 0, last = -1; at < values.Length; at++)
        {
            if (double.IsNaN(values[at]))
            {
                continue;
            }

            for (int k = last + 1; last >= 0 && at - last <= longest && k < at; k++)
            {
                values[k] = double.Lerp(values[last], values[at], (double)(k - last) / (at - last));
            }

            last = at;
        }
    }
}
