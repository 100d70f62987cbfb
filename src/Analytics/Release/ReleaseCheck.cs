using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Release;

/// <summary>The ways in which amplitudes are held against the fitted release model.</summary>
internal enum ReleaseStatistic
{
    Mean,
    Variance,
    ThirdCumulant,
    SuccessiveCorrelation,
    TrainCorrelation,
    TrialTrend,
}

/// <summary>One test, and where the amplitudes depart most.</summary>
/// <param name="Statistic">Which.</param>
/// <param name="PValue">Of this test alone.</param>
/// <param name="Departure">Measured less predicted, in standard errors.</param>
/// <param name="Measured">A mean in mV, a variance in mV², or a skewness or correlation pooled over stimuli.</param>
/// <param name="Predicted">Likewise.</param>
/// <param name="Place">For the mean and the variance, the positions of the protocol and the stimulus.</param>
internal sealed record ReleaseTest(
    ReleaseStatistic Statistic, double PValue, double Departure, double Measured, double Predicted,
    (int Protocol, int Stimulus)? Place);

/// <summary>
/// Compares the cumulants and correlations of amplitudes with those of recordings drawn from the fitted model. The draws are not
/// fitted again, so the tests err on the side of agreement.
/// </summary>
internal sealed class ReleaseCheck
{
    /// <summary>Enough for a p-value of 0.003 over all tests.</summary>
    private const int DrawCount = 2000;

    private const int FewestRepeats = 5;

    private readonly IReadOnlyList<Train> trains;
    private readonly (int Protocol, int Stimulus, int[] Members)[] cells;

    private ReleaseCheck(IReadOnlyList<Train> trains, IReadOnlyList<Protocol> protocols)
    {
        this.trains = trains;
        cells = [.. protocols.SelectMany((protocol, index) => protocol.StimuliMs.Select((_, k) =>
                (index, k, Array.FindAll(protocol.Members, member => double.IsFinite(trains[member].AmplitudesMv[k])))))
            .Where(cell => cell.Item3.Length >= FewestRepeats)];
    }

    /// <summary>Of all tests together, by Sidak's rule.</summary>
    public static double PValueOf(IReadOnlyList<ReleaseTest> tests) =>
        Tails.SmallestOf(tests.Min(test => test.PValue), tests.Count);

