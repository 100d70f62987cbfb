using static RecordingPipeline.Analytics.Theory.Passage.LinearFluctuations;

namespace RecordingPipeline.Analytics.Theory.Passage;

/// <summary>
/// A trial that has crossed once is likelier than others to be near the threshold, and to cross again. This takes such trials out
/// of both the rate of crossings and the probability of being below, by the renewal equation for first crossings. What follows a
/// crossing is worked out for the Gaussian process that has the series' probability of being below, and the correlations of
/// <see cref="LinearFluctuations"/>.
/// </summary>
internal sealed class Clustering
{
    // Below this correlation with the present, a crossing counts as forgotten.
    private const double Forgotten = 2e-3;

    // A share of trials too small to follow; and the share below which the factor, by then a ratio of two errors, fades to 1.
    private const double Negligible = 1e-9;
    private const double FewLeft = 3e-3;

    // Scores beyond this are of no consequence, and would underflow in the ratios.
    private const double Far = 6;

    private readonly LinearFluctuations fluctuations;
    private readonly List<Cohort> cohorts = [];
    private double forgottenShare;
    private double lastMs;

    public Clustering(LinearFluctuations fluctuations, double startMs, double belowAtStart)
    {
        (this.fluctuations, lastMs) = (fluctuations, startMs);
        if (1 - belowAtStart > Negligible && fluctuations.Readouts() is var (level, _))
        {
            cohorts.Add(new Cohort(1 - belowAtStart, Score(belowAtStart), fluctuations.CovarianceWith(level), null, 0, default));
        }
    }

    /// <summary>The normal score of a probability.</summary>
    public static double Score(double below) => Math.Clamp(Gaussian.Quantile(Math.Clamp(below, 0, 1)), -Far, Far);

    /// <summary>
    /// The hazard of a first crossing over rate / P(below), for a cell of time. Cells must come in order and leave no gaps.
    /// </summary>
    public double Factor(double middleMs, double widthMs, RiceSeries series, Crossings crossings, double netPerMs)
    {
        fluctuations.Advance(lastMs, middleMs, series);
        lastMs = middleMs;
        foreach (Cohort cohort in cohorts)
        {
            fluctuations.Carry(cohort.WithLevel);
            if (cohort.WithSlope is { } withSlope)
            {
                fluctuations.Carry(withSlope);
            }
        }

        double expected = crossings.RatePerMs * widthMs;
        if (expected < Negligible || fluctuations.Readouts() is not var (level, slope))
        {
            // Covariances that die away while nothing can cross would otherwise be carried for ever.
            Forget(cohort => cohort.WithLevel.All(value => Math.Abs(value) < Negligible));
            return 1;
        }

        double score = Score(crossings.Below);
        double drift = Math.Clamp(netPerMs / (Gaussian.Density(score) * series.SpeedPerMs), -Far, 1e3);
        double usual = Gaussian.Density(score) * Gaussian.PositivePart(drift), usualBelow = Gaussian.Below(score);
        Forget(cohort => Math.Abs(Dot(level, cohort.WithLevel)) + Math.Abs(Dot(slope, cohort.WithLevel)) < Forgotten);
        double firstShare = 1 - forgottenShare, freshShare = firstShare, latest = 0;
        foreach (Cohort cohort in cohorts)
        {
            (double again, double below) = cohort.Now(level, slope, score, drift);
            firstShare -= cohort.Share * again / usual;
            freshShare -= cohort.Share * below / usualBelow;
            latest = cohort.WithSlope is null ? 0 : again / usual;
        }

        // The first half of this cell acts on its middle much as the cell before does.
        firstShare = Math.Clamp(firstShare, 0, 1) / (1 + expected / 2 * latest);
        if (expected * firstShare > Negligible)
        {
            cohorts.Add(new Cohort(expected * firstShare, score, fluctuations.CovarianceWith(level),
                fluctuations.CovarianceWith(slope), drift, Gaussian.AtCrossing(drift)));
        }

        return (firstShare + FewLeft) / (Math.Max(freshShare, 0) + FewLeft);
    }

    private void Forget(Predicate<Cohort> isForgotten)
    {
        int count = 0;
        for (; count < cohorts.Count && isForgotten(cohorts[count]); count++)
        {
            forgottenShare += cohorts[count].Share;
        }

        cohorts.RemoveRange(0, count);
    }

    /// <summary>The trials that first crossed in one cell of time or, with no slope, that started above the threshold.</summary>
    /// <param name="WithLevel">The covariance of each variable now with the standardised V then.</param>
    /// <param name="WithSlope">And with the standardised slope then.</param>
    private sealed record Cohort(
        double Share, double Score, double[] WithLevel, double[]? WithSlope, double Drift,
        (double Weight, double Mean, double Variance) Slope)
    {
        // Keeps the variances that conditioning leaves from rounding to zero.
        private const double Least = 1e-12;

        /// <summary>
        /// Their rate of crossings now, in units of the speed, and their probability of being below. Given V at both times, what
        /// made them cross is replaced by the Gaussian of the same mean and variance, which leaves Rice's formula for the rest.
        /// </summary>
        public (double Again, double Below) Now(double[] level, double[] slope, double score, double drift)
        {
            double r = Dot(level, WithLevel), slopeWithLevel = Dot(slope, WithLevel), left = Math.Max(1 - r * r, Least);
            double sd = Math.Sqrt(left), gapNow = score - r * Score, gapThen = Score - r * score;
            if (WithSlope is null)
            {
                double wasAbove = -gapThen / sd, excess = MillsRatio(wasAbove), pull = slopeWithLevel / sd;
                double spread = Math.Sqrt(Math.Max(1 - pull * pull * excess * (excess + wasAbove), Least));
                double mean = MillsRatio(-Score);
                return (
                    Gaussian.Density(score) * Gaussian.Below(wasAbove) / Gaussian.Below(-Score)
                        * spread * Gaussian.PositivePart((drift + pull * excess) / spread),
                    Gaussian.Below((score - r * mean) / Math.Sqrt(1 - r * r * mean * (mean - Score))));
            }

            double levelWithSlope = Dot(level, WithSlope), explained = levelWithSlope * levelWithSlope;
            double below = Gaussian.Below(
                (gapNow - levelWithSlope * Slope.Mean) / Math.Sqrt(Math.Max(left - explained * (1 - Slope.Variance), Least)));
            double sdThen = Math.Sqrt(Math.Max(1 - explained / left, Least));
            double driftThen = (Drift + levelWithSlope * gapNow / left) / sdThen;
            if (driftThen < -2 * Far)
            {
                return (0, below);
            }

            (double weight, double meanThen, double varianceThen) = Gaussian.AtCrossing(driftThen);
            double gain = (Dot(slope, WithSlope) + r * slopeWithLevel * levelWithSlope / left) / sdThen;
            double sdNow =
                Math.Sqrt(Math.Max(1 - slopeWithLevel * slopeWithLevel / left - gain * gain * (1 - varianceThen), Least));
            double driftNow = drift + slopeWithLevel * gapThen / left + gain * meanThen;
            double atLevel = Gaussian.Density(gapNow / sd) / sd * sdThen * weight / Slope.Weight;
            return (atLevel * sdNow * Gaussian.PositivePart(driftNow / sdNow), below);
        }

        /// <summary>The mean of a standard Gaussian, given that it is above -x.</summary>
        private static double MillsRatio(double x) => x < -5 * Far ? -x : Gaussian.Density(x) / Gaussian.Below(x);
    }
}
