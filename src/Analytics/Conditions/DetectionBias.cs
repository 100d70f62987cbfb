namespace RecordingPipeline.Analytics.Conditions;

/// <summary>
/// A detector sees the events above its limit, so smaller events or more noise lower the detected rate while the true rate stays.
/// This says which such changes point the same way as a difference in detected rate.
/// </summary>
/// <param name="BySize">Whether the events clearly differ in size.</param>
/// <param name="ByLimit">Whether the detection limit clearly differs.</param>
/// <param name="ByShare">Whether the share of events that are detected differs, clearly or by much of the difference.</param>
/// <param name="IsUnchecked">Whether too little is known of sizes and unseen events to tell.</param>
internal sealed record DetectionBias(bool BySize, bool ByLimit, bool ByShare, bool IsUnchecked)
{
    // A share that seems to explain half the difference is worth a warning even where few cells leave it uncertain.
    private const double MuchOfDifference = 0.5;

    /// <summary>Null if the detected rate shows no difference, or nothing but the rate would explain it.</summary>
    /// <param name="detectedRate">The contrast in question.</param>
    /// <param name="amplitude">Of the mean size of all events. This and the next two are null if they were not estimated.</param>
    /// <param name="limit">Of the smallest size that is detected.</param>
    /// <param name="detectedShare">Of each recording's detected rate over its whole rate.</param>
    public static DetectionBias? Of(Contrast detectedRate, Contrast? amplitude, Contrast? limit, Contrast? detectedShare)
    {
        static double LogRatio(Contrast contrast) => Math.Log(contrast.Compared.Mean / contrast.Reference.Mean);
        static bool LacksCells(Side side, Side of) => side.Cells.Count < of.Cells.Count;

        int direction = detectedRate.Direction;
        var bias = new DetectionBias(
            BySize: amplitude?.Direction == direction,
            ByLimit: limit?.Direction == -direction,
            ByShare: detectedShare is not null
                && (detectedShare.Direction == direction || LogRatio(detectedShare) / LogRatio(detectedRate) >= MuchOfDifference),

            // The cells in which the whole rate cannot be estimated are just those whose events are lost in the noise.
            IsUnchecked: detectedShare is null
                || LacksCells(detectedShare.Reference, detectedRate.Reference)
                || LacksCells(detectedShare.Compared, detectedRate.Compared));
        return direction != 0 && (bias.BySize || bias.ByLimit || bias.ByShare || bias.IsUnchecked) ? bias : null;
    }
}
