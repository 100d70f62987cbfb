using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Events.Census;

/// <summary>
/// The distribution of a filter's output when Poisson events and noise go in. For pulses a p(t) its log characteristic function
/// is rate x E of the integral of exp(i w a p(t)) - 1 dt (Rice 1944), whose Taylor series is Campbell's cumulants.
/// </summary>
internal sealed class FilteredShotNoise
{
    /// <summary>
    /// Of the histogram. The mean lies at <see cref="ZeroBin"/>, which leaves more room on the side of the events.
    /// </summary>
    public const int Bins = 512;

    public const int ZeroBin = 160;

    private readonly RealFft fft = new(Bins);
    private readonly double binWidth;
    private readonly double[][] exponents;

    /// <param name="pulse">
    /// Every value that the pulse of an event of unit size takes, with the time in ms that it spends there.
    /// </param>
    /// <param name="sizes">The sizes that events may have.</param>
    /// <param name="binWidth">Of the histogram, in the unit of the output.</param>
    public FilteredShotNoise(IReadOnlyList<(double Value, double Ms)> pulse, IReadOnlyList<double> sizes, double binWidth)
    {
        this.binWidth = binWidth;
        exponents = [.. sizes.Select(size => Exponent(pulse, size / binWidth))];
    }

    /// <summary>The probability of each bin.</summary>
    /// <param name="perMs">The rate of events of each size.</param>
    /// <param name="noiseSd">Of the output without events.</param>
    /// <param name="unsteadiness">
    /// The squared coefficient of variation of the noise's variance, taken to be gamma-distributed.
    /// </param>
    public double[] Probabilities(double[] perMs, double noiseSd, double unsteadiness)
    {
        Span<Complex> spectrum = fft.Spectrum;
        Span<double> sum = MemoryMarshal.Cast<Complex, double>(spectrum);
        sum.Clear();
        for (int size = 0; size < exponents.Length; size++)
        {
            TensorPrimitives.MultiplyAdd(exponents[size], perMs[size], sum, sum);
        }

        for (int k = 0; k < spectrum.Length; k++)
        {
            double omega = fft.Omega(k, 1), halfVariance = Math.Pow(omega * noiseSd / binWidth, 2) / 2;
            double noise = -Math.Log(1 + unsteadiness * halfVariance) / unsteadiness;
            spectrum[k] = Complex.Exp(spectrum[k] + new Complex(noise, -omega * ZeroBin));
        }

        fft.Inverse();
        return fft.Samples.ToArray();
    }

    /// <summary>
    /// Each value goes to its three nearest bins with the weights that keep its mean and variance, however small it is.
    /// </summary>
    private double[] Exponent(IReadOnlyList<(double Value, double Ms)> pulse, double binsPerUnit)
    {
        Span<double> time = fft.Samples;
        time.Clear();
        double total = 0, mean = 0;
        foreach (var (value, ms) in pulse)
        {
            double position = value * binsPerUnit, offset = position - Math.Round(position);
            int bin = (int)Math.Round(position);
            time[(bin - 1) & (Bins - 1)] += ms * offset * (offset - 1) / 2;
            time[bin & (Bins - 1)] += ms * (1 - offset * offset);
            time[(bin + 1) & (Bins - 1)] += ms * offset * (offset + 1) / 2;
            (total, mean) = (total + ms, mean + ms * position);
        }

        fft.Forward();
        Span<Complex> spectrum = fft.Spectrum;
        for (int k = 0; k < spectrum.Length; k++)
        {
            spectrum[k] += new Complex(-total, fft.Omega(k, 1) * mean);
        }

        return MemoryMarshal.Cast<Complex, double>(spectrum).ToArray();
    }
}
