using MathNet.Numerics.Distributions;
using RecordingPipeline.Analytics.Comparing;
using RecordingPipeline.Analytics.Events.Census;
using RecordingPipeline.Analytics.Events.Timing;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Events;

/// <summary>What a recording shows of its events of one sign.</summary>
/// <param name="Sign">1 if they depolarise, -1 if they hyperpolarise.</param>
/// <param name="Threshold">The score that they needed.</param>
/// <param name="Trains">Their onsets.</param>
/// <param name="Limit">Null if it could not be measured.</param>
internal sealed record EventFamily(int Sign, double Threshold, IReadOnlyList<EventTrain> Trains, DetectionLimit? Limit)
{
    public int Found => Trains.Sum(train => train.TimesMs.Length);

    /// <summary>All of them, seen or not. Null if too few stand out to show that there are any, or too many to count.</summary>
    public EventTotals? Totals { get; init; }

    /// <summary>Null if too few stand out.</summary>
    public MeanEvent? Mean { get; init; }

    /// <summary>The lag within which two of them may be found as one.</summary>
    public double ResolutionMs { get; init; }

    /// <summary>One compartment's kinetics stand for a mix of near and far events, and are good to about 10% at best.</summary>
    public double KineticsLogSd => Math.Sqrt(0.1 * 0.1 + 1.0 / Found);

    public (double Value, double Low, double High) DetectedHz => CountedHz(Found, Trains.Sum(train => train.DurationMs));

    /// <summary>With the exact Poisson interval (Garwood 1936).</summary>
    public static (double Value, double Low, double High) CountedHz(int count, double durationMs)
    {
        double End(double shape, double share) => 1000 * Gamma.InvCDF(shape, 1, share) / durationMs;
        return (1000 * count / durationMs, count == 0 ? 0 : End(count, 0.025), End(count + 1, 0.975));
    }

    /// <summary>Empty if there are too few events.</summary>
    public TestOutcome[] TimingOutcomes() => Found < TimingTests.FewestEvents
        ? []
        : [.. new[] { TimingTests.Clustering(Trains, ResolutionMs), TimingTests.Steadiness(Trains) }.OfType<TestOutcome>()];
}

/// <summary>
/// The whole population of one family's events, in the time that was searched and at the potential that it had.
/// </summary>
/// <param name="RateHz">Of all of them.</param>
/// <param name="PeakMv">The mean, without its sign.</param>
/// <param name="AreaMvMs">The mean integral of one, without its sign.</param>
/// <param name="Cv">Of their sizes.</param>
/// <param name="Law">The law that fits the small ones better.</param>
/// <param name="FoundChargeShare">The share of their charge that is in those found.</param>
internal sealed record EventTotals(
    LogEstimate RateHz, LogEstimate PeakMv, LogEstimate AreaMvMs, LogEstimate Cv, SizeLaw Law, double FoundChargeShare)
{
    // The peak of a matched shape, and the spread of sizes after noise and overlap, are good to about this on cells with
    // dendrites.
    private const double PeakLogSd = 0.025;
    private const double CvSd = 0.04;

    /// <summary>The rate of all events in Hz, by their peak in mV.</summary>
    public IReadOnlyList<(double PeakMv, double RateHz)> ByPeak { get; private init; } = [];

    /// <summary>The same for the events that the search finds in a recording simulated from those.</summary>
    public IReadOnlyList<(double PeakMv, double RateHz)> PredictedFound { get; private init; } = [];

    /// <param name="census">Of the family.</param>
    /// <param name="membraneLogSd">The error of the time constant of their decay, which their area shares.</param>
    public static EventTotals Of(EventCensus census, double membraneLogSd)
    {
        EventPopulation all = census.Population;
        var size = new LogEstimate(all.MeanSize, census.SizeLogSd);

        // Missing a share of the events, all small, would lower 1 + cv^2 by that share.
        double squared = all.Cv * all.Cv;
        double cvLogSd = Math.Min(census.UnseenLogSd * (1 + squared) / (2 * squared), 0.4);
        return new(
            new LogEstimate(1000 * all.RatePerMs, census.RateLogSd),
            size.Widened(PeakLogSd) * census.PeakPerSize,
            size.Widened(membraneLogSd) * census.AreaPerSize,
            new LogEstimate(all.Cv, cvLogSd).Widened(Math.Sqrt((0.5 + 2 * squared) / census.Found))
                .Widened(Math.Min(CvSd / all.Cv, 1)),
            census.Law,
            census.FoundChargeShare)
        {
            ByPeak = [.. all.Classes.Select(each => (each.Size * census.PeakPerSize, 1000 * each.PerMs))],
            PredictedFound = [.. census.Simulated.PeaksMv.Select(peakMv => (peakMv, 1000 / census.Simulated.DurationMs))],
        };
    }
}
