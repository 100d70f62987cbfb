using RecordingPipeline.Analytics.Fitting.ThirdCumulant;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Repeats;

namespace RecordingPipeline.Analytics.Fitting.Identification;

/// <summary>What is known of the cell and its events apart from the fluctuations.</summary>
internal sealed record SizePrior
{
    /// <summary>The standard error of the resting potential. 0 if it is exact.</summary>
    public double RestSdMv { get; init; }

    /// <summary>
    /// Whether the resting potential is the lowest that the traces reach, so that input can only have hidden it. The error is
    /// then the scale of a law that falls as its inverse, since steady input is mostly slight and sometimes great.
    /// </summary>
    public bool RestIsBound { get; init; }

    /// <summary>What is expected of the spread of sizes, if that is free. Null expects nothing.</summary>
    public (double Value, double Sd)? Cv { get; init; }

    /// <summary>One event's area over the leak, in ms, as single events gave it.</summary>
    public LogEstimate? AreaMs { get; init; }

    /// <summary>What is expected of the membrane's time constant, if that is free.</summary>
    public LogEstimate? TimeConstantMs { get; init; }

    /// <summary>
    /// The area times 1 + cv^2, from how the variance of repeats grows with their mean. It needs no resting potential.
    /// </summary>
    public LogEstimate? SlopeMs { get; init; }

    /// <summary>Whether the trials vary more where their mean is higher, as they do under events. Null if not known.</summary>
    public bool? VarianceFollowsMean { get; init; }

    /// <summary>The error that one compartment makes in the size, for a cell that has dendrites.</summary>
    public double ModelLogSd { get; init; }
}

