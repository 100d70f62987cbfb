using System.Numerics;
using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Fitting.Spectra;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Fitting.Whittle;

/// <summary>
/// The spectral density that Campbell's theorem predicts, exposure x h (1 + cv^2) d |K|^2 for each synapse type, plus low-pass
/// recording noise and a power law for slow baseline variation. It is a function of a parameter vector, indexed as named here.
/// </summary>
internal sealed class SpectrumModel
{
    private const int PerSynapse = 3;

    // On each side. Binning and the kernel each cut a further alias by its frequency squared or more.
    private const int Aliases = 2;

    // The level of the slow noise is stated at 3 Hz, where it is measured, so that it is little correlated with its exponent.
    private const double SlowReferenceOmega = 2 * Math.PI * 0.003;

    private readonly CoarseTraces traces;
    private readonly double[] shunting;
    private readonly (int Condition, double Omega, (double Omega, double BinPower)[] Aliases)[] bands;
    private readonly double[] logOmegas, noiseGains;
    private readonly double[][] exposures;
    private readonly (double Decay, double Rise, double[] Shape)[] lastShapes;

    public SpectrumModel(CoarseTraces traces, NeuronModel neuron, IReadOnlyList<BandSpectrum> spectra, double totalQ)
    {
        this.traces = traces;
        (Neuron, Spectra, TotalQ) = (neuron, spectra, totalQ);
        shunting = neuron.Synapses.Count == 1
            ? [0]
            : [.. neuron.Synapses.Select(synapse => ConductancePair.SelfShunting(synapse, neuron.Membrane, totalQ))];
        bands = [.. spectra.SelectMany((spectrum, c) => spectrum.Omegas.Select(omega => (c, omega, AliasesOf(omega))))];
        lastShapes = [.. neuron.Synapses.Select(_ => (double.NaN, double.NaN, Array.Empty<double>()))];
        Omegas = [.. bands.Select(band => band.Omega)];
        logOmegas = Array.ConvertAll(Omegas, Math.Log);
        noiseGains = Array.ConvertAll(bands, band => NoiseGain(band.Condition, band.Omega));
        exposures = [.. neuron.Synapses.Select((_, j) => bands.Select((_, band) => Exposure(band, j)).ToArray())];
        Measured = [.. spectra.SelectMany(spectrum => spectrum.Density)];
        OrdinateCounts = [.. spectra.SelectMany(spectrum => spectrum.OrdinateCounts)];
    }

    /// <summary>The one under which the fluctuations were recovered.</summary>
    public NeuronModel Neuron { get; }

    public IReadOnlyList<BandSpectrum> Spectra { get; }

    /// <summary>The mean synaptic conductance over the leak.</summary>
    public double TotalQ { get; }

    /// <summary>This and the next two list the bands of all currents, one current after another.</summary>
    public double[] Omegas { get; }

    public double[] Measured { get; }

    public double[] OrdinateCounts { get; }

    /// <summary>The relative size of the terms that the prediction neglects: none for one synapse type.</summary>
    public double Approximation => shunting.Max();

    public double SweepMs => traces.Times.Count * traces.Times.StepMs;

    public int TimeConstantIndex => PerSynapse * Neuron.Synapses.Count;

    public int NoiseLevelIndex => TimeConstantIndex + 1;

    public int NoiseCornerIndex => TimeConstantIndex + 2;

    public int NoiseOrderIndex => TimeConstantIndex + 3;

    public int SlowLevelIndex => TimeConstantIndex + 4;

    public int SlowExponentIndex => TimeConstantIndex + 5;

    public int Length => TimeConstantIndex + 6;

    /// <summary>The index of log(h (1 + cv^2)), with h in nS. All entries but the two exponents hold logarithms.</summary>
    public static int SizeIndex(int synapse) => PerSynapse * synapse;

    public static int DecayIndex(int synapse) => PerSynapse * synapse + 1;

    public static int RiseIndex(int synapse) => PerSynapse * synapse + 2;

    /// <summary>For an index before that of the time constant.</summary>
    public static int SynapseAt(int index) => index / PerSynapse;

    public bool IsSize(int index) => index < TimeConstantIndex && index == SizeIndex(SynapseAt(index));

    public bool IsDecay(int index) => index < TimeConstantIndex && index == DecayIndex(SynapseAt(index));

    public bool HasSlowNoise(double[] values) => !double.IsNegativeInfinity(values[SlowLevelIndex]);

    /// <summary>A copy in which the slow noise has a level of zero, whose logarithm is minus infinity.</summary>
    public double[] WithoutSlowNoise(double[] values)
    {
        double[] fastOnly = [.. values];
        fastOnly[SlowLevelIndex] = double.NegativeInfinity;
        return fastOnly;
    }

    public int ConditionOf(int band) => bands[band].Condition;

    /// <summary>The mean exposure at a band's current, or 0 if that is negative.</summary>
    public double Exposure(int band, int synapse) => Math.Max(Spectra[ConditionOf(band)].Exposures[synapse], 0);

    public Kernel KernelAt(double[] values, int synapse)
    {
        Kernel kernel = Neuron.Synapses[synapse].Kernel;
        double decayMs = Math.Exp(values[DecayIndex(synapse)]);
        double riseMs = Math.Exp(values[RiseIndex(synapse)]);
        return kernel.Shape == KernelShape.Biexponential
            ? Kernel.Biexponential(Math.Min(riseMs, decayMs), Math.Max(riseMs, decayMs))
            : kernel.StretchedTo(decayMs);
    }

