using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Events.Shapes;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Events.Search;

/// <summary>
/// Fits a family's time constants and the shares of its sites to events that were freed from their neighbours. The likelihood of
/// each event is summed over the site and onset that it might have, so that noise is not taken for a variety of shapes.
/// </summary>
internal sealed class ShapeLearning
{
    private const int MostEvents = 320;
    private const int FewestEvents = 5;

    // No event is taken to show its shape more closely than this share of its size, so that a few giants do not decide.
    private const double ShapeError = 0.03;

    // Receptors and cells differ by about a factor of e each way from the typical values.
    private const double PriorLogSd = 1;

    // A site that makes fewer of the events is not worth its false matches.
    private const double LeastShare = 0.025;

    // Unseen events in the tails, and the spread of charge, bias the decay of events by about this much however many there are.
    private const double DecayBiasLogSd = 0.1;

    private const int ShareRounds = 12;

    private readonly EventSample events;
    private readonly WhiteningFilter filter;
    private readonly double binMs;
    private readonly int length;

    public ShapeLearning(IReadOnlyList<StretchFit> fits, TemplateBank found, WhiteningFilter filter, Predicate<Match> isUsed)
    {
        (this.filter, binMs, length) = (filter, found.BinMs, found.Length);
        const int Slack = EventSample.Slack;
        List<(float[], double)> freed = [];
        var all = fits.SelectMany(fit => fit.Watched
            .Where(match => isUsed(match) && match.Bin >= Slack)
            .Where(match => match.Bin + length / 3 < fit.Stretch.Bins.Count)
            .Select(match => (Fit: fit, Match: match)));

        var ranked = all.OrderByDescending(pair => pair.Match.Size).ToList();
        var sample = Samples.Spread(ranked.Count, MostEvents).Select(index => ranked[index]);
        foreach (var group in sample.GroupBy(pair => pair.Fit, pair => pair.Match))
        {
            float[] residual = filter.OfTrace(group.Key.Noise());
            foreach (Match match in group)
            {
                Template template = found.Templates[match.Template];
                float[] own = filter.OfResponse(template.PotentialMv);
                float[] whitened = new float[length + 2 * Slack];
                StretchFit.Add(whitened, 0, residual.AsSpan(match.Bin - Slack), 1);
                StretchFit.Add(whitened, Slack, own, match.Size / template.SizePerArea);
                double size = FixedOrder.Norm(own) * match.Size / template.SizePerArea;
                freed.Add((whitened, 1 + Math.Pow(ShapeError * size, 2)));
            }
        }

        events = new EventSample(freed);
    }

    /// <param name="family">Where the search starts.</param>
    /// <param name="membraneMs">The membrane's time constant as known beforehand.</param>
    /// <param name="membraneLogSd">How well.</param>
    public PspFamily Fit(PspFamily family, double membraneMs, double membraneLogSd)
    {
        if (events.Count < FewestEvents)
        {
            return family;
        }

        double[] prior = Logs(PspFamily.Typical(family.Sign, membraneMs, 0).Kinetics);
        double[] priorSds = [PriorLogSd, PriorLogSd, PriorLogSd, double.PositiveInfinity];
        bool isMeasured = membraneLogSd < 2 * DecayBiasLogSd;
        double[] start = Logs(family.EventCount > 0 || isMeasured ? family.Kinetics : BestStart(family));
        double[] shares = Shares(Likelihoods(family.Sign, Kinetics(start), _ => true), ShareRounds / 3);
        double Deviance(double[] logs) =>
            logs.Select((value, k) => Math.Pow((value - prior[k]) / priorSds[k], 2)).Sum()
            - 2 * Likelihoods(family.Sign, Kinetics(logs), site => shares[site] > LeastShare)
                .Sum(each => each.LogScale + Math.Log(FixedOrder.Dot<double>(each.BySite, shares) + double.Epsilon));

        // A measured prior is made firmer by as much as the events' own precision is overstated, which weights the two rightly.
        const double Step = 0.1;
        double At(double shift) => Deviance([.. start[..3], start[3] + shift]);
        double statistical = Math.Pow(Math.Max((At(Step) + At(-Step) - 2 * At(0)) / (2 * Step * Step), 1), -0.5);
        double ownLogSd = double.Hypot(statistical, DecayBiasLogSd);
        priorSds[3] = isMeasured ? membraneLogSd * statistical / ownLogSd : membraneLogSd;
        double[] best =
            Simplex.Minimise(Deviance, start, [0.4, 0.25, 0.4, Math.Min(0.15, membraneLogSd)], tolerance: 1, 60);
        double[] final = Shares(Likelihoods(family.Sign, Kinetics(best), _ => true), ShareRounds);
        double kept = final.Where(share => share > LeastShare).Sum();
        return family with
        {
            Kinetics = Kinetics(best),
            SiteShares = Array.ConvertAll(final, share => share > LeastShare ? share / kept : 0),
            MembraneLogSd = 1 / double.Hypot(1 / ownLogSd, 1 / membraneLogSd),
            EventCount = events.Count,
        };
    }

