using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Estimation;

/// <summary>Each synapse type's conductance and rate as far as the stages have taken them, with the choices made.</summary>
internal sealed record InputRecovery(NeuronModel Model, InversionMethod Inversion, IReadOnlyList<ConductanceEstimate> Raw)
{
    private const double MostNegativeShare = 0.1;
    private const string NegativeWarning = "The recovered ";

    public IReadOnlyList<SmoothedConductance> Smoothed { get; private init; } = [];

    public IReadOnlyList<PresynapticRate> Rates { get; private init; } = [];

    private SmoothStage? Smoothing { get; init; }

    public static InputRecovery Invert(Analysis analysis, InversionMethod method, CancellationToken cancellation)
    {
        IReadOnlyList<ConductanceEstimate> raw = analysis.Model.Synapses.Count == 1
            ? [SingleConductance.Recover(analysis.Ensemble, analysis.Model, method, analysis.Stride, cancellation)]
            : ConductancePair.Recover(analysis.Ensemble, analysis.Model, analysis.Stride, cancellation);
        return new InputRecovery(analysis.Model, method, raw);
    }

    public InputRecovery Smooth(SmoothStage settings, int seed, CancellationToken cancellation)
    {
        SmoothedConductance SmoothOne(ConductanceEstimate raw, Synapse synapse) =>
            SmoothedConductance.Of(raw, synapse.Kernel, settings.CrossValidation, settings.BandwidthMs, seed, cancellation);

        return this with { Smoothing = settings, Smoothed = [.. Raw.Zip(Model.Synapses, SmoothOne)] };
    }

    public InputRecovery Deconvolve(DeconvolutionMethod method, CancellationToken cancellation) => this with
    {
        Rates = [.. Raw.Select((raw, j) => PresynapticRate.Of(raw, Smoothed[j], Model.Synapses[j], method, cancellation))],
    };

    /// <summary>The same steps under the analysis's present model, repeating only those that its changes affect.</summary>
    public InputRecovery Again(Analysis analysis, CancellationToken cancellation)
    {
        NeuronModel model = analysis.Model;
        bool sameConductance = model.Membrane == Model.Membrane && model.Synapses.Count == 1;
        if (sameConductance && model.Synapses[0].Kernel == Model.Synapses[0].Kernel)
        {
            double factor = Model.Synapses[0].QuantalConductanceNs / model.Synapses[0].QuantalConductanceNs;
            return this with { Model = model, Rates = [Rates[0] with { Hz = Rates[0].Hz.Scaled(factor) }] };
        }

        InputRecovery smoothed = sameConductance && Smoothed[0].Search?.LeftOut != CrossValidation.Blocks
            ? this with { Model = model }
            : Invert(analysis, Inversion, cancellation).Smooth(Smoothing!, analysis.Seed, cancellation);
        return smoothed.Deconvolve(Rates[0].Method, cancellation);
    }

    /// <summary>The conductances of two synapse types under another neuron, smoothed as these were.</summary>
    public MeanConductance[] Separate(Analysis analysis, NeuronModel neuron, CancellationToken cancellation)
    {
        static MeanConductance SmoothLike(ConductanceEstimate raw, SmoothedConductance earlier) => new(
            new LocalLinearSmoother(raw.Total).Smooth(earlier.BandwidthMs),
            RootMeanSquare(raw.FoldErrors().Select(error => error.Mean)));

        var pair = ConductancePair.Recover(analysis.Ensemble, neuron, analysis.Ensemble.Samples.Count, cancellation);
        return [.. pair.Zip(Smoothed, SmoothLike)];
    }

    /// <summary>Puts the estimates on the result grid.</summary>
    /// <param name="analysis">Receives them.</param>
    /// <param name="areaErrors">Per synapse, the relative 95% error of one event's area, which the rate inherits.</param>
    public void Publish(Analysis analysis, IReadOnlyList<double>? areaErrors = null)
    {
        analysis.Inputs = Describe(analysis, areaErrors);
        BandwidthSearch? search = Smoothed[0].Search;
        analysis.Smoothing = new SmoothingChoice(
            search is null ? null : SettingType.SnakeCase(search.LeftOut.ToString()),
            Smoothed[0].BandwidthMs,
            search?.BandwidthsMs ?? [],
            search?.ErrorsNs2 ?? []);
        analysis.Warnings.RemoveAll(warning => warning.StartsWith(NegativeWarning, StringComparison.Ordinal));
        for (int j = 0; j < Rates.Count; j++)
        {
            string name = Model.Synapses[j].Name;
            analysis.RateMethod = DescribeMethod(Rates[j].Method);
            analysis.Parameters[ParameterKey.MeanRate(name)] = MeanRate(j, analysis.Inputs[j], areaErrors?[j] ?? 0);
            if (Raw[j].Total.Mean <= 0)
            {
                analysis.Warnings.Add(
                    $"{NegativeWarning}{name} input is negative on average, which no rate can produce, so its rate means "
                    + "nothing. Check the resting potential, the injected current and the reversal potential.");
            }
            else if (Rates[j].NegativeShare > MostNegativeShare)
            {
                analysis.Warnings.Add(
                    $"{NegativeWarning}{name} input is clearly negative at times, which no rate can produce. "
                    + "The baseline may drift, the resting potential, time constant or kernel may be off, "
                    + "or another conductance may be at work.");
            }
        }
    }

