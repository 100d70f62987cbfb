using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Spiking;

/// <summary>The share of some stretches of recording that have held a spike by each time, with Wilson's 95% interval.</summary>
internal sealed record FirstSpikes(TimeGrid Times, int Stretches, double[] Probability, double[] Low, double[] High)
{
    private const int MostTimes = 1000;

    // Long enough for most stretches to hold a spike if they can, and short enough to predict quickly.
    private const double IntervalsPerStretch = 2;
    private const double ShortestStretchMs = 100;
    private const double LongestStretchMs = 2000;
    private const int FewestStretches = 10;

    /// <summary>With each trial as one stretch.</summary>
    /// <param name="onsetsMs">Per trial, in order.</param>
    public static FirstSpikes OfTrials(TimeGrid samples, IReadOnlyList<double[]> onsetsMs)
    {
        int stride = (samples.Count - 1) / MostTimes + 1;
        var times = new TimeGrid(samples.StartMs, stride * samples.StepMs, (samples.Count - 1) / stride + 1);
        return Count(times, [.. onsetsMs.Select(onsets => onsets.FirstOrDefault(double.PositiveInfinity))]);
    }

    /// <summary>For steady input: the trials are cut into equal stretches, and time counts from the start of each.</summary>
    public static FirstSpikes OfStretches(TimeGrid samples, IReadOnlyList<double[]> onsetsMs)
    {
        double trialMs = samples.Count * samples.StepMs, wholeMs = trialMs * onsetsMs.Count;
        double wantedMs =
            Math.Min(IntervalsPerStretch * wholeMs / onsetsMs.Sum(onsets => onsets.Length), wholeMs / FewestStretches);
        int each = (int)Math.Ceiling(trialMs / Math.Clamp(wantedMs, ShortestStretchMs, LongestStretchMs) - 1e-9);
        double lengthMs = trialMs / each;
        double[] waitsMs = [.. onsetsMs.SelectMany(onsets => Enumerable.Range(0, each).Select(stretch =>
        {
            double fromMs = samples.StartMs + stretch * lengthMs;
            int next = Array.BinarySearch(onsets, fromMs) is var found && found < 0 ? ~found : found;
            return next < onsets.Length ? onsets[next] - fromMs : double.PositiveInfinity;
        }))];
        return Count(new TimeGrid(0, lengthMs / MostTimes, MostTimes + 1), waitsMs);
    }

    private static FirstSpikes Count(TimeGrid times, double[] firstsMs)
    {
        double n = firstsMs.Length, pull = Tails.Normal95 * Tails.Normal95 / n;
        double[] shares =
            [.. Enumerable.Range(0, times.Count).Select(index => firstsMs.Count(first => first <= times[index]) / n)];
        double[] End(int side) => Array.ConvertAll(
            shares, p => Math.Clamp((p + pull / 2 + side * Math.Sqrt(pull * (p * (1 - p) + pull / 4))) / (1 + pull), 0, 1));
        return new FirstSpikes(times, firstsMs.Length, shares, End(-1), End(1));
    }
}
