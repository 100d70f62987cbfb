namespace RecordingPipeline.Analytics.Cleaning;

/// <summary>Decides whether another sweep's baseline shows the same resting state as those before the current steps.</summary>
internal static class HoldingMatch
{
    /// <summary>The largest SD of Vm that passes for rest. More suggests synaptic input.</summary>
    public const double QuietMv = 0.7;

    private const double SameHoldingPa = 5;

    // Further than rest wanders within a recording, unless the cell is lost.
    private const double FurthestWanderMv = 15;

    public static bool IsLikeThoseOf(PassiveProperties measured, Holding other)
    {
        Holding stepped = measured.Used[0].Before;
        return Math.Abs(other.CurrentPa - stepped.CurrentPa) < SameHoldingPa
            && Math.Sqrt(Robust.Variance(other.LevelsMv)) < QuietMv + 2 * measured.FluctuationMv
            && Math.Abs(Robust.Mean(other.LevelsMv) - Robust.Mean(stepped.LevelsMv)) < FurthestWanderMv;
    }
}
