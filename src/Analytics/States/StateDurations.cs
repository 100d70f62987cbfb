using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.States;

/// <summary>How long a recording stays in one state.</summary>
/// <param name="Count">Of stays, whole or not.</param>
/// <param name="TimeShare">Of the time that has a state.</param>
/// <param name="LevelMv">The mean over time of the stays' medians.</param>
/// <param name="MeanMs">The time in the state over half the number of transitions.</param>
/// <param name="LowMs">The lower end of the mean's 95% interval. NaN with fewer than two whole stays.</param>
/// <param name="HighMs">The upper end.</param>
/// <param name="MedianMs">Of the whole stays.</param>
/// <param name="OnsetsPerS">Entries into the state, per second that has a state.</param>
internal sealed record StateDurations(
    int Count, double TimeShare, double LevelMv, double MeanMs, double LowMs, double HighMs, double MedianMs, double OnsetsPerS)
{
    public static StateDurations Of(IReadOnlyList<StateSpan> spans, NetworkState state, double stepMs, double shortestMs)
    {
        StateSpan[] own = [.. spans.Where(span => span.State == state)];
        double[] wholeMs = [.. own.Where(span => span.IsWhole).Select(span => span.Samples.Length * stepMs)];
        double ownMs = own.Sum(span => span.Samples.Length * stepMs), allMs = spans.Sum(span => span.Samples.Length * stepMs);
        int transitions = spans.Zip(spans.Skip(1))
            .Count(two => two.First.TrialIndex == two.Second.TrialIndex && two.First.Samples.End == two.Second.Samples.First);

        // Short sweeps hold brief stays whole more often, so the mean of the whole stays would be too low.
        // A transition within half of the shortest stay from either end of a sweep is not seen.
        double seenShare = Math.Max(0.5, 1 - shortestMs * (spans.Count - transitions) / allMs);
        double stays = transitions / 2.0 / seenShare, meanMs = stays > 0 ? ownMs / stays : double.NaN;
        double factor = wholeMs.Length < 2 ? double.NaN
            : Math.Exp(Tails.Student95(wholeMs.Length - 1) * Math.Sqrt(Robust.Variance(wholeMs) / stays) / wholeMs.Average());
        return new StateDurations(
            own.Length, ownMs / allMs, own.Sum(span => span.LevelMv * span.Samples.Length * stepMs) / ownMs,
            meanMs, meanMs / factor, meanMs * factor, Robust.Median(wholeMs), 1000 * stays / allMs);
    }
}
