using System.Numerics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Theory.Exact;

namespace RecordingPipeline.Analytics.Sharing;

/// <summary>How well a synapse type is known. A kernel that is not known is fitted as a rise and a decay.</summary>
/// <param name="IsSizeKnown">The mean and the spread of its events' areas are, and so is the membrane.</param>
internal sealed record SynapseDoubt(double ReversalSdMv, bool IsKernelKnown, bool IsSizeKnown = false);

/// <summary>
/// Campbell's theorem for the drive of two types with correlation c between their events. With u_j = a_j K_j (E_j - V) sqrt(Q_j),
/// its spectrum is |u_1|^2 + |u_2|^2 + 2 c Re(u_1 u_2*), averaged over time. Between the two reversal potentials the last term
/// takes variance away. Whatever else could bend the dependence on V is a parameter too, held by a Gaussian prior.
/// </summary>
internal sealed class DriveModel
{
    public const int Correlation = 0;

    /// <summary>
    /// The SD of the logarithm of a_j^2 about its true value. It acts only through the estimated mean conductance, and less what
    /// an event shunts of itself.
    /// </summary>
    public const double SizeLogSd = 0.07;

    // The logarithms of: white noise on Vm, a baseline that wanders, a low-pass that all input shares, and tau over the model's.
    // And the logarithm of what the amplifier's filter leaves of the noise at the highest frequency.
    private const int Noise = 1, Wander = 2, Filter = 3, TimeConstant = 4, NoiseLeft = 5;

    // Then for each type: the logarithm of a_j^2, its reversal potential, and the logarithms of its decay and its rise.
    private const int PerType = 4, FirstType = 6, Reversal = 1, Decay = 2, Rise = 3;

    // Priors this wide only keep a parameter finite that the data say nothing about; one this narrow holds it.
    private const double VagueLog = 5, WideLog = 1.5, Held = 1e-4;

    private readonly NeuronModel neuron;
    private readonly IReadOnlyList<SynapseDoubt> doubts;

    /// <param name="logTauSd">The doubt in the logarithm of the capacitance.</param>
    public DriveModel(
        NeuronModel neuron, IReadOnlyList<SynapseDoubt> doubts, double logTauSd, IReadOnlyList<DriveSpectrum> spectra)
    {
        (this.neuron, this.doubts, Spectra) = (neuron, doubts, spectra);
        double topOmega = spectra[0].Omegas[^1], tauMs = neuron.Membrane.TimeConstantMs;
        double low = spectra.Average(spectrum => spectrum.Density[0]), top = spectra.Min(spectrum => spectrum.Density[^1]);
        IEnumerable<(double, double)> OfType(Synapse synapse, int j)
        {
            // An event cuts its own driving force as it goes, and so acts for less long than even a known kernel does.
            double shunted = Resolution.EventSize(neuron, synapse) * synapse.Sizes.Moment(2) / 2;
            double reversalMv = synapse.ReversalPotentialMv, width = doubts[j].IsKernelKnown ? Math.Max(shunted, Held) : WideLog;
            double exposure = spectra.Average(spectrum => spectrum.Exposures[j].Times(reversalMv, reversalMv));
            Kernel kernel = synapse.Kernel;
            double size =
                synapse.QuantalConductanceNs / neuron.Membrane.LeakConductanceNs * kernel.DecayMs * synapse.Sizes.Moment(2);
            return
            [
                doubts[j].IsSizeKnown ? (Math.Log(size), SizeLogSd) : (Math.Log(low / (2 * exposure)), VagueLog),
                (reversalMv, Math.Max(doubts[j].ReversalSdMv, Held)),
                (Math.Log(kernel.DecayMs), width), (Math.Log(Math.Max(kernel.RiseMs, kernel.DecayMs / 10) / 2), width),
            ];
        }

        Priors =
        [
            (0, 2), (Math.Log(top / (2 * tauMs * tauMs * topOmega * topOmega)), VagueLog), (Math.Log(1e-3 * low), VagueLog),
            (Math.Log(0.05), WideLog), (0, Math.Max(logTauSd, Held)), (0, 0.5), .. neuron.Synapses.SelectMany(OfType),
        ];
    }

