using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Events.Search;
using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Events.Census;

/// <summary>
/// Counts all the events of one family. Large ones are counted as found, and small ones inferred by <see cref="SmallEventFit"/>.
/// What that loses to overlap is found by indirect inference (Gourieroux, Monfort and Renault 1993): the population is adjusted
/// until a recording simulated from it, searched and counted in the same way, gives what the real one gave.
/// </summary>
/// <param name="Population">The estimate.</param>
/// <param name="Law">The size law that fits the small events better.</param>
/// <param name="UnseenLogSd">
/// The standard error of the logarithm of the rate that comes of inferring events, under either law. The mean size has the same
/// with the other sign, since the events' total charge is much better known than their number.
/// </param>
/// <param name="Found">The number of events found.</param>
/// <param name="Simulated">What the search finds in a recording of that population.</param>
internal sealed record EventCensus(EventPopulation Population, SizeLaw Law, double UnseenLogSd, int Found, Searched Simulated)
{
    // An event is large if it is far clear of the threshold, and in the upper part of those found. The law of the unseen
    // events then rests on their nearest neighbours in size, and not on giants that may be of another origin.
    private static readonly double ClearScore = Knob.Of("CLEAR", 9);
    private static readonly double MediansToCut = Knob.Of("MED", 1.2);

    // The simulation has this many events, or is this many times the recording, whichever comes first.
    private const double SimulatedEvents = 2500;
    private const double SimulatedLengths = 4;
    private const double LongestSimulationMs = 300_000;

    private const int MostRounds = 5;

    // An adjustment of the rate by less than this share is as much the simulation's chance as a bias.
    private const double Settled = 0.04;

    // The share of the correction for overlap that is doubted, since simulated shapes are the fitted ones and real shapes not quite.
    private const double OverlapDoubt = 0.2;

    // Beyond this factor between all events and those that can be counted, the count hardly responds to the rate.
    private const double MostCorrection = 3;

    public double RateLogSd => Math.Sqrt(UnseenLogSd * UnseenLogSd + 1.0 / Found);

    public double AreaLogSd => Math.Sqrt(UnseenLogSd * UnseenLogSd + Population.Cv * Population.Cv / Found);

    public static EventCensus Of(Detection detection, int family, CancellationToken cancellation)
    {
        TemplateBank bank = detection.Bank;
        double[] areas = [.. detection.Of(family).Select(bank.AreaOf)];
        double clearArea = ClearScore / bank.MeanOver(family, template => template.SizePerArea);
        double visibleArea = clearArea * bank.Families[family].Threshold / ClearScore;
        var empty = new OutputHistogram(bank, family, Math.Max(clearArea, MediansToCut * Robust.Median(areas)));
        OutputHistogram histogram = empty.Of(
            [.. detection.Fits.Select(fit => new Searched(bank.Filter.OfTrace(fit.WithoutRelaxation()), fit.Matches, fit.Stretch.Watched))]);
        var lognormal = new SmallEventFit(histogram, SizeLaw.Lognormal);
        var gamma = new SmallEventFit(histogram, SizeLaw.Gamma, lognormal);
        double gammaWeight = 1 / (1 + Math.Exp((gamma.Deviance - lognormal.Deviance) / 2));
        (SmallEventFit Fit, double Weight)[] fits = [(lognormal, 1 - gammaWeight), (gamma, gammaWeight)];
        EventPopulation counted = EventPopulation.Of(histogram, fits), population = counted;

        var pursuit = new Pursuit(bank, detection.Misfit);
        double durationMs = Math.Min(SimulatedLengths * histogram.DurationMs, LongestSimulationMs);
        for (int round = 1; ; round++)
        {
            double simulatedMs = Math.Min(durationMs, SimulatedEvents / population.RatePerMs);
            Searched simulated = population.Simulate(bank, family, pursuit, simulatedMs, cancellation);
            OutputHistogram again = empty.Of([simulated]);
            var recounted = EventPopulation.Of(again, [.. fits.Select(each => (new SmallEventFit(again, each.Fit.Law, each.Fit), each.Weight))]);

            // A count with a dead time grows as the rate to the power of the share that it counts.
            double elasticity = Math.Clamp(recounted.RatePerMs / population.RatePerMs, 0.4, 1);
            double change = Math.Pow(counted.RatePerMs / recounted.RatePerMs, 1 / elasticity);
            double charge = counted.RatePerMs * counted.MeanArea / (recounted.RatePerMs * recounted.MeanArea);
            double inference = InferenceLogSd(fits, counted.RatePerMs, areas.Length / histogram.DurationMs, areas.Length);
            double chance = inference * Math.Sqrt(histogram.DurationMs / simulatedMs);
            if (Knob.Of("V", 0) > 0) Console.WriteLine($"   census {population.RatePerMs * 1000:F2} -> {recounted.RatePerMs * 1000:F2} vs {counted.RatePerMs * 1000:F2} cv {population.Cv:F2} {recounted.Cv:F2} {counted.Cv:F2} sd {population.NoiseSd:F2} {recounted.NoiseSd:F2} {counted.NoiseSd:F2} ln {lognormal.RatePerMs * 1000:F2} ga {gamma.RatePerMs * 1000:F2} w {gammaWeight:F2} inf {inference:F3} charge {charge:F2}");

            // The part of a change that the simulation's own chance could give is not made.
            change = Math.Pow(change, 1 / (1 + Math.Pow(chance / Math.Max(Math.Abs(Math.Log(change)), 1e-9), 2)));

            // Events that are clear of the noise are better counted than inferred.
            double visible = population.Classes.Where(each => each.Area > visibleArea).Sum(each => each.PerMs) / population.RatePerMs;
            double foundRatio = (areas.Length + 1) / histogram.DurationMs / ((again.SmallCount + again.LargeCount + 1) / again.DurationMs);
            double trust = Math.Pow(visible, Knob.Of("VIS", 1));
            change = Math.Pow(change, 1 - trust) * Math.Pow(foundRatio, trust / elasticity);
            population = counted.With(
                population.RatePerMs * change,
                population.MeanArea * charge / change,
                population.Cv * (counted.Cv + 0.01) / (recounted.Cv + 0.01),
                Math.Min(population.NoiseSd * counted.NoiseSd / recounted.NoiseSd, 1.05));
            double correction = Math.Log(population.RatePerMs / counted.RatePerMs);
            bool hopeless = correction > Math.Log(MostCorrection);
            if (Math.Abs(Math.Log(change)) < Settled + (1 - trust) * chance || round == MostRounds || hopeless)
            {
                double logSd = hopeless ? double.PositiveInfinity : double.Hypot(inference, OverlapDoubt * correction) / elasticity;
                return new EventCensus(population, gammaWeight > 0.5 ? SizeLaw.Gamma : SizeLaw.Lognormal, logSd, areas.Length, simulated);
            }
        }
    }

    /// <summary>The variance within each law and between them (Buckland, Burnham and Augustin 1997), less that of any Poisson count.</summary>
    private static double InferenceLogSd((SmallEventFit Fit, double Weight)[] fits, double allPerMs, double foundPerMs, int found)
    {
        double small = fits.Sum(each => each.Weight * each.Fit.RatePerMs);
        double within = fits.Sum(each => each.Weight * each.Fit.LogRateVariance * Math.Pow(each.Fit.RatePerMs, 2));
        double between = fits.Sum(each => Math.Sqrt(each.Weight) * Math.Pow(each.Fit.RatePerMs - small, 2));
        double counting = small * foundPerMs / found;
        return Math.Sqrt(Math.Max(within - counting, within / 10) + between) / allPerMs;
    }
}
