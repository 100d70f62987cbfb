using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.States;

/// <summary>The state in which each trial at one current met its stimulus.</summary>
/// <param name="LevelsMv">The median of Vm just before the stimulus. NaN if that is masked.</param>
/// <param name="States">Null where there is no level.</param>
/// <param name="AreDistinct">Whether the levels fall into two groups. If not, the split is a cut through one.</param>
internal sealed record PriorStates(double[] LevelsMv, NetworkState?[] States, bool AreDistinct)
{
    /// <summary>Shorter than a state, and longer than the mask of a spike.</summary>
    public const double WindowMs = 30;

    // Slow drift is followed by the floors of this many sweeps on each side, most of which reach a down state.
    private const int Neighbours = 7;
    private const double FloorQuantile = 0.1;

    // The best cut explains 64% of the variance of a Gaussian, and 75% of that of a flat distribution.
    private const double LeastExplainedShare = 0.8;

    /// <param name="trials">In the order in which they were recorded.</param>
    /// <param name="before">The samples just before the stimulus.</param>
    /// <param name="stepMs">Between samples.</param>
    /// <param name="thresholdMv">Null to cut where two groups explain most of the variance (Otsu's method), net of drift.</param>
    public static PriorStates Of(IReadOnlyList<Trial> trials, SampleSpan before, double stepMs, double? thresholdMv)
    {
        double[] levelsMv =
            [.. trials.Select(trial => Robust.Median(trial.VoltageMv[before.First..before.End].Select(mv => (double)mv)))];
        double[] heightsMv =
            thresholdMv is null ? [.. levelsMv.Zip(Floors(trials, stepMs), (level, floor) => level - floor)] : levelsMv;
        double[] sorted = [.. heightsMv.Where(double.IsFinite).Order()];
        double[] totals = Numerics.Curve.RunningTotals(sorted);
        double Separation(int lower) => (totals[^1] - totals[lower]) / (sorted.Length - lower) - totals[lower] / lower;
        double Explained(int lower) => Math.Pow(Separation(lower), 2) * lower * (sorted.Length - lower) / sorted.Length;

        int down = thresholdMv is { } givenMv ? sorted.Count(level => level <= givenMv)
            : sorted.Length < 2 ? sorted.Length
            : Enumerable.Range(1, sorted.Length - 1).MaxBy(Explained);
        bool areApart = Separation(down) >= LevelPair.LeastSeparationMv;
        double cutMv = thresholdMv ?? (areApart ? sorted[down - 1] : double.PositiveInfinity);
        NetworkState? StateAt(double mv) => double.IsNaN(mv) ? null : mv > cutMv ? NetworkState.Up : NetworkState.Down;
        return new PriorStates(
            levelsMv, Array.ConvertAll(heightsMv, StateAt),
            areApart && Explained(down) > LeastExplainedShare * Robust.Variance(sorted) * (sorted.Length - 1));
    }

    private static IEnumerable<double> Floors(IReadOnlyList<Trial> trials, double stepMs)
    {
        int block = Math.Min(Samples.In(WindowMs / 3, stepMs), trials[0].VoltageMv.Length);
        double[] own = [.. trials.Select(trial => Robust.Quantile(Samples.BlockMeans(trial.VoltageMv, block), FloorQuantile))];
        return own.Select(
            (_, i) => Robust.Quantile(own[Math.Max(0, i - Neighbours)..Math.Min(own.Length, i + Neighbours + 1)], 0.25));
    }
}
