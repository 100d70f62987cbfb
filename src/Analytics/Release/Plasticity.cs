using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Release;

/// <summary>The amplitudes at one stimulus of a protocol. What too few trials cannot give is NaN.</summary>
/// <param name="Count">Of the known amplitudes.</param>
/// <param name="MeanMv">Failures included.</param>
/// <param name="VarianceMv2">Noise included. The interval rests on the measured fourth moment.</param>
/// <param name="Cv">With the noise's variance taken off.</param>
/// <param name="FailureShare">Of stimuli that released nothing.</param>
internal sealed record AmplitudeSummary(int Count, Bounded MeanMv, Bounded VarianceMv2, double Cv, double FailureShare)
{
    public static AmplitudeSummary Of(double[] amplitudesMv, double noiseVarianceMv2, FailureCount failures)
    {
        int count = amplitudesMv.Length;
        double mean = amplitudesMv.Mean(), variance = amplitudesMv.Variance();
        double student = count > 1 ? Tails.Student95(count - 1) : double.NaN, reach = student * Math.Sqrt(variance / count);
        double fourth = amplitudesMv.Select(mv => Math.Pow(mv - mean, 4)).Mean() / (variance * variance);
        double factor = Math.Exp(student * Math.Sqrt(Math.Max(fourth - (count - 3.0) / (count - 1), 1) / count));
        return new AmplitudeSummary(
            count, Bounded.About(mean, reach), new Bounded(variance, variance / factor, variance * factor),
            mean > reach ? Math.Sqrt(Math.Max(variance - noiseVarianceMv2, 0)) / mean : double.NaN,
            failures.ShareOf(amplitudesMv));
    }
}

/// <summary>Ratios of mean amplitudes to the first, which need no model. One that the protocol does not hold is null.</summary>
/// <param name="PairedPulse">The second.</param>
/// <param name="SteadyState">The last two of a train of four or more.</param>
/// <param name="Recovered">A last stimulus that comes after a pause.</param>
internal sealed record Plasticity(Bounded? PairedPulse, Bounded? SteadyState, Bounded? Recovered)
{
    /// <summary>A last interval this many times the one before is a test of recovery.</summary>
    private const double PauseRatio = 2;

    public static Plasticity Of(IReadOnlyList<Train> trains, Protocol protocol)
    {
        double[] times = protocol.StimuliMs;
        bool hasPause = times.Length > 2 && times[^1] - times[^2] > PauseRatio * (times[^2] - times[^3]);
        int inTrain = times.Length - (hasPause ? 1 : 0);
        Bounded ToFirst(Func<double[], double> later) => Ratio([.. protocol.Members.Select(member => trains[member].AmplitudesMv)
            .Select(mv => (later(mv), mv[0]))]);
        return new Plasticity(
            times.Length > 1 ? ToFirst(mv => mv[1]) : null,
            inTrain > 3 ? ToFirst(mv => (mv[inTrain - 1] + mv[inTrain - 2]) / 2) : null,
            hasPause ? ToFirst(mv => mv[^1]) : null);
    }

    /// <summary>
    /// The share of the response that is lost from the first trial to the last, by a straight line through the trains' mean
    /// amplitudes. Each is taken relative to its protocol's mean.
    /// </summary>
    public static Bounded RunDown(IReadOnlyList<Train> trains, IReadOnlyList<Protocol> protocols)
    {
        List<(double Position, double Size)> points = [];
        foreach (Protocol protocol in protocols.Where(protocol => protocol.Members.Length > 1))
        {
            double[] means = [.. protocol.StimuliMs.Select((_, k) => protocol.AmplitudesMv(trains, k).Mean())];
            points.AddRange(protocol.Members.Select(member => (member / (trains.Count - 1.0), trains[member].AmplitudesMv
                .Zip(means).Where(pair => double.IsFinite(pair.First)).ToArray() is var known
                ? known.Sum(pair => pair.First) / known.Sum(pair => pair.Second) : double.NaN)));
        }

        points.RemoveAll(point => !double.IsFinite(point.Size));
        if (points.Count < 4)
        {
            return Bounded.Unknown;
        }

        double[] x = [.. points.Select(point => point.Position)], y = [.. points.Select(point => point.Size)];
        (double start, double slope) = MathNet.Numerics.Fit.Line(x, y);
        double scatter = points.Sum(point => Math.Pow(point.Size - start - slope * point.Position, 2)) / (x.Length - 2);
        double slopeVariance = scatter / (x.Variance() * (x.Length - 1)), middle = x.Mean();
        return Fieller(
            -slope, start, slopeVariance, scatter / x.Length + middle * middle * slopeVariance, middle * slopeVariance,
            x.Length - 2);
    }

    /// <summary>The trains as they would be halfway through the recording, if a trend scales all amplitudes alike.</summary>
    public static Train[] WithoutRunDown(IReadOnlyList<Train> trains, double lostShare) => [.. trains.Select((train, index) =>
    {
        double factor = (1 - lostShare / 2) / (1 - lostShare * index / (trains.Count - 1));
        return train with { AmplitudesMv = Array.ConvertAll(train.AmplitudesMv, mv => mv * factor) };
    })];

    /// <summary>The ratio of the means, not the mean of the ratios, which failures would inflate (Kim and Alger 2001).</summary>
    private static Bounded Ratio((double Top, double Bottom)[] pairs)
    {
        pairs = Array.FindAll(pairs, pair => double.IsFinite(pair.Top + pair.Bottom));
        double[] top = [.. pairs.Select(pair => pair.Top)], bottom = [.. pairs.Select(pair => pair.Bottom)];
        int count = pairs.Length;
        return count < 2 ? Bounded.Unknown with { Value = bottom.Mean() > 0 ? top.Mean() / bottom.Mean() : double.NaN } : Fieller(
            top.Mean(), bottom.Mean(), top.Variance() / count, bottom.Variance() / count, top.Covariance(bottom) / count,
            count - 1);
    }

    /// <summary>Fieller's interval. A denominator that may be 0 leaves the ratio unknown.</summary>
    private static Bounded Fieller(
        double top, double bottom, double topVariance, double bottomVariance, double covariance, int freedom)
    {
        double t2 = Math.Pow(Tails.Student95(freedom), 2);
        double a = bottom * bottom - t2 * bottomVariance, b = top * bottom - t2 * covariance, c = top * top - t2 * topVariance;
        double root = Math.Sqrt(Math.Max(b * b - a * c, 0));
        return a > 0 && bottom > 0 ? new Bounded(top / bottom, (b - root) / a, (b + root) / a) : Bounded.Unknown;
    }
}
