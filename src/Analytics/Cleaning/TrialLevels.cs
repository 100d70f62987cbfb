using MathNet.Numerics.Distributions;

namespace RecordingPipeline.Analytics.Cleaning;

/// <summary>Splits the block means of repeats into a time course that they share, an offset for each, and what is left.</summary>
internal sealed class TrialLevels
{
    public const int FewestForOutliers = 5;

    private const double SmallestScaleMv = 0.05;

    /// <summary>Long against the membrane's memory, so that the means of neighbouring stretches are nearly independent.</summary>
    private const double IndependentMs = 100;

    private readonly double[][] means;

    public TrialLevels(IReadOnlyList<float[]> repeats, SampleSpan span, int blockLength)
    {
        means = [.. repeats.Select(trial => Samples.BlockMeans(trial.AsSpan(span.First, span.Length), blockLength))];
        (Offsets, Common) = (new double[means.Length], new double[means[0].Length]);

        // Where trials are missing, the mean of the others is off by their offsets. A second round takes that out.
        FitOnce();
        FitOnce();
    }

    /// <summary>Over whole trials, in blocks that follow a response but average over noise.</summary>
    public static TrialLevels ForOutliers(IReadOnlyList<float[]> repeats, double stepMs)
    {
        const double ShortestBlockMs = 5;
        const int MostMeans = 10_000;
        int length = repeats[0].Length;
        int blocks = Math.Clamp(MostMeans / repeats.Count, 20, 200);
        int block = Math.Min(length / 2, Math.Max(Samples.In(ShortestBlockMs, stepMs), length / blocks));
        return new TrialLevels(repeats, new SampleSpan(0, length), block);
    }

    /// <summary>Per block.</summary>
    public double[] Common { get; }

    /// <summary>Per trial; NaN for one that is missing throughout the span.</summary>
    public double[] Offsets { get; }

    /// <summary>
    /// The SD of the offsets beyond what fluctuations within trials explain, and the value that they alone exceed once in
    /// 1000 times: a two-way analysis of variance. NaN if it cannot be told.
    /// </summary>
    public static (double SdMv, double ChanceMv) Scatter(IReadOnlyList<float[]> repeats, SampleSpan span, double stepMs)
    {
        int blocks = (int)Math.Clamp(span.Length * stepMs / IndependentMs, 2, Math.Clamp(span.Length, 2, 12));
        var levels = new TrialLevels(repeats, span, Math.Max(1, span.Length / blocks));
        double[] residuals = [.. Enumerable.Range(0, repeats.Count).SelectMany(trial => levels.Residuals(trial, levels.Common))
            .Where(double.IsFinite)];
        int trials = levels.Offsets.Count(double.IsFinite);
        int freedom = residuals.Length - trials - levels.Common.Count(double.IsFinite) + 1;
        if (trials < 2 || freedom < 2)
        {
            return (double.NaN, double.NaN);
        }

        double explained = residuals.Sum(residual => residual * residual) / freedom * trials / residuals.Length;

        // Most of the variance can lie in a few blocks, as around a transient, which leaves fewer degrees of freedom.
        double critical = FisherSnedecor.InvCDF(trials - 1, Math.Max(2, freedom / 2), 0.999);
        return (Math.Sqrt(Math.Max(0, Robust.Variance(levels.Offsets) - explained)), Math.Sqrt((critical - 1) * explained));
    }

    /// <summary>The typical standard error of the shared time course. It takes two trials.</summary>
    public double CommonError() =>
        Robust.RootMeanSquare(Enumerable.Range(0, means.Length).SelectMany(trial => Residuals(trial, Common)))
        / Math.Sqrt(means.Length - 1);

