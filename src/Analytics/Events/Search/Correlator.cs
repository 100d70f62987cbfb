using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Events.Search;

/// <summary>
/// Correlates a signal with many templates at once, circularly. Each lane of a vector carries the inverse Fourier transform of
/// two templates, as its real and imaginary part, which is several times faster than a library's transform for each.
/// </summary>
internal sealed class Correlator
{
    // The two templates of a lane lie this far apart. They share their rounding, so narrower vectors must pair the same ones.
    private static readonly int Apart = Math.Max(8, Vector<float>.Count);

    private readonly RealFft fft;
    private readonly int count;
    private readonly int[] reversed;
    private readonly (float Cos, float Sin)[] turns;

    // Per group of templates, the conjugate spectra, in the order of reversed bits that the transform starts from.
    private readonly (int First, Pair[] Spectra)[] groups;
    private readonly Pair[] work;
    private readonly (float Real, float Imaginary)[] signalSpectrum;

    public Correlator(IReadOnlyList<float[]> templates, int shortestLength)
    {
        (fft, count) = (new RealFft(shortestLength), templates.Count);
        (reversed, turns) = (new int[Length], new (float, float)[Length]);
        (work, signalSpectrum) = (new Pair[Length], new (float, float)[Length]);
        for (int k = 1; k < Length; k++)
        {
            reversed[k] = reversed[k / 2] / 2 + k % 2 * (Length / 2);

            // From index h on stand the turns that join two halves of length h.
            int half = 1 << BitOperations.Log2((uint)k);
            (double sin, double cos) = double.SinCosPi((double)(k - half) / half);
            turns[k] = ((float)cos, (float)sin);
        }

        groups = [.. Enumerable.Range(0, count)
            .Where(first => first % Vector<float>.Count == 0 && first % (2 * Apart) < Apart)
            .Select(first => (first, Pack(templates, first)))];
    }

    /// <summary>A power of two. The signal is padded with zeros to this, and then repeats.</summary>
    public int Length => fft.Length;

    /// <summary>Fills in the inner product with each template at each lag from 0, lag by lag, as far as there is room.</summary>
    public void Correlate(ReadOnlySpan<float> signal, Span<float> byLag)
    {
        Transform(signal);

        // The last groups may write past their templates, into places that the first then fills.
        for (int group = groups.Length - 1; group >= 0; group--)
        {
            (int first, Pair[] spectra) = groups[group];
            Invert(spectra, signalSpectrum, work);
            bool hasSecond = first + Apart < count;
            for (int lag = 0, at = first; at < byLag.Length; lag++, at += count)
            {
                Lanes.Store(work[lag].Real, byLag, at);
                if (hasSecond)
                {
                    Lanes.Store(work[lag].Imaginary, byLag, at + Apart);
                }
            }
        }
    }

    private void Transform(ReadOnlySpan<float> values)
    {
        fft.Samples.Clear();
        TensorPrimitives.ConvertChecked(values, fft.Samples);
        fft.Forward();
        Span<Complex> spectrum = fft.Spectrum;
        for (int k = 0; k < spectrum.Length; k++)
        {
            signalSpectrum[reversed[-k & (Length - 1)]] = ((float)spectrum[k].Real, -(float)spectrum[k].Imaginary);
            signalSpectrum[reversed[k]] = ((float)spectrum[k].Real, (float)spectrum[k].Imaginary);
        }
    }

    private Pair[] Pack(IReadOnlyList<float[]> templates, int first)
    {
        var packed = new Pair[Length];
        Span<float> parts = MemoryMarshal.Cast<Pair, float>(packed.AsSpan());
        (int width, float scale) = (Vector<float>.Count, 1f / Length);
        foreach (int index in Enumerable.Range(0, Math.Min(2 * Apart, count - first)).Where(index => index % Apart < width))
        {
            Transform(templates[first + index]);
            for (int k = 0, at = index % Apart; k < packed.Length; k++, at += 2 * width)
            {
                // The second template of a lane is multiplied by i.
                (float real, float imaginary) = signalSpectrum[k];
                parts[at] += scale * (index < Apart ? real : imaginary);
                parts[at + width] += scale * (index < Apart ? -imaginary : real);
            }
        }

        return packed;
    }

    /// <summary>The inverse transform of a product of spectra: Cooley and Tukey's, depth first to stay in cache.</summary>
    private void Invert(ReadOnlySpan<Pair> templates, ReadOnlySpan<(float, float)> signal, Span<Pair> result)
    {
        if (result.Length == 4)
        {
            (Pair a, Pair b) = templates[0].Times(signal[0]).Join(templates[1].Times(signal[1]));
            (Pair c, Pair d) = templates[2].Times(signal[2]).Join(templates[3].Times(signal[3]));
            (result[0], result[2]) = a.Join(c);
            (result[1], result[3]) = b.Join(new Pair(-d.Imaginary, d.Real));
            return;
        }

        int half = result.Length / 2, quarter = half / 2;
        int part = int.IsEvenInteger(BitOperations.Log2((uint)result.Length)) ? quarter : half;
        for (int first = 0; first < result.Length; first += part)
        {
            Invert(templates.Slice(first, part), signal.Slice(first, part), result.Slice(first, part));
        }

        ReadOnlySpan<(float, float)> inner = turns.AsSpan(quarter, quarter), outer = turns.AsSpan(half, half);
        if (part == half)
        {
            for (int k = 0; k < half; k++)
            {
                (result[k], result[half + k]) = result[k].Join(result[half + k].Times(outer[k]));
            }

            return;
        }

        // Two levels in one pass, since loading and storing cost more than the arithmetic.
        Span<Pair> w = result[..quarter], x = result.Slice(quarter, quarter);
        Span<Pair> y = result.Slice(half, quarter), z = result.Slice(half + quarter, quarter);
        for (int k = 0; k < quarter; k++)
        {
            (Pair a, Pair b) = w[k].Join(x[k].Times(inner[k]));
            (Pair c, Pair d) = y[k].Join(z[k].Times(inner[k]));
            (w[k], y[k]) = a.Join(c.Times(outer[k]));
            (x[k], z[k]) = b.Join(d.Times(outer[quarter + k]));
        }
    }

    /// <summary>A complex number in each lane.</summary>
    private readonly record struct Pair(Vector<float> Real, Vector<float> Imaginary)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Pair Times((float Real, float Imaginary) by) =>
            new(Real * by.Real - Imaginary * by.Imaginary, Real * by.Imaginary + Imaginary * by.Real);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public (Pair Sum, Pair Difference) Join(Pair other) =>
            (new(Real + other.Real, Imaginary + other.Imaginary), new(Real - other.Real, Imaginary - other.Imaginary));
    }
}
