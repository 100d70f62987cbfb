using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Events;

/// <summary>The times at which a cell's own channels, and not its synapses, shape its potential.</summary>
/// <param name="Spans">
/// By the trial's id: each spike with its afterpotential, and regular trains from first spike to last.
/// </param>
/// <param name="Dominates">Whether regular trains take so much of the time that the response is the cell's own.</param>
internal sealed record Firing(ILookup<string, SampleSpan> Spans, bool Dominates)
{
    // An afterpotential can bend like a slow event for about this long.
    private const double AfterSpikeMs = 60;

    // Between regular spikes this close, a cell never leaves its cycle of afterpotential and run-up.
    private const double SameTrainMs = 400;

    // Successive intervals differ by less than this share of their mean in a pacemaker or under a step, and by about 1 when
    // synaptic input times the spikes (the CV2 of Holt et al. 1996).
    private const double RegularCv2 = 0.4;

    private const double MostShare = 0.15;

    public static Firing Of(IEnumerable<(string Trial, double OnsetMs, double PeakMs)> spikes, Ensemble traces)
    {
        var byTrial = spikes.GroupBy(spike => spike.Trial, (_, own) => own.ToArray()).ToArray();
        bool isRegular = RegularCv2 > Robust.Median(byTrial.SelectMany(own => own.Skip(2).Select((spike, k) =>
            2 * Math.Abs(spike.PeakMs - 2 * own[k + 1].PeakMs + own[k].PeakMs) / (spike.PeakMs - own[k].PeakMs))));
        ILookup<string, SampleSpan> spans = byTrial
            .SelectMany(own =>
            {
                double EndMs(int k) => isRegular && k + 1 < own.Length && own[k + 1].PeakMs - own[k].PeakMs < SameTrainMs
                    ? own[k + 1].PeakMs
                    : own[k].PeakMs + AfterSpikeMs;
                return SampleSpan.Merge(own.Select((spike, k) => SampleSpan.Between(traces.Samples, spike.OnsetMs, EndMs(k))))
                    .Select(span => (own[0].Trial, Span: span));
            })
            .ToLookup(each => each.Trial, each => each.Span);
        double samples = traces.Trials.Sum(trial => spans[trial.Id].Sum(span => (double)span.Length));
        return new Firing(spans, isRegular && samples > MostShare * traces.TrialCount * traces.Samples.Count);
    }

    /// <summary>
    /// A step that makes a cell fire holds it near threshold throughout, where its channels are as loud as events.
    /// </summary>
    public List<Stretch> Subthreshold(List<Stretch> stretches, Ensemble traces)
    {
        // A mask starts this long before the foot of a spike at most.
        const double MarginMs = 5;
        string[] ids = [.. traces.Trials.Select(trial => trial.Id)];
        return stretches.FindAll(stretch => !Spans[ids[stretch.Trial]].Any(span =>
            traces.Samples[span.First] < stretch.Bins.EndMs + MarginMs
                && traces.Samples[span.End] > stretch.Bins.StartMs - MarginMs));
    }
}