    public IReadOnlyList<SynapticInput> Describe(Analysis analysis, IReadOnlyList<double>? areaErrors = null)
    {
        IEnumerable<SynapticInput> inputs = Raw.Select((_, j) => ConductanceOf(analysis, j));
        return Rates.Count == 0 ? [.. inputs] : [.. inputs.Select((input, j) => WithRate(input, j, analysis.Grid, areaErrors))];
    }

    private static double RootMeanSquare(IEnumerable<double> values) =>
        Math.Sqrt(values.Select(value => value * value).DefaultIfEmpty().Average());

    private static Band BandAbout(double[] estimate, BandedCurve banded, TimeGrid grid)
    {
        double[] high = banded.HalfWidth.LinearOn(grid);
        double[] low = GC.AllocateUninitializedArray<double>(high.Length);
        TensorPrimitives.Subtract(estimate, high, low);
        TensorPrimitives.Add(estimate, high, high);
        return new Band(low, high);
    }

    /// <summary>Keeps what was published before if the conductance is the same.</summary>
    private SynapticInput ConductanceOf(Analysis analysis, int j)
    {
        ConductanceEstimate raw = Raw[j];
        SynapticInput? earlier = analysis.Inputs.ElementAtOrDefault(j);
        if (earlier is { ConductanceNs: not null } && earlier.RawConductanceNs == raw.OnResultGrid)
        {
            return earlier;
        }

        var input = new SynapticInput(Model.Synapses[j].Name, raw.OnResultGrid);
        if (Smoothed.Count == 0)
        {
            return input;
        }

        TimeGrid grid = analysis.Grid;
        double[] conductance = raw.Blank(grid, Smoothed[j].Estimate.CubicOn(grid));
        return input with { ConductanceNs = conductance, ConductanceBand = BandAbout(conductance, Smoothed[j].Banded, grid) };
    }

    private SynapticInput WithRate(SynapticInput input, int j, TimeGrid grid, IReadOnlyList<double>? areaErrors)
    {
        double[] rate = Raw[j].Blank(grid, Rates[j].Hz.Estimate.LinearOn(grid));
        Band band = BandAbout(rate, areaErrors is null ? Rates[j].Hz : Rates[j].Hz.Widened(areaErrors[j]), grid);
        if (Rates[j].Method != DeconvolutionMethod.Paper)
        {
            TensorPrimitives.Max(band.Low, 0, band.Low);
        }

        return input with { RateHz = rate, RateBand = band };
    }

    private Parameter MeanRate(int j, SynapticInput input, double areaError)
    {
        Synapse synapse = Model.Synapses[j];
        IReadOnlyList<Curve> errors = Smoothed[j].Errors;
        double meanHz = Curve.MeanOfPresent(input.RateHz);
        double hzPerNs = 1000 / (synapse.QuantalConductanceNs * synapse.Kernel.DecayMs);
        double sampling = Tails.Student95(errors.Count - 1) * hzPerNs * RootMeanSquare(errors.Select(error => error.Mean));
        return new Parameter(meanHz, "Hz", Origin.Fitted)
        {
            Low = Math.Max(meanHz - double.Hypot(sampling, meanHz * (1 - Math.Exp(-areaError))), Math.Min(meanHz, 0)),
            High = meanHz + double.Hypot(sampling, meanHz * (Math.Exp(areaError) - 1)),
        };
    }

    private string DescribeMethod(DeconvolutionMethod method)
    {
        string inversion = Inversion switch
        {
            _ when Model.Synapses.Count > 1 =>
                "The two conductances were separated by regressing the synaptic current on Vm across injected currents. ",
            InversionMethod.Paper => "The membrane equation was inverted by forward differences. ",
            _ => "",
        };
        string deconvolution = method switch
        {
            DeconvolutionMethod.Adaptive =>
                "The rate was estimated by deconvolving the mean conductance with the synaptic kernel, "
                + "denoising it with a cross-validated blend of a Wiener filter and Haar wavelet shrinkage, "
                + "and making it non-negative at a fixed integral.",
            DeconvolutionMethod.Dft =>
                "The rate was estimated by dividing the smoothed conductance by the synaptic kernel in the frequency domain, "
                + "and making it non-negative at a fixed integral.",
            _ => "The rate was estimated by circular DFT deconvolution of the smoothed conductance.",
        };
        return inversion + deconvolution;
    }
}
