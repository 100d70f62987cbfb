using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Events;

/// <summary>An unbroken part of one trial, averaged in bins, in which events are looked for.</summary>
/// <param name="Trial">Its index among the ensemble's trials.</param>
/// <param name="Bins">The time at which each bin starts.</param>
/// <param name="VoltageMv">None is missing.</param>
internal sealed record Stretch(int Trial, TimeGrid Bins, float[] VoltageMv)
{
    // Bins of this width still resolve the rise of the fastest potentials.
    private const double WantedBinMs = 0.5;

    private const double ShortestMs = 60;

    // An onset needs some baseline before it and its rise after it. Beside a spike or a step it needs more, to be told from them.
    private const double LeadMs = 2;
    private const double TrailMs = 8;
    private const double DisturbedMs = 15;

    // A change of current within one bin that is this large, and this share of the current's range, is an edge.
    private const double LeastEdgePa = 2;
    private const double LeastEdgeShare = 0.02;

    // The electrode's transient, and the amplifier's filter, reach this far from an edge.
    private const double EdgeMs = 1.5;

    /// <summary>Null if the current is steady within it.</summary>
    public float[]? CurrentPa { get; init; }

    public double MeanCurrentPa { get; init; }

    /// <summary>Whether it begins after a spike, an artefact or an edge of the current, from which Vm relaxes.</summary>
    public bool FollowsDisturbance { get; init; }

    public bool PrecedesDisturbance { get; init; }

    /// <summary>The bins in which an onset counts.</summary>
    public SampleSpan Watched => new(
        Samples.In(FollowsDisturbance ? DisturbedMs : LeadMs, Bins.StepMs),
        Bins.Count - Samples.In(PrecedesDisturbance ? DisturbedMs : TrailMs, Bins.StepMs));

    public double WatchedMs => Watched.Length * Bins.StepMs;

    /// <summary>Cuts the trials at masked samples and at edges of the current.</summary>
    /// <param name="ensemble">The trials.</param>
    /// <param name="spansOf">The parts of a trial to take, by its index.</param>
    /// <param name="disturbed">More samples to treat as masked, by the trial's id.</param>
    public static List<Stretch> Of(
        Ensemble ensemble, Func<int, IEnumerable<SampleSpan>> spansOf, ILookup<string, SampleSpan>? disturbed = null)
    {
        TimeGrid samples = ensemble.Samples;
        int perBin = Samples.In(WantedBinMs, samples.StepMs);
        var bins = new TimeGrid(samples.StartMs - samples.StepMs / 2, perBin * samples.StepMs, samples.Count / perBin);
        List<Stretch> stretches = [];
        int index = 0;
        foreach (Condition condition in ensemble.Conditions)
        {
            float[]? currentPa = condition.CurrentPa.Length == 1 ? null : Samples.Binned(condition.CurrentPa, perBin);
            List<SampleSpan> edges = currentPa is null ? [] : Edges(currentPa, bins.StepMs);
            foreach (Trial trial in condition.Trials)
            {
                float[] voltageMv = Samples.Binned(trial.VoltageMv, perBin);
                foreach (var (first, end) in edges.Concat(
                    (disturbed?[trial.Id] ?? []).Select(span => new SampleSpan(span.First / perBin, span.End / perBin))))
                {
                    voltageMv.AsSpan(first..end).Fill(float.NaN);
                }

                stretches.AddRange(spansOf(index)
                    .SelectMany(span => Unbroken(voltageMv, span.First / perBin, Math.Min(span.End / perBin, bins.Count)))
                    .Where(run => run.Length * bins.StepMs >= ShortestMs)
                    .Select(run => Cut(index, bins, voltageMv, currentPa, condition.CurrentPa[0], run)));
                index++;
            }
        }

        return stretches;
    }

    /// <summary>In equal parts of at most this many bins.</summary>
    public IEnumerable<Stretch> Split(int mostBins)
    {
        int parts = (Bins.Count + mostBins - 1) / mostBins;
        int Edge(int part) => (int)((long)part * Bins.Count / parts);
        return parts == 1 ? [this] : Enumerable.Range(0, parts).Select(part =>
            Cut(Trial, Bins, VoltageMv, CurrentPa, MeanCurrentPa, new SampleSpan(Edge(part), Edge(part + 1))) with
            {
                FollowsDisturbance = FollowsDisturbance && part == 0,
                PrecedesDisturbance = PrecedesDisturbance && part == parts - 1,
            });
    }

    private static Stretch Cut(int trial, TimeGrid bins, float[] voltageMv, float[]? currentPa, double steadyPa, SampleSpan run)
    {
        float[]? current = currentPa?[run.First..run.End];
        return new Stretch(trial, new TimeGrid(bins[run.First], bins.StepMs, run.Length), voltageMv[run.First..run.End])
        {
            CurrentPa = current is not null && current.AsSpan().ContainsAnyExcept(current[0]) ? current : null,
            MeanCurrentPa = current is null ? steadyPa : Samples.Mean(current),
            FollowsDisturbance = run.First > 0 && float.IsNaN(voltageMv[run.First - 1]),
            PrecedesDisturbance = run.End < bins.Count && float.IsNaN(voltageMv[run.End]),
        };
    }

    /// <summary>
    /// An edge stands alone. A current that keeps changing as fast, such as noise, is left to the fit of the trend.
    /// </summary>
    private static List<SampleSpan> Edges(float[] currentPa, double binMs)
    {
        var (low, high) = Samples.Range(currentPa);
        double Change(int bin) => Math.Abs(currentPa[bin + 1] - currentPa[bin]);
        IEnumerable<int> bins = Enumerable.Range(0, Math.Max(currentPa.Length - 1, 0));
        double least =
            Math.Max(Math.Max(LeastEdgePa, LeastEdgeShare * (high - low)), 5 * Robust.Quantile(bins.Select(Change), 0.9));
        int margin = Samples.In(EdgeMs, binMs);
        return SampleSpan.Merge(
            bins.Where(bin => Change(bin) > least).Select(bin =>
                new SampleSpan(bin, bin + 1).Widen(1, margin, currentPa.Length)));
    }

    private static IEnumerable<SampleSpan> Unbroken(float[] values, int first, int end)
    {
        for (int bin = first; bin <= end; bin++)
        {
            if (bin == end || float.IsNaN(values[bin]))
            {
                yield return new SampleSpan(first, bin);
                first = bin + 1;
            }
        }
    }
}
