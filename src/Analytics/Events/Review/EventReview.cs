using RecordingPipeline.Analytics.Events.Search;
using RecordingPipeline.Analytics.Events.Shapes;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Events.Review;

/// <summary>
/// Applies a person's decisions to the events that were found. The search and the count of unseen events are not repeated, so
/// the same review gives the same events, and one edit moves a result by no more than one event's worth.
/// </summary>
internal static class EventReview
{
    // As many as the search needs before it counts a family.
    private const int FewestCounted = 5;

    /// <returns>The reviewed events, and the outcome of each edit.</returns>
    public static (EventAnalysis Events, EditOutcome[] Outcomes) Apply(
        EventAnalysis events, Ensemble ensemble, IReadOnlyList<ReviewEdit> edits)
    {
        Detection found = WithFamiliesFor(events.Detection!, edits);
        var outcomes = new EditOutcome[edits.Count];
        Array.Fill(outcomes, new EditOutcome(EditFate.NotSearched));
        Detection reviewed = found with { Fits = [.. found.Fits.Select(fit => Edit(found, fit, edits, outcomes))] };
        if (outcomes.All(outcome => outcome.Fate != EditFate.Done))
        {
            return (events, outcomes);
        }

        Psp[] psps = [.. reviewed.Psps.OrderBy(psp => psp.Trial).ThenBy(psp => psp.TimeMs)];
        IEnumerable<Psp> Done(ReviewAction action) =>
            outcomes.Where((_, k) => edits[k].Action == action).Select(outcome => outcome.Event).OfType<Psp>();
        EventFamily Revised(PspFamily shapes, int index)
        {
            double[] Peaks(IEnumerable<Psp> some) => [.. some.Select(psp => psp.AmplitudeMv * shapes.Sign).Where(mv => mv > 0)];
            EventFamily family = events.Families.FirstOrDefault(each => each.Sign == shapes.Sign)
                ?? new(shapes.Sign, shapes.Threshold, [], null);
            bool isCounted = Peaks(psps).Length >= FewestCounted;
            return family with
            {
                Trains = reviewed.TrainsOf(index),
                Mean = isCounted && family.Mean is not null ? MeanEvent.Of(reviewed, index) : null,
                Totals = !isCounted || family.Totals is null ? null
                    : new ReviewedTotals(family, Peaks(events.Psps), events.WatchedMs)
                        .After(Peaks(psps), Peaks(Done(ReviewAction.Reject)), Peaks(Done(ReviewAction.Add))),
            };
        }

        EventFamily[] families = [.. reviewed.Bank.Families.Select(Revised)];
        return (events with
        {
            Psps = psps,
            Families = [families[0], .. families.Skip(1).Where(family => family.Found > 0)],
            Detection = reviewed,
            Baseline = EventAnalysis.AreResolved(families[0])
                ? EventBaseline.Of(reviewed, [.. families.Select(family => 1 / family.Totals?.FoundChargeShare ?? 1)], ensemble)
                : null,
        }, outcomes);
    }

    /// <summary>A sign that the search dropped gets typical shapes. The other templates keep their indices.</summary>
    private static Detection WithFamiliesFor(Detection detection, IReadOnlyList<ReviewEdit> edits)
    {
        TemplateBank bank = detection.Bank;
        if (bank.Families is not [var only] || !edits.Any(edit => edit.Action == ReviewAction.Add && edit.Sign == -only.Sign))
        {
            return detection;
        }

        var other = PspFamily.Typical(-only.Sign, only.Kinetics.MembraneMs, only.Threshold);
        return detection with { Bank = new TemplateBank([only, other], bank.Filter, bank.BinMs) };
    }

    private static StretchFit Edit(Detection found, StretchFit fit, IReadOnlyList<ReviewEdit> edits, EditOutcome[] outcomes)
    {
        var (trial, bins, _) = fit.Stretch;
        var (first, end) = fit.Stretch.Watched;
        int[] own = [.. Enumerable.Range(0, edits.Count).Where(k =>
            edits[k].Trial == trial && edits[k].TimeMs > bins[first] - bins.StepMs / 2 && edits[k].TimeMs < bins[end])];
        if (own.Length == 0)
        {
            return fit;
        }

        EditOutcome Done(Match match) =>
            new(EditFate.Done, (found with { Fits = [fit with { Matches = [match] }] }).Psps.Single());

        // Rejections come first, so that an event can be moved.
        var stretch = new EditedStretch(fit, found.Bank);
        foreach (int k in own.Where(k => edits[k].Action == ReviewAction.Reject))
        {
            outcomes[k] = stretch.Reject(edits[k].TimeMs, edits[k].Sign) is { } match ? Done(match) : new(EditFate.NoEventThere);
        }

        List<(int Edit, Match Match)> added = [];
        foreach (int k in own.Where(k => edits[k].Action == ReviewAction.Add).OrderBy(k => edits[k].TimeMs))
        {
            int family = edits[k].Sign == -found.Bank.Families[0].Sign ? 1 : 0;
            bool isNew = stretch.Nearest(edits[k].TimeMs, found.Bank.Families[family].Sign) is null;
            outcomes[k] = new(isNew ? EditFate.NoDeflection : EditFate.AlreadyFound);
            if (isNew && stretch.Add(edits[k].TimeMs, family) is { } match)
            {
                added.Add((k, match));
            }
        }

        added.ForEach(each => outcomes[each.Edit] = Done(stretch.Current(each.Match)));
        return stretch.ToFit();
    }
}