    /// <summary>Empty if no stimulus was repeated often enough.</summary>
    /// <param name="trains">As they were fitted.</param>
    /// <param name="recorded">
    /// The same before any trend over trials was taken out, which the model still has to answer for.
    /// </param>
    /// <param name="fit">The model.</param>
    /// <param name="seed">Of the draws.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static List<ReleaseTest> Run(
        IReadOnlyList<Train> trains, IReadOnlyList<Train> recorded, ReleaseFit fit, int seed, CancellationToken cancellation)
    {
        var check = new ReleaseCheck(trains, Protocol.Of(trains));
        if (check.cells.Length == 0)
        {
            return [];
        }

        Measures measured = check.Measure([.. trains.Select(train => train.AmplitudesMv)]);
        measured.Pooled[ReleaseStatistic.TrialTrend] =
            check.Measure([.. recorded.Select(train => train.AmplitudesMv)]).Pooled[ReleaseStatistic.TrialTrend];
        Measures[] drawn = [.. Enumerable.Range(0, DrawCount).Select(draw =>
        {
            cancellation.ThrowIfCancellationRequested();
            var random = new RandomStream(seed, draw, Draws.Events);
            return check.Measure([.. trains.Select(train => Array.ConvertAll(
                fit.Model.Draw(train.StimuliMs, random), count => fit.Quantum.Draw(count, random) + fit.Noise.Draw(random)))]);
        })];
        ReleaseTest variance = check.ByStimulus(ReleaseStatistic.Variance, measured, drawn, measures => measures.SdsMv);
        return
        [
            check.ByStimulus(ReleaseStatistic.Mean, measured, drawn, measures => measures.MeansMv),
            variance with { Measured = Math.Pow(variance.Measured, 2), Predicted = Math.Pow(variance.Predicted, 2) },
            .. measured.Pooled.Where(entry => double.IsFinite(entry.Value))
                .Select(entry => Pooled(entry.Key, entry.Value, [.. drawn.Select(measures => measures.Pooled[entry.Key])])),
        ];
    }

    private static ReleaseTest Pooled(ReleaseStatistic statistic, double measured, double[] drawn)
    {
        (double mean, double sd) = drawn.MeanStandardDeviation();
        double chance = Rank(Math.Abs(measured - mean), drawn.Select(value => Math.Abs(value - mean)));
        return new ReleaseTest(statistic, chance, (measured - mean) / sd, measured, mean, null);
    }

    private static double Rank(double measured, IEnumerable<double> drawn) =>
        (drawn.Count(value => value >= measured) + 1.0) / (DrawCount + 1);

    private ReleaseTest ByStimulus(ReleaseStatistic statistic, Measures measured, Measures[] drawn, Func<Measures, double[]> of)
    {
        (double Mean, double Sd)[] expected =
            [.. cells.Select((_, i) => drawn.Select(draw => of(draw)[i]).MeanStandardDeviation())];
        double[] Departures(Measures measures) => [.. of(measures).Zip(expected, (value, law) => (value - law.Mean) / law.Sd)];
        double Total(Measures measures) => Departures(measures).Sum(departure => departure * departure);
        (int worst, double departure) = Departures(measured).Index().MaxBy(entry => Math.Abs(entry.Item));
        return new ReleaseTest(statistic, Rank(Total(measured), drawn.Select(Total)), departure, of(measured)[worst],
            expected[worst].Mean, (cells[worst].Protocol, cells[worst].Stimulus));
    }

    private Measures Measure(double[][] amplitudesMv)
    {
        double[] means = new double[cells.Length], sds = new double[cells.Length];
        double[][] scores = [.. trains.Select(train => Enumerable.Repeat(double.NaN, train.StimuliMs.Length).ToArray())];
        foreach ((int i, (_, int k, int[] members)) in cells.Index())
        {
            (means[i], sds[i]) = ArrayStatistics.MeanStandardDeviation(Array.ConvertAll(members, m => amplitudesMv[m][k]));
            Array.ForEach(members, member => scores[member][k] = (amplitudesMv[member][k] - means[i]) / (sds[i] + 1e-12));
        }

        Average skew = default, successive = default, distant = default, trend = default;
        foreach ((int trial, double[] train) in scores.Index())
        {
            // The position among the trials, scaled to a variance of 1.
            double position = (trial - (scores.Length - 1) / 2.0) * Math.Sqrt(12) / scores.Length;
            Average earlier = default;
            for (int k = 0; k < train.Length; k++)
            {
                skew.Add(train[k] * train[k] * train[k]);
                trend.Add(train[k] * position);
                successive.Add(k > 0 ? train[k] * train[k - 1] : double.NaN);
                earlier.Add(k > 1 ? train[k - 2] : double.NaN);
                distant.Add(train[k] * earlier.Mean, earlier.Count);
            }
        }

        return new Measures(means, sds, new()
        {
            [ReleaseStatistic.ThirdCumulant] = skew.Mean,
            [ReleaseStatistic.SuccessiveCorrelation] = successive.Mean,
            [ReleaseStatistic.TrainCorrelation] = distant.Mean,
            [ReleaseStatistic.TrialTrend] = trend.Mean,
        });
    }

    private sealed record Measures(double[] MeansMv, double[] SdsMv, SortedDictionary<ReleaseStatistic, double> Pooled);

    /// <summary>A running mean that skips NaN.</summary>
    private struct Average
    {
        private double sum;

        public int Count { get; private set; }

        public readonly double Mean => sum / Count;

        public void Add(double value, int weight = 1)
        {
            if (!double.IsNaN(value))
            {
                (sum, Count) = (sum + weight * value, Count + weight);
            }
        }
    }
}
