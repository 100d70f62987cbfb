using System.Numerics;
using RecordingPipeline.Analytics.Fitting.Spectra;
using RecordingPipeline.Analytics.Fitting.Whittle;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Fitting.ThirdCumulant;

/// <summary>
/// Deconvolves each synaptic event into a narrow pulse of no net area: a difference of Gaussians. Pulses overlap less than events
/// do, so the third cumulant is larger beside its error, and slow baseline variation drops out.
/// </summary>
internal sealed class EventFilter
{
    // The surround is wide enough to take only a sixth from the pulse's peak.
    private const double SurroundRatio = 6;

    // Of noise to shot noise, in variance. Less than this is not worth a wider pulse, since pulses then overlap more.
    private const double TolerableNoiseRatio = 0.5;

    // Wider pulses overlap as much as the events themselves.
    private const double WidestMs = 10;

    // The grid of widths spans a factor of 70, and the optimum is flat over one step of it.
    private const int MostWidths = 20;
    private const double WidthRatio = 1.25;

    // Beyond this product of frequency and width, a Gaussian has fallen to 2e-11.
    private const double PulseReach = 7;

    private readonly WhittleFit fit;
    private readonly CoarseTraces traces;
    private readonly RealFft fft;

    public EventFilter(WhittleFit fit, CoarseTraces traces, int length)
    {
        this.fit = fit;
        this.traces = traces;
        fft = new RealFft(length);
        Kernel kernel = fit.Model.KernelAt(fit.Values, 0);
        SigmaMs = ChooseSigmaMs(kernel);
        Gains = new Complex[fft.Length / 2 + 1];
        for (int k = 0; k < Gains.Length - 1 && Omega(k) * SigmaMs <= PulseReach; k++)
        {
            double omega = Omega(k);
            Gains[k] = Pulse(omega, SigmaMs) / (kernel.Transfer(omega) * traces.BinGain(omega));
        }
    }

    public double SigmaMs { get; }

    /// <summary>Per ordinate of the transform.</summary>
    public Complex[] Gains { get; }

    /// <summary>The variance that recording noise and mains lines leave in the filtered series.</summary>
    public double NoiseVariance(int condition)
    {
        double sum = fit.Model.Spectra[condition].Lines.Sum(line => line.Excess * RealFft.Power(Gains[line.Ordinate]));
        for (int k = 1; k < Gains.Length && Gains[k] != 0; k++)
        {
            sum += RealFft.Power(Gains[k]) * fit.Model.NoiseAt(fit.Values, condition, Omega(k));
        }

        return 2 * sum / (fft.Length * traces.Times.StepMs);
    }

    /// <summary>The integrals of the square and cube of a unit-area event's pulse, if these values are the true ones.</summary>
    public (double Square, double Cube) PulseIntegrals(double[] values)
    {
        Kernel kernel = fit.Model.KernelAt(values, 0);
        Span<Complex> spectrum = fft.Spectrum;
        for (int k = 0; k < spectrum.Length; k++)
        {
            double omega = Omega(k);
            spectrum[k] = Gains[k] == 0
                ? 0
                : Gains[k] * traces.BinGain(omega) * kernel.Transfer(omega) * fit.Model.InversionMismatch(values, omega);
        }

        fft.Inverse();
        double square = 0;
        double cube = 0;
        foreach (double value in fft.Samples)
        {
            square += value * value;
            cube += value * value * value;
        }

        double stepMs = traces.Times.StepMs;
        return (square / stepMs, cube / (stepMs * stepMs));
    }

    /// <summary>
    /// The integral of the pulse times the share of the driving force that its event takes away. Inverted noise grows as the
    /// driving force shrinks, so events modulate it, and that skews the filtered series in proportion to this.
    /// </summary>
    public double NoiseCoupling()
    {
        SpectrumModel model = fit.Model;
        Kernel kernel = model.KernelAt(fit.Values, 0);
        double sum = 0;
        for (int k = 1; k < Gains.Length && Gains[k] != 0; k++)
        {
            var membrane = new Complex(1 + model.TotalQ, Omega(k) * model.Neuron.Membrane.TimeConstantMs);
            sum += Pulse(Omega(k), SigmaMs) * (kernel.Transfer(Omega(k)) / membrane).Real;
        }

        return 2 * sum / (fft.Length * traces.Times.StepMs);
    }

    /// <summary>The narrowest pulse in which shot noise still dominates.</summary>
    private double ChooseSigmaMs(Kernel kernel)
    {
        SpectrumModel model = fit.Model;
        double[] total = model.Total(fit.Values);
        double[] noise = model.Noise(fit.Values);
        double[] kernelPower = Array.ConvertAll(model.Omegas, omega => RealFft.Power(kernel.Transfer(omega)));

        double Passed(double[] density, double sigmaMs) => density
            .Select((value, b) => value * model.OrdinateCounts[b] * Math.Pow(Pulse(model.Omegas[b], sigmaMs), 2) / kernelPower[b])
            .Sum();

        double NoiseRatio(double sigmaMs)
        {
            double passedNoise = Passed(noise, sigmaMs);
            return passedNoise / Math.Max(Passed(total, sigmaMs) - passedNoise, double.Epsilon);
        }

        // The narrowest has fallen to 0.2% at the top of the fitted band, and the widest surround is short beside a sweep.
        double narrowestMs = PulseReach / 2 / traces.HighestOmega;
        double widestMs = Math.Min(WidestMs, traces.Times.Count * traces.Times.StepMs / 100);
        return Enumerable.Range(0, MostWidths)
            .Select(step => narrowestMs * Math.Pow(WidthRatio, step))
            .TakeWhile((sigmaMs, step) => step == 0 || sigmaMs <= widestMs)
            .MinBy(sigmaMs => Math.Max(NoiseRatio(sigmaMs), TolerableNoiseRatio) * Math.Sqrt(sigmaMs));
    }

    private static double Pulse(double omega, double sigmaMs) =>
        Math.Exp(-Math.Pow(omega * sigmaMs, 2) / 2) - Math.Exp(-Math.Pow(omega * sigmaMs * SurroundRatio, 2) / 2);

    private double Omega(int ordinate) => fft.Omega(ordinate, traces.Times.StepMs);
}
