using RecordingPipeline.Analytics.Events;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Stages.Events;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>What the events show and how they were found, in sentences.</summary>
internal static class EventWording
{
    // Nearer than this, the two rates are the same to two digits or within their counting error.
    private const double NearlyAll = 0.97;

    public static string Noun(EventFamily family) => family.Sign > 0 ? "EPSP" : "IPSP";

    public static string Millivolts(double value) => Numbers.WithUnit(Numbers.Rounded(value, 2), "mV");

    /// <summary>Whether single events, or their absence, are all that can be said of the input.</summary>
    public static bool AreSufficient(Analysis analysis) => analysis.Find<EventsResult>() is { Events: not null } result
        && (result.GaveModel || !analysis.HasRate());

    public static string? Headline(EventsResult result, Analysis analysis)
    {
        // Responses and states have their own rates for the quiet times, and a second figure would only confuse.
        if (result is not { Events: { } events, AreFromQuietTimes: false })
        {
            return null;
        }

        string[] counted = [.. result.Types.Select(type => Finding(type, analysis)).OfType<string>()];
        if (counted.Length > 0)
        {
            return string.Join(", and ", counted) + ".";
        }

        string within = $"in {Numbers.Time(events.WatchedMs, 2)}";
        return events.Psps.Count > 0
            ? $"{Words.Count(events.Psps.Count, "single event")} {(events.Psps.Count == 1 ? "stands" : "stand")} out {within}"
                + (analysis.HasRate() ? "." : ", from which no rate can be told.")
            : $"No synaptic event stands out {within}" + (result.Types is [{ Family.Limit: { } limit }, ..]
                ? $", where one of {Millivolts(limit.NearlyAllMv)} would have been found."
                : ".");
    }

    /// <summary>How many of those that the headline counts were seen.</summary>
    public static string Details(EventsResult result, Analysis analysis) => analysis.Kind != RecordingKind.Spontaneous
        ? ""
        : Phrases.Paragraph(result.Types.Select(type => type.Family).Where(EventAnalysis.AreResolved).Select(family =>
            $"{Words.Count(family.Found, Noun(family))} were seen singly, {Numbers.Rounded(family.DetectedHz.Value, 2)} a second"
            + (family.DetectedHz.Value < NearlyAll * family.Totals!.RateHz.Value
                ? "; the rate and size also count those too small or too close together to see."
                : ".")));

    /// <summary>Null unless the verdict is one on these events.</summary>
    public static string? VerdictClause(EventsResult result, Comparison? comparison) => !result.GaveModel ? null
        : comparison switch
        {
            { Verdict: Verdict.Consistent } => ", timed as independent events",
            { Verdict: Verdict.Inconsistent } => comparison.Tests.MinBy(test => test.PValue) switch
            {
                { Name: "clustering", Departure: > 0 } => ", in bursts rather than as independent events",
                { Name: "clustering" } => ", timed more regularly than independent events",
                { Name: "steadiness" } => ", at a rate that changes",
                _ => null,
            },
            { Tests.Count: 0 } => ", too few to test their timing",
            _ => null,
        };

    public static string? Methods(EventsResult result) => result.Events is null ? null : Phrases.Paragraph(
        $"Single events were found{(result.AreFromQuietTimes ? " in the quiet stretches" : "")} by matching pursuit in whitened "
        + "noise, with shapes and noise learnt from the recording and a threshold of "
        + $"{Numbers.Rounded(result.Types[0].Family.Threshold, 2)} standard deviations.",
        result.Types[0].Family.Totals is null ? null
            : "Events too small to see were counted by fitting shot noise, with gamma and lognormal sizes, to the histogram of "
            + "the matched filter's output, and the loss to overlap was measured by simulation.");

    private static string? Finding(EventType type, Analysis analysis)
    {
        if (type.Family.Totals is not { } totals || !EventAnalysis.AreResolved(type.Family))
        {
            return null;
        }

        Parameter rate =
            analysis.Parameters.GetValueOrDefault(ParameterKey.MeanRate(type.Name)) ?? totals.RateHz.Fitted("Hz");
        double amplitudeMv = analysis.Parameters[ParameterKey.EventAmplitude(type.Name)].Value;
        return $"{rate.Quoted($" {Noun(type.Family)}s a second")}, {Millivolts(amplitudeMv)} on average";
    }
}