    /// <summary>What inverting with the neuron's time constant does to the conductance, if the vector's is true.</summary>
    public Complex InversionMismatch(double[] values, double omega) =>
        new Complex(1 + TotalQ, omega * Neuron.Membrane.TimeConstantMs)
        / new Complex(1 + TotalQ, omega * Math.Exp(values[TimeConstantIndex]));

    /// <summary>The predicted density in each band.</summary>
    public double[] Total(double[] values)
    {
        double[] total = Noise(values);
        for (int j = 0; j < Neuron.Synapses.Count; j++)
        {
            TensorPrimitives.MultiplyAdd<double>(ShotPerExposure(values, j), exposures[j], total, total);
        }

        return total;
    }

    public double[] Noise(double[] values)
    {
        double[] noise = VoltageNoise(values, logOmegas);
        TensorPrimitives.Multiply<double>(noise, noiseGains, noise);
        return noise;
    }

    public double NoiseAt(double[] values, int condition, double omega) =>
        NoiseGain(condition, omega) * VoltageNoise(values, omega);

    /// <summary>The spectral density of what is added to Vm, in mV^2 ms.</summary>
    public double VoltageNoise(double[] values, double omega) => VoltageNoise(values, [Math.Log(omega)])[0];

    /// <summary>The power gain from Vm to the fluctuations: that of a e' + b e, by differences and means of bins.</summary>
    public double NoiseGain(int condition, double omega)
    {
        Fluctuations source = Spectra[condition].Source;
        double stepMs = traces.Times.StepMs;
        double sine = Math.Sin(omega * stepMs / 2);
        return source.SlopeGain * 4 * sine * sine / (stepMs * stepMs) + source.LevelGain * (1 - sine * sine);
    }

    /// <summary>Per band, one synapse type's shot noise at an exposure of 1.</summary>
    public double[] ShotPerExposure(double[] values, int synapse)
    {
        double[] shape = Shape(values, synapse);
        double area = Math.Exp(values[SizeIndex(synapse)] + values[DecayIndex(synapse)]) / Neuron.Membrane.LeakConductanceNs;

        // The last factor is the squared magnitude of the inversion mismatch.
        double leakSquared = Math.Pow(1 + TotalQ, 2);
        double usedTauSquared = Math.Pow(Neuron.Membrane.TimeConstantMs, 2);
        double trueTauSquared = Math.Exp(2 * values[TimeConstantIndex]);
        var shot = new double[shape.Length];
        for (int b = 0; b < shot.Length; b++)
        {
            double square = Omegas[b] * Omegas[b];
            shot[b] = area * shape[b] * (leakSquared + square * usedTauSquared) / (leakSquared + square * trueTauSquared);
        }

        return shot;
    }

    private double[] VoltageNoise(double[] values, ReadOnlySpan<double> logOmega)
    {
        var noise = new double[logOmega.Length];
        bool hasSlow = HasSlowNoise(values);
        Vector<double> level = new(Math.Exp(values[NoiseLevelIndex])), reference = new(Math.Log(SlowReferenceOmega));
        for (int b = 0; b < noise.Length; b += Vector<double>.Count)
        {
            Vector<double> logs = Lanes.Load(logOmega, b);
            Vector<double> rollOff = Vector.Exp(values[NoiseOrderIndex] * (logs - new Vector<double>(values[NoiseCornerIndex])));
            Vector<double> slow = hasSlow
                ? Vector.Exp(new Vector<double>(values[SlowLevelIndex]) + values[SlowExponentIndex] * (reference - logs))
                : Vector<double>.Zero;
            Lanes.Store(level / (Vector<double>.One + rollOff) + slow, noise, b);
        }

        return noise;
    }

    private (double Omega, double BinPower)[] AliasesOf(double omega) =>
    [
        .. Enumerable.Range(-Aliases, 2 * Aliases + 1)
            .Select(order => Math.Abs(omega + order * 2 * Math.PI / traces.Times.StepMs))
            .Select(alias => (alias, Math.Pow(traces.BinGain(alias), 2))),
    ];

    /// <summary>|K|^2 per band, with its aliases. It is cached, since most of the Jacobian leaves the kernel alone.</summary>
    private double[] Shape(double[] values, int synapse)
    {
        var (decay, rise, shape) = lastShapes[synapse];
        if (decay != values[DecayIndex(synapse)] || rise != values[RiseIndex(synapse)])
        {
            Kernel kernel = KernelAt(values, synapse);
            shape = Array.ConvertAll(bands, band =>
            {
                double power = 0;
                foreach (var (alias, binPower) in band.Aliases)
                {
                    power += binPower * kernel.PowerGain(alias);
                }

                // An event shunts its own tail, so the loss shows at low frequencies only.
                double scaled = band.Omega * kernel.DecayMs;
                return power * (1 - shunting[synapse] * (2 - shunting[synapse]) / (1 + scaled * scaled));
            });
            lastShapes[synapse] = (values[DecayIndex(synapse)], values[RiseIndex(synapse)], shape);
        }

        return shape;
    }
}