    /// <summary>
    /// Per trial, how many robust SDs it lies from the others: in level, in the size of its response, or in restlessness.
    /// </summary>
    public double[] OutlierScores()
    {
        double[] typical = [.. Enumerable.Range(0, Common.Length).Select(block => Robust.Median(Column(block)))];
        double centre = Robust.Mean(typical);
        double responseMv = Math.Sqrt(Robust.Variance(typical));
        double[][] residuals = [.. Enumerable.Range(0, means.Length).Select(trial => Residuals(trial, typical))];

        // The spread of a few trials can be small by chance, so the size of the fluctuations sets a floor. Rare large events
        // are in that floor, but hardly in a trial's restlessness, which is a median.
        double fluctuationMv = Math.Max(SmallestScaleMv, Robust.Quantile(residuals.Select(Robust.RootMeanSquare), 0.9));
        double[] levels = Scores(Offsets, 0.4 * fluctuationMv);
        double[] restlessness = Scores([.. residuals.Select(Robust.Spread)], 0.3 * fluctuationMv);
        double[] gains = responseMv > fluctuationMv
            ? Scores([.. residuals.Select(trial => Projection(trial, typical, centre))], 0.15)
            : new double[means.Length];
        return [.. levels.Select(
            (level, trial) => double.MaxNumber(Math.Abs(level), double.MaxNumber(restlessness[trial], Math.Abs(gains[trial]))))];
    }

    /// <summary>
    /// Per trial, whether it is so far from the others that input cannot be the cause. The size of a response does not count, nor
    /// a level that it keeps for only part of the time, as in an up state. Nor does what more than a fifth of the trials do.
    /// </summary>
    /// <param name="limit">In robust SDs.</param>
    public bool[] AreFar(double limit)
    {
        // Rest wanders by a few mV between sweeps, and input makes one sweep a few times more restless than another.
        const double LeastShiftMv = 5;
        const double LeastRestlessnessMv = 2;
        const double LeastRestlessnessRatio = 8;
        double[] typical = [.. Enumerable.Range(0, Common.Length).Select(block => Robust.Median(Column(block)))];
        double[][] residuals = [.. Enumerable.Range(0, means.Length).Select(trial => Residuals(trial, typical))];
        double middleMv = Robust.Median(Offsets);
        double farMv = Math.Max(LeastShiftMv, limit * Robust.Spread(Offsets));
        double[] restlessness = [.. residuals.Select(Robust.Spread)];
        double wildMv = Math.Max(LeastRestlessnessMv, LeastRestlessnessRatio * Robust.Median(restlessness));
        bool[] far =
        [
            .. residuals.Select((own, trial) => restlessness[trial] > wildMv
                || Offsets[trial] - middleMv + Robust.Quantile(own, 0.25) > farMv
                || Offsets[trial] - middleMv + Robust.Quantile(own, 0.75) < -farMv),
        ];
        return 5 * far.Count(isFar => isFar) > far.Length ? new bool[far.Length] : far;
    }

    private static double[] Scores(double[] values, double smallestScale)
    {
        (double median, double scale) = (Robust.Median(values), Math.Max(Robust.Spread(values), smallestScale));
        return Array.ConvertAll(values, value => (value - median) / scale);
    }

    private static double Projection(double[] residuals, double[] course, double centre)
    {
        (double product, double square) = (0, 0);
        for (int block = 0; block < course.Length; block++)
        {
            if (!double.IsNaN(residuals[block]))
            {
                product += residuals[block] * (course[block] - centre);
                square += (course[block] - centre) * (course[block] - centre);
            }
        }

        return product / square;
    }

    private void FitOnce()
    {
        for (int block = 0; block < Common.Length; block++)
        {
            Common[block] = Robust.Mean(Column(block));
        }

        for (int trial = 0; trial < Offsets.Length; trial++)
        {
            Offsets[trial] += Robust.Mean(Residuals(trial, Common));
        }
    }

    private double[] Residuals(int trial, double[] course)
    {
        double[] residuals = new double[course.Length];
        for (int block = 0; block < residuals.Length; block++)
        {
            residuals[block] = means[trial][block] - Offsets[trial] - course[block];
        }

        return residuals;
    }

    private double[] Column(int block)
    {
        double[] column = new double[means.Length];
        for (int trial = 0; trial < column.Length; trial++)
        {
            column[trial] = means[trial][block] - Offsets[trial];
        }

        return column;
    }
}
