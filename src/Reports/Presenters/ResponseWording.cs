using RecordingPipeline.Analytics.Release;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Stages.Evoked;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The sentences about evoked responses.</summary>
internal static class ResponseWording
{
    public static string NameOf(Connection connection) =>
        !connection.IsConnected ? "Response" : connection.Responses.Sign > 0 ? "EPSP" : "IPSP";

    public static string Percent(double share) => Numbers.WithUnit(Numbers.Stated(Math.Round(100 * share)), "%");

    public static string Mv(double mv, int digits = 3) => Numbers.WithUnit(Numbers.Rounded(mv, digits), "mV");

    public static string Headline(Connection connection)
    {
        if (!connection.IsConnected)
        {
            return "There is no sign of a connection, where a mean first response of more than "
                + $"{Mv(connection.Responses.Connection.DetectionLimitMv, 2)} would have been found.";
        }

        AmplitudeSummary first = connection.First.Amplitude;
        double[] timesMs = connection.Protocols[0].Protocol.StimuliMs;
        Plasticity ratios = connection.Protocols[0].Plasticity;
        string cv = double.IsFinite(first.Cv) ? $"CV {Numbers.Rounded(first.Cv, 2)}, " : "";
        string amplitude = $"The {(timesMs.Length > 1 ? "first " : "")}{NameOf(connection)} averages "
            + $"{Mv(connection.Responses.Sign * first.MeanMv.Value)} ({cv}{Percent(first.FailureShare)} failures)";
        string paired = ratios.PairedPulse is { Value: not double.NaN } ratio
            ? $", with a paired-pulse ratio of {Numbers.Rounded(ratio.Value, 2)} at {Interval(timesMs, 1)}."
            : ".";
        return amplitude + paired;
    }

    public static string? Details(Connection connection) =>
        connection.IsConnected ? Train(connection.Protocols[0].Plasticity, connection.Protocols[0].Protocol.StimuliMs) : null;

    public static string Methods(ResponsesResult result, Connection connection) => Phrases.Paragraph(
    [
        result.Found is null ? null
            : $"Stimuli were timed by {(result.TimesAreOnsets ? "the onsets of the mean response" : "their artefacts")}.",
        "A connection was tested for against amplitudes measured at times without a stimulus.",
        connection.Responses.Artefact is { } artefact
            ? $"An artefact of {Mv(artefact.HeightMv, 2)}, common to all stimuli, was subtracted from "
                + $"{Numbers.Time(artefact.Window.FromMs, 2)} to {Numbers.Time(artefact.Window.ToMs, 2)} after each."
            : null,
        connection.IsConnected
            ? "Each trial was fitted with copies of one response shape by generalised least squares under autoregressive noise, "
                + "which frees every amplitude from the baseline and earlier responses. Latency was taken at 5% of the peak. "
                + (connection.Failures.ThresholdMv is { } thresholdMv
                    ? $"Amplitudes below {Mv(thresholdMv, 2)} (2.5 SD of the noise) counted as failures, "
                    : "Failures were counted as twice the amplitudes of the wrong sign, ")
                + "CVs were corrected for noise, and ratios are those of mean amplitudes."
            : null,
    ]);

    private static string Interval(double[] timesMs, int stimulus) =>
        Numbers.Time(Math.Round(timesMs[stimulus] - timesMs[stimulus - 1]));

    private static string? Train(Plasticity ratios, double[] timesMs)
    {
        if (ratios.SteadyState is not { IsClosed: true } steady)
        {
            return null;
        }

        string change = steady.High < 1 ? "depresses to" : steady.Low > 1 ? "facilitates to" : "ends at";
        string recovery = ratios.Recovered is { IsClosed: true } recovered
            ? $", and is at {Percent(recovered.Value)} after a pause of {Interval(timesMs, timesMs.Length - 1)}"
            : "";
        return $"The train {change} {Percent(steady.Value)} of the first response{recovery}.";
    }
}
