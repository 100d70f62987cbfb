using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Events.Search;
using RecordingPipeline.Analytics.Events.Shapes;

namespace RecordingPipeline.Analytics.Events;

/// <summary>What is known before the search.</summary>
/// <param name="MembraneMs">The membrane's time constant.</param>
/// <param name="MembraneLogSd">The standard error of its logarithm.</param>
/// <param name="Threshold">A score to use in place of the one that the recording suggests.</param>
internal sealed record SearchPrior(double MembraneMs, double MembraneLogSd, double? Threshold = null);

/// <summary>
/// Takes Vm for a sum of events of both signs in coloured noise. It alternates between finding the events and learning the noise
/// and the shapes from them, on a sample of the recording, and then searches all of it.
/// </summary>
internal sealed class EventDetector
{
    // Shapes, noise and threshold have settled after these rounds, or after twice the later ones if eager rounds came between.
    private const int CautiousRounds = 3;
    private const int LaterRounds = 2;

    // The sample that is learnt from: pieces spread over the recording, enough for this time or this many events.
    private const double PieceMs = 4000;
    private const double SampleMs = 60_000;
    private const double SampleEvents = 1500;

    // The first search is cautious, so that a slow event is not taken for two of the typical shape.
    private const double FirstThreshold = 4;
    private const double FirstMisfit = 0.05;

    // Where events are crowded and yet barely clear of the noise, most of that noise is other events. A few rounds at a low
    // threshold then take them out of it, which the usual one would do only slowly. Crowding is rate times width.
    private const double Crowding = 0.1;
    private const double BarelyClear = 7;
    private const double EagerThreshold = 1.7;
    private const int MostEagerRounds = 4;

    // A false event can take up about two thirds of a misfit, by norm. That is kept under half a threshold of about 4.
    // Events that were split hide their misfit, so it is never taken for less than is usual in real cells.
    private const double MisfitPerNorm = 1.0 / 3;
    private const double LeastMisfit = 0.025;

    // A family needs this many events that noise could not give before its shapes are learnt.
    private const int FewestClear = 3;

    // Misfits of crowded events pass for events of the other sign a few times in a thousand.
    private const double LeastMinorShare = 0.02;

    // So do the tails of a few giants. All the events of the other sign together must score more than those could.
    private const double LeastMinorScore = 18;

    private const int ScaleSamples = 20_000;

    // Events that score less were picked for their likeness to the shapes, and partly made by noise, which lengthens their decay.
    private const double TeachingScore = 6;
    private const int FewestTeaching = 30;

    private readonly SearchPrior prior;
    private readonly double binMs;
    private readonly double allBins;
    private readonly CancellationToken cancellation;
    private List<StretchFit> sample;
    private PspFamily[] families;
    private WhiteningFilter filter;
    private IReadOnlyList<double> humHz = [];
    private double misfit = FirstMisfit;
    private Detection? found;

    private EventDetector(IReadOnlyList<Stretch> stretches, SearchPrior prior, CancellationToken cancellation)
    {
        (this.prior, this.cancellation, binMs) = (prior, cancellation, stretches[0].Bins.StepMs);
        allBins = stretches.Sum(stretch => (double)stretch.Watched.Length);
        sample = Thin(
            [.. stretches.SelectMany(stretch => stretch.Split(Samples.In(PieceMs, binMs))).Select(StretchFit.Empty)],
            SampleMs / (allBins * binMs));
        families = [.. ((int[])[1, -1]).Select(sign => PspFamily.Typical(sign, prior.MembraneMs, FirstThreshold))];
        filter = WhiteningFilter.Fit(sample.ConvertAll(fit => fit.Noise()), binMs);
    }

    /// <param name="stretches">At least one.</param>
    /// <param name="prior">What is known.</param>
    /// <param name="cancellation">Stops the search.</param>
    public static Detection Run(IReadOnlyList<Stretch> stretches, SearchPrior prior, CancellationToken cancellation)
    {
        var detector = new EventDetector(stretches, prior, cancellation);
        for (int round = 0; round < CautiousRounds; round++)
        {
            detector.Learn();
            detector.SearchSample();
        }

        int rounds = LaterRounds;
        for (int round = 0; round < MostEagerRounds && detector.NoiseIsEvents(); round++)
        {
            detector.Learn();
            detector.families[0] = detector.families[0] with { Threshold = EagerThreshold };
            rounds = 2 * LaterRounds;
            detector.SearchSample();
        }

        for (int round = 0; round < rounds && detector.families[0].EventCount > 0; round++)
        {
            detector.Learn(shapes: round < rounds - 1);
            detector.SearchSample();
        }

        detector.Learn(shapes: false);
        return detector.SearchAll(stretches);
    }

    /// <summary>
    /// Of the stretches of a step protocol, those below any current at which the cell's own channels grow loud. One cautious
    /// search shows that, whereas further rounds would take the excess noise for events of both signs.
    /// </summary>
    public static List<Stretch> BelowRestlessness(List<Stretch> stretches, SearchPrior prior, CancellationToken cancellation)
    {
        var detector = new EventDetector(stretches, prior, cancellation);
        detector.Learn();
        detector.SearchSample();
        double onsetPa = Restlessness.OnsetPa(detector.found!.Fits, detector.found.Bank);
        return stretches.FindAll(stretch => stretch.MeanCurrentPa < onsetPa);
    }