    /// <summary>An overshoot can pass for a short time constant, so a search from the wrong one would stay there.</summary>
    private PspKinetics BestStart(PspFamily family) => ((double[])[0.3, 0.5, 0.7, 1, 1.5, 2.5])
        .SelectMany(factor => (double[])[0.4, 1], (factor, speed) => family.Kinetics with
        {
            DecayMs = speed * family.Kinetics.DecayMs,
            EqualisingMs = factor * speed * family.Kinetics.EqualisingMs,
            MembraneMs = factor * family.Kinetics.MembraneMs,
        })
        .MaxBy(kinetics =>
            Likelihoods(family.Sign, kinetics, _ => true).Sum(each => each.LogScale + Math.Log(each.BySite.Sum())))!;

    private static double[] Logs(PspKinetics kinetics) =>
        [Math.Log(kinetics.RiseMs), Math.Log(kinetics.DecayMs), Math.Log(kinetics.EqualisingMs), Math.Log(kinetics.MembraneMs)];

    /// <summary>
    /// The potential is the same if its time constants change places, so the slowest is taken for the membrane's. Charge
    /// equalises in under a quarter of that in any cable up to 1.8 length constants (Rall 1969), and if slower it could cancel
    /// the decay.
    /// </summary>
    private static PspKinetics Kinetics(double[] logs)
    {
        double membraneMs = Math.Clamp(Math.Exp(logs[3]), 1, 150);
        double Bounded(double log, double share) => Math.Clamp(Math.Exp(log), 0.05, share * membraneMs);
        return new PspKinetics(Bounded(logs[0], 0.5), Bounded(logs[1], 1), Bounded(logs[2], 0.25), membraneMs);
    }

    /// <summary>
    /// Mixture weights by EM, stopped early so that neighbouring sites share what the events cannot tell apart.
    /// </summary>
    private static double[] Shares((double LogScale, double[] BySite)[] likelihoods, int rounds)
    {
        double[] shares = [.. Site.All.Select(_ => 1.0 / Site.All.Count)];
        for (int round = 0; round < rounds; round++)
        {
            double[] last = shares;
            double[] totals = Array.ConvertAll(likelihoods, each => FixedOrder.Dot<double>(each.BySite, last));
            shares = [.. last.Select((share, site) =>
                likelihoods.Select((each, i) => share * each.BySite[site] / totals[i]).Average())];
        }

        return shares;
    }

    private (double LogScale, double[] BySite)[] Likelihoods(int sign, PspKinetics kinetics, Predicate<int> isUsed)
    {
        (int Site, float[] Whitened)[] shapes =
        [
            .. Site.All.Index().Where(pair => isUsed(pair.Index)).SelectMany(pair => kinetics.Potentials(pair.Item, binMs, length)
                .Select(potential => (pair.Index, filter.OfResponse(potential)))),
        ];
        Array.ForEach(shapes, shape =>
            TensorPrimitives.Divide(shape.Whitened, sign * FixedOrder.Norm(shape.Whitened), shape.Whitened));
        return events.Likelihoods(shapes);
    }
}
