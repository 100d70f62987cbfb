using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Events;

/// <summary>The times at which a cell's own channels, and not its synapses, shape its potential.</summary>
internal static class Firing
{
    // An afterpotential can bend like a slow event for about this long.
    private const double AfterSpikeMs = 60;

    // Between spikes this close a cell never leaves its cycle of afterpotential and run-up.
    private const double SameTrainMs = 400;

    // With more of the time in trains, a response is the cell's firing. Lone spikes on synaptic input take far less.
    private const double MostShare = 0.15;

    /// <summary>Each spike with its afterpotential, and each train from its first spike to its last, by trial.</summary>
    public static ILookup<string, SampleSpan> SpansOf(
        IEnumerable<(string Trial, double OnsetMs, double PeakMs)> spikes, TimeGrid samples) => spikes
        .GroupBy(spike => spike.Trial)
        .SelectMany(trial =>
        {
            var own = trial.ToList();
            double EndMs(int k) =>
                k + 1 < own.Count && own[k + 1].PeakMs - own[k].PeakMs < SameTrainMs ? own[k + 1].PeakMs : own[k].PeakMs + AfterSpikeMs;
            return SampleSpan.Merge(own.Select((spike, k) => SampleSpan.Between(samples, spike.OnsetMs, EndMs(k))))
                .Select(span => (trial.Key, Span: span));
        })
        .ToLookup(each => each.Key, each => each.Span);

    public static bool Dominates(ILookup<string, SampleSpan> spans, Ensemble traces) =>
        traces.Trials.Sum(trial => spans[trial.Id].Sum(span => (double)span.Length)) > MostShare * traces.TrialCount * traces.Samples.Count;
}
