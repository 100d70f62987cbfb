using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Evoked;

namespace RecordingPipeline.Analytics.Release;

/// <summary>The best fit with a given number of sites.</summary>
internal sealed record SiteFit(int Sites, Minimum Minimum)
{
    public double Deviance => Minimum.Deviance;

    public double[] Point => Minimum.Point;
}

/// <summary>
/// Maximises the likelihood of trains for each number of sites. A point holds the logit of the probability, and the logarithms of
/// the quantum, its CV, the recovery time and the facilitation time.
/// </summary>
internal sealed class ReleaseSearch
{
    public const int Probability = 0, QuantalMean = 1, QuantalCv = 2, Recovery = 3, Facilitation = 4;

    /// <summary>
    /// Once the deviance is this far above its least and rising, more sites cannot come back into the interval.
    /// </summary>
    private const double HopelessDeviance = 12;

    /// <summary>Every count while neighbours can be told apart, and then steps of about 15%.</summary>
    private static readonly int[] SiteCounts =
        [.. Enumerable.Range(1, 16), 18, 20, 23, 26, 30, 35, 40, 46, 53, 61, 70, 80, TrainLikelihood.MostSites];

    private static readonly double[] StartingProbabilities = [0.05, 0.12, 0.25, 0.4, 0.6, 0.85];

    private readonly TrainLikelihood likelihood;
    private readonly double meanMv, intervalMs;

    public ReleaseSearch(TrainLikelihood likelihood, bool facilitates)
    {
        (this.likelihood, Facilitates) = (likelihood, facilitates);
        double[] intervals = [.. likelihood.Trains.SelectMany(
            train => train.StimuliMs.Skip(1).Zip(train.StimuliMs, (later, earlier) => later - earlier))];
        HasIntervals = intervals.Length > 0;
        intervalMs = HasIntervals ? Robust.Median(intervals) : 1;
        meanMv = Math.Max(Robust.Mean(likelihood.Trains.SelectMany(train => train.AmplitudesMv)), 1e-3 * likelihood.LargestMv);

        // Times far below the intervals, or far beyond the train, all predict the same amplitudes.
        double shortest = Math.Log(intervalMs / 5);
        double longest = HasIntervals
            ? Math.Log(20 * likelihood.Trains.Where(train => train.StimuliMs.Length > 0)
                .Max(train => train.StimuliMs[^1] - train.StimuliMs[0]))
            : shortest;
        Bounds = new Marquardt(
            [-6.5, Math.Log(likelihood.LargestMv / 500), Math.Log(0.02), shortest, shortest],
            [4.6, Math.Log(2 * likelihood.LargestMv), Math.Log(0.9), longest, facilitates ? longest : shortest]);
    }

    public bool Facilitates { get; }

    /// <summary>False for single stimuli, which say nothing of recovery.</summary>
    public bool HasIntervals { get; }

    public Marquardt Bounds { get; }

    /// <summary>
    /// The trains less the parameters. A long train counts once for every ten stimuli, and very few trains as ten.
    /// </summary>
    public int DegreesOfFreedom =>
        Math.Max(likelihood.Trains.Sum(train => (train.StimuliMs.Length + 9) / 10) - ParameterCount, 10);

    private int ParameterCount => 1 + Bounds.Lower.Zip(Bounds.Upper).Count(ends => ends.First < ends.Second);

    public static double ValueOf(int parameter, double coordinate) =>
        parameter == Probability ? 1 / (1 + Math.Exp(-coordinate)) : Math.Exp(coordinate);

    public static Quantum QuantumAt(double[] point) => new(Math.Exp(point[QuantalMean]), Math.Exp(point[QuantalCv]));

    public ReleaseModel ModelAt(int sites, double[] point) => new(
        sites, ValueOf(Probability, point[Probability]), Math.Exp(point[Recovery]),
        Facilitates ? Math.Exp(point[Facilitation]) : 0);

