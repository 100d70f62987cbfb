namespace RecordingPipeline.Analytics.Events.Shapes;

/// <summary>The shapes that events of one sign take in a recording.</summary>
/// <param name="Sign">1 for depolarising events, -1 for hyperpolarising ones.</param>
/// <param name="Kinetics">Shared by all of them.</param>
/// <param name="SiteShares">The share of events at each of <see cref="Site.All"/>. A site with none is not searched for.</param>
/// <param name="Threshold">The score that an event needs, in standard deviations of the noise.</param>
internal sealed record PspFamily(int Sign, PspKinetics Kinetics, IReadOnlyList<double> SiteShares, double Threshold)
{
    /// <summary>The standard error of the logarithm of the membrane's time constant.</summary>
    public double MembraneLogSd { get; init; } = double.PositiveInfinity;

    /// <summary>How many events the shapes were learnt from. With none, they are only typical.</summary>
    public int EventCount { get; init; }

    /// <summary>The kinetics of AMPA or GABA-A receptors on a pyramidal cell, from which the learning starts.</summary>
    public static PspFamily Typical(int sign, double membraneMs, double threshold) => new(
        sign,
        sign > 0 ? new PspKinetics(0.4, 2.5, 2.5, membraneMs) : new PspKinetics(0.7, 7, 2.5, membraneMs),
        [.. Site.All.Select(site => site is { Overshoot: 1, Lag: 0 } or { Overshoot: 0, Lag: 0.2 } or { Overshoot: -1, Lag: 0.6 }
            ? 1.0 / 3
            : 0)],
        threshold);
}