    private static List<StretchFit> Thin(List<StretchFit> fits, double share) => share > 0.8
        ? fits
        : [.. Samples.Spread(fits.Count, (int)Math.Ceiling(share * fits.Count)).Select(index => fits[index])];

    private bool NoiseIsEvents()
    {
        double[] sizes = [.. found!.Fits.SelectMany(fit => fit.Watched).Select(match => match.Size)];
        return sizes.Length * families[0].Kinetics.WidthMs > Crowding * found.WatchedMs && Robust.Median(sizes) < BarelyClear;
    }

    private void SearchSample()
    {
        var bank = new TemplateBank(families, filter, binMs);
        var pursuit = new Pursuit(bank, misfit);
        found = new Detection(bank, misfit, sample.ConvertAll(fit => fit.WithEvents(bank, pursuit, cancellation)));
        sample = Thin(Restlessness.Without(found.Fits, bank), SampleEvents / found.Fits.Sum(fit => fit.Matches.Count));
    }

    /// <summary>
    /// An event near an end is partly taken for relaxation at first. A second search mends that, where ends matter.
    /// </summary>
    private Detection SearchAll(IReadOnlyList<Stretch> stretches)
    {
        int minor = found!.Bank.Families[0].Sign == families[1].Sign ? 0 : 1;
        bool hasMinor = families[0].EventCount == 0
            || (found.ClearCount(minor, allBins * binMs) > LeastMinorShare * found.Fits.Sum(fit => fit.Matches.Count)
                && found.Of(minor).Sum(match => match.Score * match.Score) > LeastMinorScore * LeastMinorScore);
        var bank = new TemplateBank(hasMinor ? families : families[..1], filter, binMs);
        var pursuit = new Pursuit(bank, misfit);
        StretchFit Again(StretchFit fit) => Relax(fit).WithEvents(bank, pursuit, cancellation);
        StretchFit Search(Stretch stretch) =>
            sample.Find(fit => ReferenceEquals(fit.Stretch, stretch)) is { } learnt ? Again(learnt)
            : stretch.WatchedMs < PieceMs ? Again(Again(StretchFit.Empty(stretch)))
            : Again(StretchFit.Empty(stretch));

        return new Detection(bank, misfit, Restlessness.Without([.. stretches.Select(Search)], bank));
    }

    private StretchFit Relax(StretchFit fit) => fit.WithRelaxation(filter, families[0].Kinetics.MembraneMs, humHz);

    private void Learn(bool shapes = true)
    {
        humHz = humHz.Count > 0 ? humHz : NoiseLearning.HumHz(sample.ConvertAll(fit => fit.Noise()), binMs);
        sample = sample.ConvertAll(Relax);
        List<float[]> noise = sample.ConvertAll(fit => NoiseLearning.RestoredNoise(fit, found?.Bank));
        filter = WhiteningFilter.Fit(noise, binMs);
        float[] matched = new TemplateBank(families[..1], filter, binMs).MatchedFilter(0);
        filter = filter.Scaled(
            1 / NoiseLearning.Scale(noise.ConvertAll(values => filter.OfTrace(values)), matched, ScaleSamples));
        if (found is not null)
        {
            double norm = NoiseLearning.Misfit(sample, sample.ConvertAll(fit => filter.OfTrace(fit.Noise())), found.Bank.Reach);
            misfit = Math.Max(MisfitPerNorm * norm, LeastMisfit);
            families = LearnFamilies(found with { Fits = sample }, shapes);
        }
    }

    /// <summary>The family that makes more of the signal goes first, and tells the other the membrane's time constant.</summary>
    private PspFamily[] LearnFamilies(Detection last, bool shapes)
    {
        List<PspFamily> learnt = [];
        foreach (var (index, family) in last.Bank.Families.Index()
            .OrderByDescending(pair => last.Of(pair.Index).Sum(match => match.Size * match.Size)))
        {
            PspFamily next = family;
            if (shapes && last.ClearCount(index, allBins * binMs) >= FewestClear)
            {
                double least = last.Of(index).Count(match => match.Score > TeachingScore) < FewestTeaching
                    ? FirstThreshold : TeachingScore;
                bool IsOwn(Match match) => last.Bank.FamilyOf(match) == index;

                // Until the shapes are learnt, events of the other sign may only be making up for a wrong decay.
                IReadOnlyList<StretchFit> fits = learnt.Count > 0 || family.EventCount > 0
                    ? last.Fits
                    : [.. last.Fits.Select(fit => fit.With(last.Bank, [.. fit.Matches.Where(IsOwn)]))];
                var learning = new ShapeLearning(fits, last.Bank, filter, match => IsOwn(match) && match.Score > least);
                next = learnt is [{ EventCount: > 0 } first]
                    ? learning.Fit(family, first.Kinetics.MembraneMs, first.MembraneLogSd)
                    : learning.Fit(family, prior.MembraneMs, prior.MembraneLogSd);
            }

            double perBin = NoiseLearning.CrossingsPerBin(last.Bank.MatchedFilter(index));
            double[] scores = [.. last.Of(index).Select(match => match.Score)];
            learnt.Add(next with
            {
                Threshold = prior.Threshold
                    ?? NoiseLearning.Threshold(scores, family.Threshold, perBin * last.WatchedMs / binMs, perBin * allBins),
            });
        }

        return [.. learnt];
    }
}
