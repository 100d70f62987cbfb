using System.Numerics;

namespace RecordingPipeline.Analytics.Numerics;

/// <summary>The orthonormal type-II cosine transform of a power-of-two length, and its inverse.</summary>
internal sealed class CosineTransform
{
    private readonly RealFft fft;
    private readonly Complex[] halfSampleShifts;

    public CosineTransform(int length)
    {
        fft = new RealFft(2 * length);
        halfSampleShifts = new Complex[length];
        for (int k = 0; k < length; k++)
        {
            var (sin, cos) = double.SinCosPi(k / (2.0 * length));
            halfSampleShifts[k] = new Complex(cos, sin);
        }
    }

    public double[] Forward(ReadOnlySpan<double> values)
    {
        int length = halfSampleShifts.Length;
        values.CopyTo(fft.Samples);
        values.CopyTo(fft.Samples[length..]);
        fft.Samples[length..].Reverse();
        fft.Forward();
        Span<Complex> spectrum = fft.Spectrum;
        double scale = 1 / Math.Sqrt(2.0 * length);
        var coefficients = new double[length];
        for (int k = 0; k < length; k++)
        {
            coefficients[k] = scale * (spectrum[k] * Complex.Conjugate(halfSampleShifts[k])).Real;
        }

        coefficients[0] /= Math.Sqrt(2);
        return coefficients;
    }

    public double[] Inverse(ReadOnlySpan<double> coefficients)
    {
        int length = halfSampleShifts.Length;
        Span<Complex> spectrum = fft.Spectrum;
        double scale = Math.Sqrt(2.0 * length);
        for (int k = 0; k < length; k++)
        {
            spectrum[k] = scale * coefficients[k] * halfSampleShifts[k];
        }

        spectrum[0] *= Math.Sqrt(2);
        spectrum[length] = 0;
        fft.Inverse();
        return fft.Samples[..length].ToArray();
    }
}
