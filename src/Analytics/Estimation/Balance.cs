using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Passive;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>How inhibition stands to excitation. The first two are null unless both conductances show a response.</summary>
/// <param name="DelayMs">
/// From when excitation is halfway up its largest response to when inhibition is halfway up its own.
/// </param>
/// <param name="PeakRatio">The height of inhibition's response over that of excitation's, each above its level before.</param>
/// <param name="MeanRatio">Of the conductances averaged over time. Null unless excitation is surely above zero.</param>
internal sealed record Balance(Measured? DelayMs, Measured? PeakRatio, Measured? MeanRatio)
{
    /// <summary>The highest of a few dozen independent values of noise stays under this many standard errors.</summary>
    private const double LeastResponseErrors = 5;

    /// <summary>
    /// Inhibition belongs to a response of excitation if it peaks within this time of it, or its width if longer.
    /// </summary>
    private const double LeastReachMs = 50;

    public static Balance Of(
        SmoothedConductance excitation, SmoothedConductance inhibition, ModelShifts ofExcitation, ModelShifts ofInhibition)
    {
        TimeGrid times = new[] { excitation.Estimate.Times, inhibition.Estimate.Times }.MinBy(grid => grid.StepMs);
        double[] Plus(double[] values, Curve change, double factor = 1) =>
            [.. change.LinearOn(times).Zip(values, (added, value) => value + factor * added)];

        // Smoothing flattens a peak and brings its rise forward, so its bias is taken out first.
        double[] excited = Plus(excitation.Estimate.CubicOn(times), excitation.Bias, -1);
        double[] inhibited = Plus(inhibition.Estimate.CubicOn(times), inhibition.Bias, -1);
        Features own = Features.Of(times, excited, inhibited);
        Features Changed(Curve first, Curve second) => Features.Of(times, Plus(excited, first), Plus(inhibited, second));
        Features[] sampled = [.. excitation.Errors.Zip(inhibition.Errors, Changed)];
        Features[] shifted = [.. ofExcitation.Shifts.Zip(ofInhibition.Shifts, Changed)];
        Features smooth = Changed(excitation.Bias, inhibition.Bias);

        double Sampling(Func<Features, double> value) => Robust.RootMeanSquare(sampled.Select(one => value(one) - value(own)));
        Measured Measure(Func<Features, double> value)
        {
            double Reach(int sign) => shifted.Select(one => sign * (value(one) - value(own))).Where(change => change > 0)
                .Aggregate(0.0, double.Hypot);
            double sampling = Tails.Student95(sampled.Length - 1) * Sampling(value);
            double smoothing = value(smooth) - value(own);
            return new Measured(value(own), double.Hypot(double.Hypot(sampling, smoothing), Math.Max(Reach(1), Reach(-1))));
        }

        bool Responds(SmoothedConductance conductance, Response response) =>
            double.IsFinite(response.HalfRiseMs) && response.HeightNs > LeastResponseErrors * TypicalError(conductance);
        bool bothRespond = Responds(excitation, own.Excitation) && Responds(inhibition, own.Inhibition);

        // A delay less certain than the reach may have paired the wrong responses.
        Measured delay = Measure(one => one.Inhibition.HalfRiseMs - one.Excitation.HalfRiseMs);
        return new Balance(
            bothRespond && delay.Margin < LeastReachMs ? delay : null,
            bothRespond ? Measure(one => one.Inhibition.HeightNs / one.Excitation.HeightNs) : null,
            own.MeanExcitationNs > LeastResponseErrors * Sampling(one => one.MeanExcitationNs)
                ? Measure(one => one.MeanInhibitionNs / one.MeanExcitationNs)
                : null);
    }

    /// <summary>The standard error at most times, which is that without the response.</summary>
    private static double TypicalError(SmoothedConductance conductance) =>
        Robust.SdPerMedianDeviation * Robust.Median(conductance.Errors.SelectMany(error => error.Values).Select(Math.Abs));

    private sealed record Features(Response Excitation, Response Inhibition, double MeanExcitationNs, double MeanInhibitionNs)
    {
        public static Features Of(TimeGrid times, double[] excited, double[] inhibited)
        {
            Response first = Response.Within(times, excited, 0, excited.Length);
            int reach = (int)(Math.Max(LeastReachMs, first.WidthMs) / times.StepMs);
            Response second =
                Response.Within(
                    times, inhibited, Math.Max(0, first.Peak - reach), Math.Min(excited.Length, first.Peak + reach + 1));
            return new Features(first, second, excited.Average(), inhibited.Average());
        }
    }

    /// <summary>The time of half rise is NaN if the trace starts above that.</summary>
    private sealed record Response(int Peak, double HeightNs, double HalfRiseMs, double WidthMs)
    {
        public static Response Within(TimeGrid times, double[] values, int first, int end)
        {
            int peak = Array.IndexOf(values, values[first..end].Max(), first);
            double midway = (values[peak] + values[..(peak + 1)].Min()) / 2;
            double level = Robust.Median(values[..(peak + 1)].Where(value => value <= midway));
            double half = (level + values[peak]) / 2;
            int below = Array.FindLastIndex(values, peak, value => value < half);
            int fallen = Array.FindIndex(values, peak, value => value < half);
            double halfRiseMs =
                below < 0
                    ? double.NaN : times[below] + times.StepMs * (half - values[below]) / (values[below + 1] - values[below]);
            return new Response(
                peak, values[peak] - level, halfRiseMs, times.StepMs * ((fallen < 0 ? values.Length : fallen) - below));
        }
    }
}
