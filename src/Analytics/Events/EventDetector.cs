using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Events.Search;
using RecordingPipeline.Analytics.Events.Shapes;

namespace RecordingPipeline.Analytics.Events;

internal static class Knob
{
    public static readonly int Split = (int)Of("SPLIT", 0);
    public static double Of(string name, double value) => double.TryParse(Environment.GetEnvironmentVariable(name), out double given) ? given : value;
}

/// <summary>What is known before the search.</summary>
/// <param name="MembraneMs">The membrane's time constant.</param>
/// <param name="MembraneLogSd">The standard error of its logarithm.</param>
/// <param name="Threshold">A score to use in place of the one that the recording suggests.</param>
internal sealed record SearchPrior(double MembraneMs, double MembraneLogSd, double? Threshold = null);

/// <summary>The events of a recording, and the model of shapes and noise under which they were found.</summary>
/// <param name="Bank">Its first family is the one that makes more of the signal.</param>
/// <param name="Misfit">See <see cref="Pursuit"/>.</param>
/// <param name="Fits">One for each stretch.</param>
internal sealed record Detection(TemplateBank Bank, double Misfit, IReadOnlyList<StretchFit> Fits)
{
    public double WatchedMs => Fits.Sum(fit => fit.Stretch.WatchedMs);

    public IEnumerable<Match> Of(int family) =>
        Fits.SelectMany(fit => fit.Watched).Where(match => Bank.Templates[match.Template].Family == family);
}

/// <summary>
/// Takes Vm for a sum of events of both signs in coloured noise. It alternates between finding the events and learning the noise
/// and the shapes from them, on a sample of the recording, and then searches all of it.
/// </summary>
internal static class EventDetector
{
    private static readonly int Rounds = (int)Knob.Of("ROUNDS", 6);

    // The sample that is learnt from: pieces spread over the recording, enough for this time or this many events.
    private const double PieceMs = 4000;
    private const double SampleMs = 60_000;
    private const double SampleEvents = 1500;

    // The first search is cautious, so that a slow event is not taken for two of the typical shape.
    private const double FirstThreshold = 4;
    private static readonly double FirstMisfit = Knob.Of("FIRST", 0.05);

    // The share of the misfit, in norm, that a false event could take up, over a threshold of about 4, with a margin of 2.
    private static readonly double MisfitPerNorm = Knob.Of("PERNORM", 1.0 / 3);
    private static readonly double LeastMisfit = Knob.Of("LEAST", 0.01);

