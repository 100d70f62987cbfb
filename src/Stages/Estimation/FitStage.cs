using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Fitting.Spectra;
using RecordingPipeline.Analytics.Fitting.Whittle;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Estimation;

/// <summary>Fits synaptic parameters to the fluctuations between trials, and estimates the rate again under them.</summary>
internal sealed record FitStage : Stage
{
    // Over one trace the estimated rate also follows the baseline's drift, which brings no shot noise with it.
    private const double MostInflationOfOneTrace = 1.5;

    public override string Name => "fit";

    public override IReadOnlyList<string> Needs => ["deconvolve"];

    public override IReadOnlyList<string> Follows => ["cumulants"];

    [Setting("free", "The parameters to fit, for every synapse type. The model's values are where the search starts.")]
    public IReadOnlyList<FreeParameter> Free { get; init; } = [FreeParameter.QuantalConductance];

    [Setting("max_frequency", "Fluctuations faster than this are ignored. Keep it below the amplifier's filter.",
        Dimension.Frequency, Minimum = 50)]
    public double MaxFrequencyHz { get; init; } = 800;

    [Setting("rank_kernels", "Also fits an exponential, an alpha and a biexponential kernel, and ranks them by AIC.")]
    public bool RankKernels { get; init; }

    public override void Run(Analysis analysis, CancellationToken cancellation)
    {
        if (analysis.Recovery is not { } recovery)
        {
            return;
        }

        RestTrust rest = analysis.Parameters[ParameterKey.RestingPotential].Origin switch
        {
            Origin.Given => RestTrust.Firm,
            Origin.Assumed => RestTrust.Guessed,
            _ => RestTrust.Measured,
        };
        var result = IdentifiedFit.Run(Prepare(analysis, recovery, cancellation), analysis.Model, Free, rest, cancellation);
        analysis.Identification = result;
        FittedParameters.Publish(analysis, result);
        if (result.Fit is not { } fit)
        {
            analysis.Fit = new FitReport("Nothing was fitted, since there were no fluctuations to measure.", Converged: false);
            FittedParameters.QualifyDependents(analysis, result);
            return;
        }

        analysis.Model = fit.Neuron;
        analysis.Recovery = recovery.Again(analysis, cancellation);
        analysis.Recovery.Publish(analysis, fit.AreaErrors);
        WidenForFittedRest(analysis, fit);
        FittedParameters.QualifyDependents(analysis, result);
        analysis.Fit = new FitReport(DescribeMethod(fit), Converged: !result.Refusals.Values.Contains(Refusal.NotConverged))
        {
            Spectrum = DescribeSpectrum(fit),
            KernelRanking = RankKernels ? KernelRanking.Of(analysis, fit) : [],
            Sensitivities = MembraneSensitivity.Of(analysis, fit, cancellation),
        };
    }

    /// <summary>Null when the recording is too short to measure fluctuations in.</summary>
    public FluctuationData? Prepare(Analysis analysis, InputRecovery recovery, CancellationToken cancellation)
    {
        if (CoarseTraces.Of(analysis.Ensemble, MaxFrequencyHz) is not { } traces)
        {
            return null;
        }

        double inflation = recovery.Rates.Max(rate => Inflation(rate.Hz.Estimate));
        return new FluctuationData(
            traces,
            traces.AreBlocks ? Math.Min(inflation, MostInflationOfOneTrace) : inflation,
            recovery.Raw.Count == 1 ? null : neuron => recovery.Separate(analysis, neuron, cancellation));
    }

    private static double Inflation(Curve rate) =>
        rate.Mean > 0 ? rate.Values.Average(hz => hz * hz) / (rate.Mean * rate.Mean) : 1;

    /// <summary>An error in the resting potential shifts the whole conductance.</summary>
    private static void WidenForFittedRest(Analysis analysis, NeuronFit fit)
    {
        if (fit.RestMv is not { } rest || analysis.Inputs is not [{ ConductanceNs: { } estimate, ConductanceBand: { } band }])
        {
            return;
        }

        double forceMv = Curve.MeanOfPresent(fit.Measured.Model.Spectra[0].Source.DrivingForcesMv);
        double shiftNs = (rest.High - rest.Low) / 2 / forceMv * fit.Neuron.Membrane.LeakConductanceNs;
        for (int i = 0; i < estimate.Length; i++)
        {
            double halfWidth = double.Hypot(band.High[i] - estimate[i], shiftNs);
            (band.Low[i], band.High[i]) = (estimate[i] - halfWidth, estimate[i] + halfWidth);
        }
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
        string highest = Words.Number(ToHz(fit.Data.Traces.HighestOmega));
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

    /// <summary>For two synapse types the drive is shown as the conductance of the first that would give it.</summary>
    private static FittedSpectrum DescribeSpectrum(NeuronFit fit)
    {
        SpectrumModel model = fit.Measured.Model;
        int bands = model.Spectra[0].Omegas.Length;
        double[] meanQ = fit.Measured.MeanQ;
        double squaredForce = meanQ.Length == 1 ? 1 : Math.Abs(model.Spectra[0].Exposures[0] / meanQ[0]);
        double perHz = 2 * Math.Pow(model.Neuron.Membrane.LeakConductanceNs, 2) / 1000 / squaredForce;
        double[] Shown(double[] density) => [.. density.Take(bands).Select(value => value * perHz)];
        return new FittedSpectrum(
            Array.ConvertAll(model.Spectra[0].Omegas, ToHz),
            Shown(model.Measured),
            Shown(model.Total(fit.Spectrum.Values)),
            Shown(model.Noise(fit.Spectrum.Values)));
    }

    private static double ToHz(double omega) => omega * 500 / Math.PI;
}