    /// <summary>In order of the number of sites.</summary>
    public List<SiteFit> OverSites(CancellationToken cancellation)
    {
        List<SiteFit> fits = [];
        foreach (int sites in SiteCounts)
        {
            cancellation.ThrowIfCancellationRequested();
            fits.Add(Fit(sites, [.. Starts(sites), .. fits.TakeLast(1).SelectMany(fit => Continued(fit, sites))]));
            SiteFit best = fits.MinBy(fit => fit.Deviance)!;
            if (sites >= 2 * best.Sites + 2 && fits.TakeLast(3).All(fit => fit.Deviance > best.Deviance + HopelessDeviance)
                && fits[^1].Deviance > fits[^2].Deviance)
            {
                break;
            }
        }

        // Peaks in the histogram of amplitudes give local optima, and one found late may also serve fewer sites.
        for (int i = fits.Count - 2; i >= 0; i--)
        {
            if (fits[i + 1].Deviance < Math.Min(fits[i].Deviance, fits.Min(fit => fit.Deviance) + HopelessDeviance)
                && Fit(fits[i].Sites, Continued(fits[i + 1], fits[i].Sites)) is var again && again.Deviance < fits[i].Deviance)
            {
                fits[i] = again;
            }
        }

        return fits;
    }

    public Minimum Holding(int sites, int parameter, double coordinate, double[] start) =>
        (Bounds.Holding(parameter, coordinate) with { Tolerance = 0.03 }).MostLikely(point => Terms(sites, point), start);

    /// <summary>
    /// The best Poisson release whose mean may follow any course that the sites' mean could. It has as many parameters: the mean
    /// count at the first stimulus stands for the number of sites.
    /// </summary>
    public (double Deviance, Quantum Quantum) Poisson(SiteFit binomial)
    {
        const double MostCount = 80;
        Marquardt bounds = new([.. Bounds.Lower, Math.Log(0.005)], [.. Bounds.Upper, Math.Log(MostCount)]);
        double count = binomial.Sites * ModelAt(1, binomial.Point).Probability;

        // The same variance from Poisson counts takes more and smaller quanta, unless peaks in the histogram fix their size.
        Minimum best = new[] { 0, 0.5 }.Select(shift =>
        {
            double[] start = [.. binomial.Point, Math.Log(count) + shift];
            start[QuantalMean] -= shift;
            return bounds.MostLikely(
                point => likelihood.Poisson(ModelAt(1, point), Math.Exp(point[^1]), QuantumAt(point)), start);
        }).MinBy(minimum => minimum.Deviance)!;
        return (best.Deviance, QuantumAt(best.Point));
    }

    private double[] Terms(int sites, double[] point) => likelihood.Binomial(ModelAt(sites, point), QuantumAt(point));

    private SiteFit Fit(int sites, IEnumerable<double[]> starts) => new(sites, Bounds.MostLikely(
        point => Terms(sites, point), starts.Select(Bounds.Clamp).MaxBy(point => Terms(sites, point).Sum())!));

    /// <summary>Points that give the measured mean amplitude.</summary>
    private IEnumerable<double[]> Starts(int sites) => StartingProbabilities.Select(probability =>
    {
        double[] point = Bounds.Clamp([Logit(probability), 0, Math.Log(0.3), Math.Log(6 * intervalMs), Math.Log(3 * intervalMs)]);
        ReleaseModel model = ModelAt(sites, point);
        point[QuantalMean] =
            Math.Log(meanMv / sites / likelihood.Trains.SelectMany(train => model.MeanPerSite(train.StimuliMs)).Average());
        return point;
    });

    /// <summary>A neighbour's fit at the same mean, by a change of the quantum or of the probability.</summary>
    private static IEnumerable<double[]> Continued(SiteFit neighbour, int sites)
    {
        double ratio = (double)neighbour.Sites / sites;
        double[] smaller = [.. neighbour.Point], rarer = [.. neighbour.Point];
        smaller[QuantalMean] += Math.Log(ratio);
        rarer[Probability] = Logit(Math.Min(ValueOf(Probability, rarer[Probability]) * ratio, 0.99));
        return [smaller, rarer];
    }

    private static double Logit(double probability) => Math.Log(probability / (1 - probability));
}
