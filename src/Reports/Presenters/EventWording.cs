using RecordingPipeline.Analytics.Events;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Stages.Events;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>What the events show and how they were found, in sentences.</summary>
internal static class EventWording
{
    public static string Noun(EventFamily family) => family.Sign > 0 ? "EPSP" : "IPSP";

    public static string? Headline(EventsResult result, Analysis analysis)
    {
        string[] counted = [.. result.Types.Select(type => Finding(type, result, analysis)).OfType<string>()];
        return counted.Length > 0 ? string.Join("; ", counted) + "."
            : result is { Events.Psps.Count: 0, AreFromQuietTimes: false, Types: [{ Family.Limit: { } limit }, ..] }
                ? $"No single event stands out, where one of {Millivolts(limit.NearlyAllMv)} would have been found."
            : null;
    }

    public static string? Methods(EventsResult result) => result.Events is null ? null : Phrases.Paragraph(
        $"Single events were found{(result.AreFromQuietTimes ? " in the quiet stretches" : "")} by matching pursuit in whitened "
        + "noise, with shapes and noise learnt from the recording and a threshold of "
        + $"{Numbers.Rounded(result.Types[0].Family.Threshold, 2)} standard deviations.",
        result.Types[0].Family.Totals is null ? null
            : "Events too small to see were counted by fitting shot noise, with gamma and lognormal sizes, to the histogram of "
            + "the matched filter's output, and the loss to overlap was measured by simulation.");

    private static string? Finding(EventType type, EventsResult result, Analysis analysis)
    {
        if (type.Family.Totals is not { } totals || !EventAnalysis.AreResolved(type.Family))
        {
            return null;
        }

        Parameter rate = (result.AreFromQuietTimes ? null : analysis.Parameters.GetValueOrDefault(ParameterKey.MeanRate(type.Name)))
            ?? totals.RateHz.Fitted("Hz");
        int digits = rate.Value < 100 ? 2 : 3;
        return $"{Numbers.Rounded(rate.Value, digits)} {Noun(type.Family)}s a second ({Numbers.Interval(rate.Low, rate.High, digits)})"
            + (result.AreFromQuietTimes ? " at quiet times" : "")
            + $", {Millivolts(analysis.Parameters[ParameterKey.EventAmplitude(type.Name)].Value)} on average"
            + (type.Family.DetectedHz.Value < 0.9 * totals.RateHz.Value
                ? $", of which {Words.Number(Math.Round(100 * type.Family.DetectedHz.Value / totals.RateHz.Value))}% can be seen singly"
                : "");
    }

    private static string Millivolts(double value) => Numbers.WithUnit(Numbers.Rounded(value, 2), "mV");
}
