using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Release;

/// <summary>The release model that makes the measured trains most likely.</summary>
/// <param name="Model">At the best fit, also where the data leave a parameter open.</param>
/// <param name="Quantum">Likewise.</param>
/// <param name="Noise">As it was given.</param>
internal sealed record ReleaseFit(ReleaseModel Model, Quantum Quantum, AmplitudeNoise Noise)
{
    /// <summary>With fewer, the variance that tells few large quanta from many small ones is not known within 30%.</summary>
    public const int FewestAmplitudes = 20;

    public const int FewestTrains = 5;

    /// <summary>The gain in deviance that chance exceeds once in 100 times, for one parameter at the edge of its range.</summary>
    private const double FacilitationGain = 5.41;

    /// <summary>A likelihood ratio of 20.</summary>
    private const double DecisiveGain = 6;

    public required Bounded Sites { get; init; }

    public required Bounded Probability { get; init; }

    public required Bounded QuantalMeanMv { get; init; }

    public required Bounded QuantalCv { get; init; }

    /// <summary>Null for single stimuli.</summary>
    public required Bounded? RecoveryMs { get; init; }

    /// <summary>Null unless the data call for facilitation.</summary>
    public required Bounded? FacilitationMs { get; init; }

    /// <summary>The deviance of the best Poisson release less that of this model.</summary>
    public required double GainOverPoisson { get; init; }

    public required Quantum PoissonQuantum { get; init; }

    public bool PoissonDoesAsWell => GainOverPoisson < DecisiveGain;

    public bool PoissonDoesBetter => GainOverPoisson < -DecisiveGain;

    public static bool CanFit(IReadOnlyList<Train> trains) =>
        trains.Sum(train => train.AmplitudesMv.Count(double.IsFinite)) is var count && count >= FewestAmplitudes
        && (trains.Count >= FewestTrains || count >= FewestTrains * FewestAmplitudes);

    public static ReleaseFit Of(IReadOnlyList<Train> trains, AmplitudeNoise noise, CancellationToken cancellation = default)
    {
        var likelihood = new TrainLikelihood(trains, noise);
        var search = new ReleaseSearch(likelihood, facilitates: false);
        List<SiteFit> fits = search.OverSites(cancellation);
        if (search.HasIntervals)
        {
            var richer = new ReleaseSearch(likelihood, facilitates: true);
            List<SiteFit> richerFits = richer.OverSites(cancellation);
            if (richerFits.Min(fit => fit.Deviance) < fits.Min(fit => fit.Deviance) - FacilitationGain)
            {
                (search, fits) = (richer, richerFits);
            }
        }

        cancellation.ThrowIfCancellationRequested();
        SiteFit best = fits.MinBy(fit => fit.Deviance)!;
        var intervals = new ProfileIntervals(search, fits);
        (double poissonDeviance, Quantum poissonQuantum) = search.Poisson(best);
        return new ReleaseFit(search.ModelAt(best.Sites, best.Point), ReleaseSearch.QuantumAt(best.Point), noise)
        {
            Sites = intervals.Sites(),
            Probability = intervals.Of(ReleaseSearch.Probability),
            QuantalMeanMv = intervals.Of(ReleaseSearch.QuantalMean),
            QuantalCv = intervals.Of(ReleaseSearch.QuantalCv),
            RecoveryMs = search.HasIntervals ? intervals.Of(ReleaseSearch.Recovery) : null,
            FacilitationMs = search.Facilitates ? intervals.Of(ReleaseSearch.Facilitation) : null,
            GainOverPoisson = poissonDeviance - best.Deviance,
            PoissonQuantum = poissonQuantum,
        };
    }

    public double[] MeansMv(double[] stimuliMs) =>
        [.. Model.MeanPerSite(stimuliMs).Select(share => share * Model.Sites * Quantum.MeanMv)];

    /// <summary>
    /// Sites are independent, so at any stimulus the count is binomial, and the variance a parabola in the mean.
    /// </summary>
    public double BinomialVarianceMv2(double meanMv) => Linear(Quantum, meanMv) - meanMv * meanMv / Model.Sites;

    public double PoissonVarianceMv2(double meanMv) => Linear(PoissonQuantum, meanMv);

    private double Linear(Quantum quantum, double meanMv) =>
        Noise.VarianceMv2 + quantum.MeanMv * (1 + quantum.Cv * quantum.Cv) * meanMv;
}