    public static Detection Run(IReadOnlyList<Stretch> stretches, SearchPrior prior, CancellationToken cancellation)
    {
        double binMs = stretches[0].Bins.StepMs, allBins = stretches.Sum(stretch => (double)stretch.Watched.Length);
        Stretch[] pieces = [.. stretches.SelectMany(stretch => stretch.Split(Samples.In(PieceMs, binMs)))];
        List<StretchFit> fits = Thin([.. pieces.Select(StretchFit.Empty)], SampleMs / (allBins * binMs));
        PspFamily[] families = [PspFamily.Typical(1, prior.MembraneMs, FirstThreshold), PspFamily.Typical(-1, prior.MembraneMs, FirstThreshold)];
        WhiteningFilter filter = WhiteningFilter.Fit(fits.ConvertAll(fit => fit.Noise()), binMs);
        Detection? found = null;
        for (int round = 0; round < Rounds; round++)
        {
            double membraneMs = families[0].Kinetics.MembraneMs;
            fits = fits.ConvertAll(fit => fit.WithRelaxation(filter, membraneMs));
            List<float[]> noise = fits.ConvertAll(fit => NoiseLearning.RestoredNoise(fit, found?.Bank));
            filter = WhiteningFilter.Fit(noise, binMs);
            float[] matched = new TemplateBank(families[..1], filter, binMs).MatchedFilter(0);
            double scale = NoiseLearning.Scale(noise.ConvertAll(values => filter.OfTrace(values)), matched);
            filter = filter.Scaled(1 / Math.Max(scale, 0.3));
            double misfit = FirstMisfit;
            if (found is not null)
            {
                double m = NoiseLearning.Misfit(fits, fits.ConvertAll(fit => filter.OfTrace(fit.Noise())), found.Bank.Reach);
                misfit = Math.Max(MisfitPerNorm * m, LeastMisfit);
                misfit = Math.Min(misfit, Knob.Of("MOST", 1));
                families = Relearn(found with { Fits = fits }, filter, prior, allBins, learnShapes: round < Rounds - 1);
            }

            var bank = new TemplateBank(families, filter, binMs);
            var pursuit = new Pursuit(bank, misfit);
            fits = round == Rounds - 1
                ? [.. stretches.Select(stretch => fits.Find(fit => ReferenceEquals(fit.Stretch, stretch))?.WithEvents(bank, pursuit, cancellation)
                    ?? Search(stretch, bank, pursuit, cancellation))]
                : fits.ConvertAll(fit => fit.WithEvents(bank, pursuit, cancellation));
            found = new Detection(bank, misfit, fits);
            if (Knob.Of("V", 0) > 0)
            {
                Console.WriteLine($"  round {round} scale {scale:F2} misfit {misfit:F3} T {bank.Templates.Length} s {found.WatchedMs / 1000:F0} " + string.Join(" | ", families.Select((f, j) => $"{f.Sign} n {found.Of(j).Count()} thr {f.Threshold:F2} {f.Kinetics.RiseMs:F2} {f.Kinetics.DecayMs:F2} {f.Kinetics.EqualisingMs:F2} {f.Kinetics.MembraneMs:F1} size {found.Of(j).Select(x => x.Size).DefaultIfEmpty().Average():F1}")));
            }

            fits = Thin(fits, SampleEvents / fits.Sum(fit => fit.Matches.Count));
        }

        return found!;
    }

    /// <summary>An event near an end is partly taken for relaxation at first, which a second search mends.</summary>
    private static StretchFit Search(Stretch stretch, TemplateBank bank, Pursuit pursuit, CancellationToken cancellation)
    {
        StretchFit fit = StretchFit.Empty(stretch);
        for (int pass = 0; pass < (stretch.WatchedMs < PieceMs ? 2 : 1); pass++)
        {
            fit = fit.WithRelaxation(bank.Filter, bank.Families[0].Kinetics.MembraneMs).WithEvents(bank, pursuit, cancellation);
        }

        return fit;
    }

    private static List<StretchFit> Thin(List<StretchFit> fits, double share) => share > 0.8
        ? fits
        : [.. Samples.Spread(fits.Count, (int)Math.Ceiling(share * fits.Count)).Select(index => fits[index])];

    /// <summary>The family that makes more of the signal goes first, and tells the other the membrane's time constant.</summary>
    private static PspFamily[] Relearn(Detection found, WhiteningFilter filter, SearchPrior prior, double allBins, bool learnShapes)
    {
        List<PspFamily> families = [];
        double bins = found.WatchedMs / found.Bank.BinMs;
        foreach (var (index, family) in found.Bank.Families.Index()
            .OrderByDescending(pair => found.Of(pair.Index).Sum(match => match.Size * match.Size)))
        {
            double perBin = NoiseLearning.CrossingsPerBin(found.Bank.MatchedFilter(index));
            double[] scores = [.. found.Of(index).Select(match => match.Score)];
            double strict = NoiseLearning.Strict(perBin * allBins);
            PspFamily next = family;
            if (learnShapes && scores.Count(score => score > strict) >= 3)
            {
                var learning = new ShapeLearning(found.Fits, found.Bank, index, filter);
                next = families is [{ EventCount: > 0 } first]
                    ? learning.Fit(family, first.Kinetics.MembraneMs, Math.Max(first.MembraneLogSd, 0.1))
                    : learning.Fit(family, prior.MembraneMs, prior.MembraneLogSd);
            }

            families.Add(next with
            {
                Threshold = prior.Threshold ?? NoiseLearning.Threshold(scores, family.Threshold, perBin * bins, perBin * allBins),
            });
        }

        return [.. families];
    }
}
