using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Events.Search;
using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Events.Census;

/// <summary>
/// Counts all the events of one family. Large ones are counted as found, and small ones inferred by <see cref="SmallEventFit"/>.
/// What that loses to overlap is found by indirect inference (Gourieroux, Monfort and Renault 1993): the population is adjusted
/// until a recording simulated from it, searched and counted in the same way, gives what the real one gave.
/// </summary>
internal sealed class EventCensus
{
    // An event is large if it is well clear of the threshold and in the upper half of those found. The law of the unseen
    // events then rests on their nearest neighbours in size, and not on giants that may be of another origin.
    private const double ClearSize = 9;

    // The simulation has this many events, or is this many times the recording, whichever comes first.
    private const double SimulatedEvents = 2500;
    private const double SimulatedLengths = 4;
    private const double LongestSimulationMs = 300_000;

    // Synaptic strengths are mostly found to be lognormal, and the dendrites multiply them by a further random factor.
    private const double LognormalOdds = 3;

    private const int MostRounds = 5;

    // An adjustment of the rate by less than this share is as much the simulation's chance as a bias.
    private const double Settled = 0.04;

    // The share of the correction for overlap that is doubted, since simulated shapes are the fitted ones and real ones not
    // quite.
    private const double OverlapDoubt = 0.2;

    // Where events merge into the noise, only cumulants count them. On cells with dendrites those err by about this much.
    private const double CumulantLogSd = 0.3;

    // Beyond this factor between all events and those that can be counted, the count hardly responds to the rate.
    private const double MostCorrection = 3;

    private readonly OutputHistogram histogram;
    private readonly (SmallEventFit Fit, double Weight)[] fits;
    private readonly EventPopulation counted;

    public EventCensus(Detection detection, int family, CancellationToken cancellation)
    {
        TemplateBank bank = detection.Bank;
        Match[] found = [.. detection.Of(family)];
        Found = found.Length;
        double totalSize = found.Sum(match => match.Size);
        (PeakPerSize, AreaPerSize) = (found.Sum(bank.PeakOf) / totalSize, found.Sum(bank.AreaOf) / totalSize);
        histogram = new OutputHistogram(bank, family, Math.Max(ClearSize, Robust.Median(found.Select(match => match.Size)))).Of(
        [
            .. detection.Fits.Select(fit =>
                new Searched(bank.Filter.OfTrace(fit.WithoutRelaxation()), fit.Matches, fit.Stretch.Watched)),
        ]);

        var lognormal = new SmallEventFit(histogram, SizeLaw.Lognormal);
        var gamma = new SmallEventFit(histogram, SizeLaw.Gamma, lognormal);
        double gammaWeight = 1 / (1 + LognormalOdds * Math.Exp((gamma.Deviance - lognormal.Deviance) / 2));
        fits = [(lognormal, 1 - gammaWeight), (gamma, gammaWeight)];
        Law = gammaWeight > 0.5 ? SizeLaw.Gamma : SizeLaw.Lognormal;
        Population = counted = EventPopulation.Of(histogram, fits);
        Calibrate(detection, family, cancellation);
        FoundChargeShare = totalSize / (Population.RatePerMs * Population.MeanSize * histogram.DurationMs);
    }

    public EventPopulation Population { get; private set; }

    /// <summary>The size law that fits the small events better.</summary>
    public SizeLaw Law { get; }

    public int Found { get; }

    /// <summary>The share of all the events' charge that is in those found.</summary>
    public double FoundChargeShare { get; }

    /// <summary>In mV, for an event of one standard deviation of the noise.</summary>
    public double PeakPerSize { get; }

    /// <summary>In mV ms, likewise.</summary>
    public double AreaPerSize { get; }

    /// <summary>
    /// The standard error of the logarithm of the rate that comes of inferring events, under either law. The mean size has the
    /// same with the other sign, since the events' total charge is much better known than their number.
    /// </summary>
    public double UnseenLogSd { get; private set; }