    public IReadOnlyList<DriveSpectrum> Spectra { get; }

    public (double Mean, double Sd)[] Priors { get; }

    /// <summary>The index of the logarithm of a type's a_j^2: its mean event area over g_l, times 1 + cv^2.</summary>
    public static int Size(int type) => FirstType + PerType * type;

    /// <summary>The logarithm of the sum of a fitted kernel's rise and decay, which is the mean delay of its area.</summary>
    public static double LogDuration(double[] values, int type) =>
        Math.Log(Math.Exp(values[Size(type) + Decay]) + Math.Exp(values[Size(type) + Rise]));

    /// <summary>The priors' means, and those with kernels that are not known made slower or faster.</summary>
    public IEnumerable<double[]> Starts()
    {
        foreach ((double first, double second) in new[] { (0, 0), (-0.7, 1.2), (0.7, -0.7) })
        {
            double[] start = Array.ConvertAll(Priors, prior => prior.Mean);
            start[Size(0) + Decay] += doubts[0].IsKernelKnown ? 0 : first;
            start[Size(1) + Decay] += doubts[1].IsKernelKnown ? 0 : second;
            yield return start;
        }
    }

    /// <summary>The density in every band of every current, in that order.</summary>
    public double[] Densities(double[] values) => [.. Spectra.SelectMany(spectrum => Densities(values, spectrum))];

    public IEnumerable<double> Densities(double[] values, DriveSpectrum spectrum)
    {
        (double firstMv, double secondMv) = (values[Size(0) + Reversal], values[Size(1) + Reversal]);
        (double first, double second) = (Math.Exp(values[Size(0)]), Math.Exp(values[Size(1)]));
        double own = first * spectrum.Exposures[0].Times(firstMv, firstMv);
        double other = second * spectrum.Exposures[1].Times(secondMv, secondMv);
        double cross = 2 * values[Correlation] * Math.Sqrt(first * second) * spectrum.Exposures[2].Times(firstMv, secondMv);
        double tauMs = neuron.Membrane.TimeConstantMs, total = spectrum.TotalConductance, stepMs = spectrum.StepMs;
        double At(double omega)
        {
            (Complex one, Complex two) = (Transfer(values, 0, omega), Transfer(values, 1, omega));
            double synaptic = own * RealFft.Power(one) + other * RealFft.Power(two) + cross * (one * Complex.Conjugate(two)).Real;

            // What binning and differencing make of a slope and of a level.
            (double sine, double cosine) = Math.SinCos(omega * stepMs / 2);
            double undone = Square(2 * sine / stepMs * tauMs) + Square(total * cosine);
            double filtered = (Square(omega * tauMs * Math.Exp(values[TimeConstant])) + total * total)
                * (1 + Square(omega * Math.Exp(values[Filter])));
            double noise = Math.Exp(values[Noise] + values[NoiseLeft] * Square(omega / spectrum.Omegas[^1]))
                + Math.Exp(values[Wander]) / Square(omega * tauMs);
            double averaged = Square(sine / (spectrum.Width * Math.Sin(omega * stepMs / (2 * spectrum.Width))));
            return undone * (Math.Max(synaptic, 0) / filtered * averaged + noise);
        }

        // A Hann window blurs a spectrum by this SD, which two points reproduce.
        double blur = 2 * Math.PI / (Math.Sqrt(3) * spectrum.LengthMs);
        return spectrum.Omegas.Select(omega => (At(omega - blur) + At(omega + blur)) / 2);
    }

    private static double Square(double value) => value * value;

    private Complex Transfer(double[] values, int type, double omega) => doubts[type].IsKernelKnown
        ? neuron.Synapses[type].Kernel
            .Transfer(omega * Math.Exp(values[Size(type) + Decay] - Priors[Size(type) + Decay].Mean))
        : 1 / (new Complex(1, omega * Math.Exp(values[Size(type) + Decay]))
            * new Complex(1, omega * Math.Exp(values[Size(type) + Rise])));
}