/// <summary>
/// Separates the area A of an event, the spread cv of sizes and the resting potential, for one synapse type. By Campbell's
/// theorem the spectrum gives A (1 + cv^2) times the mean conductance, and the third cumulant a function of cv over that mean.
/// The mean rests on the resting potential. Each measurement and each prior counts by its precision, in one profile likelihood.
/// </summary>
/// <param name="AreaMs">Over the leak.</param>
/// <param name="Cv">With its 95% interval.</param>
/// <param name="RestMv">Likewise.</param>
/// <param name="UsedSkew">Whether the third cumulant took part, so that it is no longer a test.</param>
internal sealed record SizeEstimate(
    LogEstimate AreaMs, (double Value, Interval Interval) Cv, (double Value, Interval Interval) RestMv, bool UsedSkew)
{
    public const double HighestCv = 2;

    // A mean conductance that is surer than this share gains nothing from the third cumulant.
    private const double SureMean = 0.1;

    // The lowest level of the traces is itself this uncertain, by noise and wander.
    private const double BoundSdMv = 0.3;

    // The grid: the CV, and the logarithm of the true mean conductance over the one measured.
    private const double Step = 0.01;
    private const double LowestLogMean = -2.5, HighestLogMean = 4.5;

    /// <summary>Whether the mean was in doubt, so that the resting potential is a result.</summary>
    public bool RestIsFitted => RestMv.Interval.High > RestMv.Interval.Low;

    /// <param name="fit">With the size free, and a mean conductance above 0.</param>
    /// <param name="cvIsFree">Otherwise the fit's own is held.</param>
    /// <param name="prior">What else is known.</param>
    /// <param name="priorRestMv">The resting potential that <see cref="SizePrior.RestSdMv"/> is about.</param>
    public static SizeEstimate Of(NeuronFit fit, bool cvIsFree, SizePrior prior, double priorRestMv)
    {
        Synapse synapse = fit.Neuron.Synapses[0];
        double restMv = fit.Neuron.Membrane.RestingPotentialMv, depolarisationMv = fit.Measured.MeanQ[0] * fit.Measured.ForceMv;
        double meanVariance = fit.Measured.MeanVariance(synapse, 0);
        double restSdMv = Math.Sqrt(prior.RestSdMv * prior.RestSdMv + meanVariance * depolarisationMv * depolarisationMv);
        bool meanIsFree = restSdMv > SureMean * Math.Abs(depolarisationMv);
        EventSkew? skew = cvIsFree || meanIsFree ? fit.Skew : null;

        // A mean that is not profiled passes its doubt straight on.
        double meanDoubt = meanIsFree ? 0 : Math.Pow(restSdMv / depolarisationMv, 2);
        double logLevel = Math.Log(SlowEventArea.Of(synapse) / fit.Neuron.Membrane.LeakConductanceNs);
        double levelVariance = Math.Max(Math.Pow(fit.AreaErrors[0] / Tails.Normal95, 2) - meanVariance, 1e-6) + meanDoubt
            + prior.ModelLogSd * prior.ModelLogSd;
        double skewVariance = skew is null ? double.PositiveInfinity
            : Math.Pow(skew.RatioError * Tails.Student95(skew.DegreesOfFreedom) / Tails.Normal95, 2)
                + skew.Ratio * skew.Ratio * (meanDoubt + prior.ModelLogSd * prior.ModelLogSd - meanVariance);
        double[] cvs = cvIsFree ? Grid(0, HighestCv) : [synapse.AmplitudeCv];
        double[] logMeans = meanIsFree ? Grid(LowestLogMean, HighestLogMean) : [0];
        double[] means = Array.ConvertAll(logMeans, Math.Exp);
        double RestAt(int k) => restMv + depolarisationMv * (1 - means[k]);
        double RestDeviance(int k) => !meanIsFree ? 0
            : !prior.RestIsBound ? Math.Pow((RestAt(k) - priorRestMv) / restSdMv, 2)
            : (RestAt(k) - priorRestMv) * depolarisationMv > 0 ? Math.Pow((RestAt(k) - priorRestMv) / BoundSdMv, 2)
            : Math.Log(1 + Math.Pow((RestAt(k) - priorRestMv) / restSdMv, 2));
        double[] restDeviances = [.. logMeans.Select((_, k) => RestDeviance(k))];

        // What is known of the area without the mean, given the spread.
        (double Log, double Variance) Known(EventSizes sizes)
        {
            LogEstimate? fromSlope = meanIsFree ? prior.SlopeMs * (1 / sizes.Moment(2)) : null;
            return (prior.AreaMs is { } events && fromSlope is { } slope ? events.CombinedWith(slope) : prior.AreaMs ?? fromSlope)
                is { } known ? (Math.Log(known.Value), known.LogSd * known.LogSd) : (0, 1e12);
        }

        double knownVariance = Known(synapse.Sizes).Variance;
        double weight = levelVariance / (levelVariance + knownVariance), areaVariance = levelVariance * (1 - weight);

        void Scan(Action<double, double, double, int> visit)
        {
            foreach (double cv in cvs)
            {
                EventSizes sizes = cvIsFree ? EventSizes.Of(synapse.Sizes.Law, cv) : synapse.Sizes;
                double logMoment = Math.Log(sizes.Moment(2)), ratio = EventSkew.RatioFor(sizes);
                double logKnown = Known(sizes).Log;
                double cvDeviance = cvIsFree && prior.Cv is var (typical, sd) ? Math.Pow((cv - typical) / sd, 2) : 0;
                for (int k = 0; k < logMeans.Length; k++)
                {
                    double logArea = logLevel - logMoment - logMeans[k], gap = logKnown - logArea;
                    double skewGap = skew is null ? 0 : skew.Ratio - ratio / means[k];
                    visit(
                        cvDeviance + restDeviances[k] + skewGap * skewGap / skewVariance
                            + gap * gap / (levelVariance + knownVariance),
                        logArea + weight * gap, cv, k);
                }
            }
        }

        (double Deviance, double LogArea, double Cv, int Mean) best = (double.PositiveInfinity, logLevel, synapse.AmplitudeCv, 0);
        Scan((deviance, logArea, cv, k) => best = deviance < best.Deviance ? (deviance, logArea, cv, k) : best);
        Interval cvRange = new(best.Cv, best.Cv), restRange = new(RestAt(best.Mean), RestAt(best.Mean));
        double halfWidth = 0;
        Scan((deviance, logArea, cv, k) =>
        {
            if (best.Deviance + Tails.Normal95 * Tails.Normal95 - deviance is >= 0 and var room)
            {
                halfWidth = Math.Max(halfWidth, Math.Abs(logArea - best.LogArea) + Math.Sqrt(room * areaVariance));
                (cvRange, restRange) = (cvRange.Covering(new(cv, cv)), restRange.Covering(new(RestAt(k), RestAt(k))));
            }
        });
        return new SizeEstimate(
            new LogEstimate(Math.Exp(best.LogArea), halfWidth / Tails.Normal95), (best.Cv, cvRange),
                (RestAt(best.Mean), restRange), skew is not null);
    }

    private static double[] Grid(double from, double to) =>
        [.. Enumerable.Range(0, (int)Math.Round((to - from) / Step) + 1).Select(index => from + index * Step)];
}
