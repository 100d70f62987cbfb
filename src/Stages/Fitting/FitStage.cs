using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Stages.Cumulants;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Fitting;

/// <summary>How the fit went. The fitted values themselves are among the parameters.</summary>
/// <param name="Fit">Null when there were no fluctuations to measure.</param>
/// <param name="Method">One or two sentences, fit for a methods section.</param>
/// <param name="Converged">False when the search stopped early, in which case nothing is reported as fitted.</param>
internal sealed record FitResult(NeuronFit? Fit, string Method, bool Converged)
{
    public FittedSpectrum? Spectrum { get; init; }

    /// <summary>Best first. Empty unless asked for.</summary>
    public IReadOnlyList<KernelRank> KernelRanking { get; init; } = [];
}

/// <summary>Fits synaptic parameters to the fluctuations between trials, and revises the model with them.</summary>
internal sealed record FitStage : Stage<FitResult>
{
    public const double DefaultMaxFrequencyHz = 800;

    public override string Name => "fit";

    public override IReadOnlyList<Dependency> Reads =>
        [Dependency.Required<DeconvolutionResult>(), Dependency.IfRan<CumulantsResult>()];

    [Setting("free", "The parameters to fit, for every synapse type. The model's values are where the search starts. "
        + "Default: quantal_conductance.")]
    public IReadOnlyList<FreeParameter>? Free { get; init; }

    [Setting("max_frequency", "Fluctuations faster than this are ignored. Keep it below the amplifier's filter.",
        Dimension.Frequency, Minimum = 50)]
    public double MaxFrequencyHz { get; init; } = DefaultMaxFrequencyHz;

    [Setting("rank_kernels", "Also fits an exponential, an alpha and a biexponential kernel, and ranks them by AIC.")]
    public bool RankKernels { get; init; }

    public override Outcome<FitResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        RestTrust rest = input.Parameters[ParameterKey.RestingPotential].Origin switch
        {
            Origin.Given => RestTrust.Firm,
            Origin.Assumed => RestTrust.Guessed,
            _ => RestTrust.Measured,
        };
        var first = input.Get<DeconvolutionResult>().Recovery.Under(input.Ensemble, input.Neuron, cancellation);
        FluctuationData? data = FluctuationSource.Of(first, MaxFrequencyHz, cancellation);
        var identified = IdentifiedFit.Run(data, input.Neuron, Free ?? [FreeParameter.QuantalConductance], rest, cancellation);
        ModelRevision revision = new FittedParameters(input.Model, identified, log).ToRevision();
        FitResult result = identified.Fit is not { } fit
            ? new(null, "Nothing was fitted, since there were no fluctuations to measure.", Converged: false)
            : new(fit, DescribeMethod(fit), Converged: !identified.Refusals.Values.Contains(Refusal.NotConverged))
            {
                Spectrum = FittedSpectrum.Of(fit),
                KernelRanking = RankKernels ? Rank(fit, log) : [],
            };
        return log.Done(result) with { Revision = revision };
    }

    private static IReadOnlyList<KernelRank> Rank(NeuronFit fit, StageLog log)
    {
        IReadOnlyList<KernelRank> ranking = KernelRanking.Of(fit);
        if (ranking.Count == 0)
        {
            log.Warn(
                "kernels_not_ranked",
                "Kernel shapes were not ranked: that needs one synapse type with a mean conductance above zero.");
        }

        return ranking;
    }

    private static string DescribeMethod(NeuronFit fit)
    {
        static string NameOf(Target target) => SettingType.SnakeCase(target.Parameter.ToString()).Replace('_', ' ');
        string[] names = [.. fit.Free.Select(NameOf).Distinct()];
        if (names.Length == 0)
        {
            return "No synaptic parameter was fitted.";
        }

        bool blocks = fit.Data.Traces.AreBlocks;
        bool slow = fit.Measured.Model.HasSlowNoise(fit.Spectrum.Values);
        string verb = names.Length == 1 ? "was" : "were";
        string quantity = fit.Neuron.Synapses.Count == 1 ? "inverted conductance" : "synaptic current";
        string across = blocks ? "over time" : "across trials";
        string highest = Words.Number(FittedSpectrum.ToHz(fit.Data.Traces.HighestOmega));
        string drift = slow ? ", drift and slow baseline variation" : " and drift";
        return $"The {Words.List(names)} {verb} fitted by matching the autocovariance of the {quantity} {across} "
            + $"to Campbell's theorem (Whittle likelihood up to {highest} Hz), "
            + $"allowing for recording noise, baseline offsets{drift}. "
            + DescribeThirdCumulant(fit)
            + $"95% intervals are the wider of the model's and a linearised bootstrap over {(blocks ? "blocks" : "trials")}.";
    }

    private static string DescribeThirdCumulant(NeuronFit fit) => fit switch
    {
        { RestMv: not null } => "The third cumulant gave the event size, and the mean the resting potential. ",
        { CvIsFromSkew: true } => "The third cumulant separated the mean event size from its spread. ",
        _ => "",
    };
}
