using MathNet.Numerics.LinearAlgebra;
using RecordingPipeline.Analytics.Evoked;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Release;

/// <summary>
/// Profile-likelihood intervals: all values that some number of sites fits nearly as well as the best fit does.
/// </summary>
internal sealed class ProfileIntervals(ReleaseSearch search, List<SiteFit> fits)
{
    /// <summary>A parameter that still moves this much, in its logarithm, from 80 sites to 100 would go on moving.</summary>
    private const double StillMoving = 0.1;

    /// <summary>
    /// Bartlett's correction: the sites being a whole number, the deviance at the true value of another parameter averages this
    /// much above the least in simulations, not 1.
    /// </summary>
    private const double Inflation = 1.1;

    private const int MostSteps = 6;

    private readonly SiteFit best = fits.MinBy(fit => fit.Deviance)!;

    /// <summary>Student's t stands for the normal quantile, since a few dozen trains are short of the chi-square limit.</summary>
    private double Limit { get; } =
        fits.Min(fit => fit.Deviance) + Inflation * Math.Pow(Tails.Student95(search.DegreesOfFreedom), 2);

    private bool SitesAreOpen => fits[^1].Sites == TrainLikelihood.MostSites && fits[^1].Deviance < Limit;

    public Bounded Sites()
    {
        // Between counts that were not tried, the deviance is taken as linear.
        double Edge(int inside, int outside) => fits[inside].Sites + (fits[outside].Sites - fits[inside].Sites)
            * (Limit - fits[inside].Deviance) / (fits[outside].Deviance - fits[inside].Deviance);
        int first = fits.FindIndex(fit => fit.Deviance < Limit), last = fits.FindLastIndex(fit => fit.Deviance < Limit);
        return new Bounded(
            best.Sites, first == 0 ? 1 : Math.Ceiling(Edge(first, first - 1)),
            last == fits.Count - 1 ? double.NaN : Math.Floor(Edge(last, last + 1)));
    }

    public Bounded Of(int parameter) =>
        new(ReleaseSearch.ValueOf(parameter, best.Point[parameter]), End(parameter, -1), End(parameter, 1));

    private double End(int parameter, int side)
    {
        if (SitesAreOpen && parameter is ReleaseSearch.Probability or ReleaseSearch.QuantalMean
            && side * (fits[^1].Point[parameter] - fits[^2].Point[parameter]) > StillMoving)
        {
            return double.NaN;
        }

        // The curvature says which numbers of sites reach furthest. Only those are followed exactly.
        double furthest = fits.Where(fit => fit.Deviance < Limit)
            .OrderByDescending(fit => side * fit.Point[parameter] + Reach(fit, parameter))
            .Take(2).Max(fit => side * Follow(fit, parameter, side)) * side;
        if (furthest > search.Bounds.Lower[parameter] && furthest < search.Bounds.Upper[parameter])
        {
            return ReleaseSearch.ValueOf(parameter, furthest);
        }

        return (parameter, side) switch
        {
            (ReleaseSearch.Probability, 1) => 1,
            (ReleaseSearch.QuantalCv, -1) => 0,
            _ => double.NaN,
        };
    }

    private double Reach(SiteFit fit, int parameter) => Math.Sqrt((Limit - fit.Deviance) * Covariance(fit)[parameter, parameter]);

    /// <summary>The 1 on the diagonal limits the first step of a parameter that is held or unconstrained.</summary>
    private static Matrix<double> Covariance(SiteFit fit) =>
        (fit.Minimum.Information + Matrix<double>.Build.DenseIdentity(fit.Point.Length)).Inverse();

    /// <summary>
    /// Where the profile crosses the limit, by the secant rule on the root of its rise, which is nearly linear.
    /// </summary>
    private double Follow(SiteFit fit, int parameter, int side)
    {
        double wanted = Math.Sqrt(Limit - fit.Deviance), origin = fit.Point[parameter];
        double room = side > 0 ? search.Bounds.Upper[parameter] - origin : origin - search.Bounds.Lower[parameter];
        (double Distance, double Root) inside = (0, 0), outside = (double.NaN, double.NaN);
        double distance = Math.Min(Reach(fit, parameter), room);
        Vector<double> along = Covariance(fit).Column(parameter);
        double[] point = fit.Point;
        for (int step = 0; step < MostSteps; step++)
        {
            double coordinate = origin + side * distance, move = (coordinate - point[parameter]) / along[parameter];
            Minimum held = search.Holding(fit.Sites, parameter, coordinate, [.. point.Select((x, i) => x + move * along[i])]);
            double root = Math.Sqrt(Math.Max(held.Deviance - fit.Deviance, 0));
            if (root < wanted && distance >= room)
            {
                return side * double.PositiveInfinity;
            }

            point = held.Point;
            (inside, outside) = root < wanted ? ((distance, root), outside) : (inside, (distance, root));
            distance = double.IsNaN(outside.Root)
                ? Math.Min(distance * Math.Min(wanted / (root + 1e-9), 4), room)
                : inside.Distance + (outside.Distance - inside.Distance) * (wanted - inside.Root) / (outside.Root - inside.Root);
            if (Math.Abs(root - wanted) < 0.1)
            {
                break;
            }
        }

        return distance >= room ? side * double.PositiveInfinity : origin + side * distance;
    }
}