    /// <summary>The peaks that the search finds in a recording of the population, in mV, and how long that is.</summary>
    public (double[] PeaksMv, double DurationMs) Simulated { get; private set; }

    public double RateLogSd => Math.Sqrt(UnseenLogSd * UnseenLogSd + 1.0 / Found);

    public double SizeLogSd => Math.Sqrt(UnseenLogSd * UnseenLogSd + Population.Cv * Population.Cv / Found);

    private double FoundPerMs => Found / histogram.DurationMs;

    private void Calibrate(Detection detection, int family, CancellationToken cancellation)
    {
        TemplateBank bank = detection.Bank;
        var pursuit = new Pursuit(bank, detection.Misfit);
        double longestMs = Math.Min(SimulatedLengths * histogram.DurationMs, LongestSimulationMs);
        double correction = 0, elasticity = 1;
        for (int round = 0; round < MostRounds && correction < Math.Log(MostCorrection); round++)
        {
            double simulatedMs = Math.Min(longestMs, Math.Max(SimulatedEvents / Population.RatePerMs, 1000));
            Searched simulated = Population.Simulate(bank, family, pursuit, simulatedMs, cancellation);
            OutputHistogram again = histogram.Of([simulated]);
            Simulated = ([.. simulated.Counted.Where(match => bank.FamilyOf(match) == family).Select(bank.PeakOf)], simulatedMs);
            var recounted = EventPopulation.Of(
                again, [.. fits.Select(each => (new SmallEventFit(again, each.Fit.Law, each.Fit), each.Weight))]);

            // A count with a dead time grows as the rate to the power of the share that it counts.
            elasticity = Math.Clamp(recounted.RatePerMs / Population.RatePerMs, 0.4, 1);
            double byCount = Math.Log(FoundPerMs * simulatedMs / Math.Max(Simulated.PeaksMv.Length, 1)) / elasticity;

            // The count corrects the events above the threshold. Of those below it says nothing that the fit has not used.
            // The share is of the whole correction: taken of each round's remainder, it would let the rate creep on.
            double seen = Population.ShareAbove(bank.Families[family].Threshold);
            double change = Math.Clamp(seen * (correction + byCount) - correction, -1, 1);
            double charge = counted.RatePerMs * counted.MeanSize / (recounted.RatePerMs * recounted.MeanSize);
            Population = counted.With(
                Population.RatePerMs * Math.Exp(change),
                Population.MeanSize * charge / Math.Exp(change),
                Population.Cv * counted.Cv / recounted.Cv,
                Math.Min(Population.NoiseSd * counted.NoiseSd / recounted.NoiseSd, 1.05));
            correction = Math.Log(Population.RatePerMs / counted.RatePerMs);
            if (Math.Abs(change) < Settled)
            {
                break;
            }
        }

        double merged = Math.Max(1 - FoundPerMs / Population.RatePerMs, 0) * Math.Max(1 - counted.NoiseSd * counted.NoiseSd, 0);
        UnseenLogSd = correction < Math.Log(MostCorrection)
            ? double.Hypot(double.Hypot(InferenceLogSd(), OverlapDoubt * correction) / elasticity, CumulantLogSd * merged)
            : double.PositiveInfinity;
    }

    /// <summary>
    /// Within each law and between them (Buckland, Burnham and Augustin 1997), less the error of any Poisson count.
    /// </summary>
    private double InferenceLogSd()
    {
        double small = fits.Sum(each => each.Weight * each.Fit.RatePerMs);
        double within = fits.Sum(each => each.Weight * each.Fit.LogRateVariance * Math.Pow(each.Fit.RatePerMs, 2));
        double between = fits.Sum(each => Math.Sqrt(each.Weight) * Math.Pow(each.Fit.RatePerMs - small, 2));
        return Math.Sqrt(Math.Max(within - small / histogram.DurationMs, within / 10) + between) / counted.RatePerMs;
    }
}
