using RecordingPipeline.Analytics.Events.Census;
using RecordingPipeline.Analytics.Events.Shapes;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Events;

/// <summary>All that single events show of a recording.</summary>
/// <param name="Psps">In order of trial and time.</param>
/// <param name="Families">The one that makes more of the signal comes first. The other is left out if it has no events.</param>
/// <param name="WatchedMs">The time that was searched, over all trials.</param>
/// <param name="MeanVoltageMv">In that time.</param>
/// <param name="MembraneMs">The time constant with which the events decay.</param>
internal sealed record EventAnalysis(
    IReadOnlyList<Psp> Psps, IReadOnlyList<EventFamily> Families, double WatchedMs, double MeanVoltageMv, LogEstimate MembraneMs)
{
    // A family is counted if it has this many events that noise could not give. Fewer may be artefacts.
    private const int FewestClear = 3;
    private const int FewestFound = 5;

    // A rate that is not known to within this factor is not a result.
    private const double WidestFactor = 3;

    // With less of the charge in the events found, the baseline would rest on the events inferred.
    private const double LeastFoundCharge = 0.72;

    // Faint events leave more charge unseen, but little of it if they are sparse. This much is within any baseline's wander.
    private const double SmallUnseenMv = 0.3;

    /// <summary>Null unless the events can be told apart well enough to subtract them.</summary>
    public EventBaseline? Baseline { get; init; }

    /// <summary>Null once they are reported.</summary>
    public Detection? Detection { get; init; }

    public static EventAnalysis Of(
        Ensemble ensemble, IReadOnlyList<Stretch> stretches, SearchPrior prior, CancellationToken cancellation)
    {
        Detection detection = EventDetector.Run(stretches, prior, cancellation);
        EventFamily[] families = [.. detection.Bank.Families.Select((_, index) => Describe(detection, index, cancellation))];

        // Where the commoner events cannot be told apart, those of the other sign may only make up for their misfits.
        IEnumerable<EventFamily> others = families.Skip(1).Where(family => family.Found > 0)
            .Select(family => AreResolved(families[0]) ? family : family with { Totals = null });
        PspFamily first = detection.Bank.Families[0];
        return new EventAnalysis(
            [.. detection.Psps.OrderBy(psp => psp.Trial).ThenBy(psp => psp.TimeMs)],
            [families[0], .. others],
            detection.WatchedMs,
            stretches.Sum(each => (double)FixedOrder.Sum<float>(each.VoltageMv))
                / stretches.Sum(each => (double)each.Bins.Count),
            new LogEstimate(first.Kinetics.MembraneMs, first.MembraneLogSd))
        {
            Detection = detection,
            Baseline = AreResolved(families[0])
                ? EventBaseline.Of(detection, [.. families.Select(family => 1 / family.Totals?.FoundChargeShare ?? 1)], ensemble)
                : null,
        };
    }

    /// <summary>
    /// Whether a family's events are far enough apart for their timing to be tested and their size to stand alone.
    /// </summary>
    public static bool AreResolved(EventFamily family) => family.Totals is { } totals
        && (totals.FoundChargeShare > LeastFoundCharge
            || (1 - totals.FoundChargeShare) * totals.RateHz.Value * totals.AreaMvMs.Value / 1000 < SmallUnseenMv);

    /// <summary>The traces on a steady level in place of a baseline, and without the events of the second family.</summary>
    public Ensemble Levelled(Ensemble ensemble, EventBaseline baseline, double levelMv) =>
        baseline.Level(ensemble, levelMv, Detection!);

    /// <summary>The same results, no longer holding on to the traces that were searched.</summary>
    public EventAnalysis Reported(EventBaseline? baseline) => this with { Detection = null, Baseline = baseline };

    private static EventFamily Describe(Detection detection, int index, CancellationToken cancellation)
    {
        PspFamily shapes = detection.Bank.Families[index];
        int found = detection.Of(index).Count();
        DetectionLimit? limit = index == 0 || found > 0 ? DetectionLimit.Of(detection, index, cancellation) : null;
        var family = new EventFamily(shapes.Sign, shapes.Threshold, detection.TrainsOf(index), limit)
        {
            ResolutionMs = 2.5 * shapes.Kinetics.WidthMs,
        };
        if (found < FewestFound || detection.ClearCount(index) < (index == 0 ? FewestClear : FewestFound))
        {
            return family;
        }

        var census = new EventCensus(detection, index, cancellation);
        return family with
        {
            Totals = census.RateLogSd * Tails.Normal95 < Math.Log(WidestFactor)
                ? EventTotals.Of(census, Math.Min(shapes.MembraneLogSd, 1))
                : null,
            Mean = MeanEvent.Of(detection, index),
        };
    }
}
