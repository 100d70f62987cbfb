using System.Numerics;
using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Events.Search;

/// <summary>Inner products of a signal with a template that starts at each of its bins.</summary>
internal static class Correlation
{
    /// <summary>The signal counts as 0 beyond its end.</summary>
    public static float[] Of(ReadOnlySpan<float> signal, ReadOnlySpan<float> template)
    {
        float[] result = new float[signal.Length];
        for (int bin = 0; bin < signal.Length; bin++)
        {
            result[bin] = At(signal, bin, template);
        }

        return result;
    }

    public static float At(ReadOnlySpan<float> signal, int bin, ReadOnlySpan<float> template)
    {
        int length = Math.Min(template.Length, signal.Length - bin);
        return TensorPrimitives.Dot(signal.Slice(bin, length), template[..length]);
    }

    public static Complex[] Spectrum(RealFft fft, ReadOnlySpan<float> values)
    {
        fft.Samples.Clear();
        TensorPrimitives.ConvertChecked(values, fft.Samples);
        fft.Forward();
        return fft.Spectrum.ToArray();
    }

    /// <summary>By lag, in the transform's own buffer.</summary>
    public static Span<double> Circular(RealFft fft, Complex[] signal, Complex[] template)
    {
        Span<Complex> product = fft.Spectrum;
        for (int k = 0; k < product.Length; k++)
        {
            product[k] = signal[k] * Complex.Conjugate(template[k]);
        }

        fft.Inverse();
        return fft.Samples;
    }
}
