using RecordingPipeline.Analytics.Comparing;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Repeats;
using RecordingPipeline.Analytics.States;
using RecordingPipeline.Stages.Cumulants;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Events;
using RecordingPipeline.Stages.Passive;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Repeats;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;
using RecordingPipeline.Stages.States;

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

    /// <summary>The size that the variance of dense input gives, against that of the events at quiet times.</summary>
    public TestOutcome? SlowVariance { get; init; }
}

/// <summary>Fits synaptic parameters to the fluctuations between trials, and revises the model with them.</summary>
internal sealed record FitStage : Stage<FitResult>
{
    public const double DefaultMaxFrequencyHz = 800;

    public override string Name => "fit";

    public override IReadOnlyList<Dependency> Reads =>
    [
        Dependency.Required<DeconvolutionResult>(), Dependency.IfRan<CumulantsResult>(), Dependency.IfRan<EventsResult>(),
        Dependency.IfRan<TrialsResult>(), Dependency.IfRan<StatesResult>(), Dependency.IfRan<MembraneResult>(),
    ];

    [Setting("free", "The parameters to fit, for every synapse type. The model's values are where the search starts. "
        + "Default: the size, and the kinetics, spread and time constant unless they are given.")]
    public IReadOnlyList<FreeParameter>? Free { get; init; }

    [Setting("max_frequency", "Fluctuations faster than this are ignored. Keep it below the amplifier's filter.",
        Dimension.Frequency, Minimum = 50)]
    public double MaxFrequencyHz { get; init; } = DefaultMaxFrequencyHz;

    [Setting("rank_kernels", "Also fits an exponential, an alpha and a biexponential kernel, and ranks them by AIC.")]
    public bool RankKernels { get; init; }

    public override Outcome<FitResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        EventsResult? events = input.Find<EventsResult>();
        GainFit? gains = input.Find<TrialsResult>()?.Fit;
        var first = input.Get<DeconvolutionResult>().Recovery.Under(input.Ensemble, input.Neuron, cancellation);
        EqualisedTrials? equalised = gains is null ? null : new(gains, input.Ensemble);
        FluctuationData? DataUpTo(double frequencyHz) => FluctuationSource.Of(first, equalised, frequencyHz, cancellation);
        if (events is { GaveModel: true })
        {
            var noise = IdentifiedFit.Run(DataUpTo(MaxFrequencyHz), input.Neuron, [], new SizePrior(), cancellation).Fit;
            var (joined, test) = SlowVariance.Join(input, events, gains?.EventArea ?? AreaInUpStates(input), log);
            FitResult result = Describe(noise, joined?.Neuron is null ? "" : SlowVariance.Method, converged: true, log);
            return log.Done(result with { SlowVariance = test }) with { Revision = joined };
        }

        IdentifiedFit identified = Free is null
            ? FitByDefault(input, events, DataUpTo, cancellation)
            : IdentifiedFit.Run(DataUpTo(MaxFrequencyHz), input.Neuron, Free, FitPlan.RestPrior(input), cancellation);
        ModelRevision revision = new FittedParameters(input.Model, identified, isAskedFor: Free is not null, log).ToRevision();
        bool converged = identified.Fit is not null && !identified.Refusals.Values.Contains(Refusal.NotConverged);
        return log.Done(Describe(identified.Fit, DescribeMethod(identified.Fit), converged, log)) with { Revision = revision };
    }

    private static SlowEventArea? AreaInUpStates(StageInput input)
    {
        var (membrane, synapses) = input.Neuron;
        return input.Find<StatesResult>() is { Spans.Count: > 0 } states
            ? new StateSample(input.Ensemble, trial => states.Interiors(trial, NetworkState.Up), membrane, synapses[0]).EventArea
            : null;
    }

    private IdentifiedFit FitByDefault(
        StageInput input, EventsResult? events, Func<double, FluctuationData?> dataUpTo, CancellationToken cancellation)
    {
        // Under a changing current every error of the membrane would pass for input, and so would a firing cell's own channels.
        // The jumps between states would pass for a few large events.
        Refusal? obstacle = events is null ? null
            : input.Kind == RecordingKind.Steps ? Refusal.NoSingleEvents
            : events.IsFiring ? Refusal.Firing
            : input.Find<StatesResult>() is { Spans.Count: > 0 } ? Refusal.States
            : null;
        if (obstacle is { } why && input.Neuron.Synapses is [{ RateHz: null }])
        {
            return IdentifiedFit.Run(dataUpTo(MaxFrequencyHz), input.Neuron, [], new SizePrior(), cancellation) with
            {
                Refusals = FitPlan.Free(input).Where(parameter => parameter != FreeParameter.TimeConstant)
                    .ToDictionary(parameter => new Target(parameter), _ => why),
            };
        }

        bool mayChooseShape = input.Request.Model.Synapses is [{ Kernel: { IsShapeAssumed: true, DecayMs: null } }];
        bool hasDendrites =
            input.Find<MembraneResult>()?.Measured?.Fit.Impedance.Terms.Count(term => term.ResistanceMOhm > 0) > 1;
        SizePrior prior = FitPlan.Prior(input, events, input.Find<TrialsResult>()?.Fit);
        return new DefaultFit(dataUpTo, MaxFrequencyHz, FitPlan.Free(input), prior, cancellation)
            .Run(input.Neuron, mayChooseShape, hasDendrites);
    }

    private FitResult Describe(NeuronFit? fit, string method, bool converged, StageLog log) => new(fit, method, converged)
    {
        Spectrum = fit is null ? null : FittedSpectrum.Of(fit),
        KernelRanking = RankKernels && fit is not null ? Rank(fit, log) : [],
    };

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

    private static string DescribeMethod(NeuronFit? fit)
    {
        if (fit is null)
        {
            return "Nothing was fitted, since there were no fluctuations to measure.";
        }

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
        { RestMv: not null } => "The resting potential was fitted with the size, from the mean and the third cumulant. ",
        { UsedSkew: true } => "The third cumulant separated the mean event size from its spread. ",
        _ => "",
    };
}
