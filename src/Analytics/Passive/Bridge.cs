using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Passive;

/// <summary>Corrects Vm for series resistance that the amplifier's bridge left unbalanced.</summary>
internal static class Bridge
{
    /// <summary>In place. Samples at the value of padding stay, so that cleaning still knows them.</summary>
    public static void Subtract(Condition condition, double bridgeMOhm, float paddingMv)
    {
        float mvPerPa = (float)(Impedance.MvPerMOhmPa * bridgeMOhm);
        foreach (float[] voltageMv in condition.Trials.Select(trial => trial.VoltageMv).Distinct())
        {
            for (int index = 0; index < voltageMv.Length; index++)
            {
                voltageMv[index] -= voltageMv[index] == paddingMv ? 0 : mvPerPa * (float)condition.CurrentAt(index);
            }
        }
    }
}
