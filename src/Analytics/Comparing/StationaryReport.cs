namespace RecordingPipeline.Analytics.Comparing;

/// <summary>A single long trace, described by averages over time instead of over trials.</summary>
/// <param name="Cumulants">Orders 1 to 4.</param>
/// <param name="StationarityPValue">Small when the statistics change along the trace. Null when it is too short to tell.</param>
/// <param name="BlockTimeMs">The middle of each block that the trace was cut into.</param>
/// <param name="BlockMeanMv">The mean in each block.</param>
/// <param name="BlockSdMv">The standard deviation in each block.</param>
internal sealed record StationaryReport(
    IReadOnlyList<StationaryCumulant> Cumulants,
    double? StationarityPValue,
    double[] BlockTimeMs,
    double[] BlockMeanMv,
    double[] BlockSdMv);

/// <summary>A cumulant of Vm over time, in mV to the power of its order, with its 95% block-bootstrap interval.</summary>
internal sealed record StationaryCumulant(int Order, double Measured, double Low, double High, double Predicted);
