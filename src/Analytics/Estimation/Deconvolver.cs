using System.Numerics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>
/// Divides a series by the kernel of unit area in the frequency domain. The DFT is circular, so the line through the two ends is
/// taken out first, and the rest is continued past each end by point reflection and faded to zero.
/// </summary>
internal sealed class Deconvolver
{
    private const int LeastPadding = 64;
    private const double PaddingDelays = 8;

    // A measured kernel's transform has dips where its noise cancels. They are filled to this share of a smooth kernel's.
    private const double DeepestDip = 0.2;

    private readonly TimeGrid times;
    private readonly RealFft fft;
    private readonly Complex[] inverse;
    private readonly double[] fade;
    private readonly double delayMs;

    public Deconvolver(TimeGrid times, Kernel kernel)
    {
        this.times = times;

        // The kernel's mean delay is the slope of its phase near frequency 0.
        double slow = 1e-3 / kernel.LengthMs;
        delayMs = -kernel.Transfer(slow).Phase / slow;
        int padding = (int)Math.Min(Math.Max(LeastPadding, PaddingDelays * delayMs / times.StepMs), times.Count - 1);
        fade = [.. Enumerable.Range(0, padding).Select(i => Fade((double)i / padding))];
        fft = new RealFft(times.Count + 2 * padding);
        inverse = new Complex[fft.Length / 2 + 1];
        Kernel? envelope = kernel.Shape == KernelShape.Table ? Kernel.Alpha(kernel.DecayMs) : null;
        for (int k = 0; k < inverse.Length - 1; k++)
        {
            Complex transfer = kernel.Transfer(Omega(k));
            double floor = envelope is null ? 0 : DeepestDip * DeepestDip * RealFft.Power(envelope.Transfer(Omega(k)));
            inverse[k] = Complex.Conjugate(transfer) / Math.Max(RealFft.Power(transfer), floor);
        }
    }

    /// <summary>In radians per ms.</summary>
    public double Omega(double ordinate) => fft.Omega(ordinate, times.StepMs);

    /// <summary>Adds a Gaussian low-pass filter of this SD to all that follows.</summary>
    public void Blur(double sigmaMs)
    {
        for (int k = 0; k < inverse.Length; k++)
        {
            double scaled = Omega(k) * sigmaMs;
            inverse[k] *= scaled > 12 ? 0 : Math.Exp(-scaled * scaled / 2);
        }
    }

    /// <summary>The periodogram of the deconvolved series, unscaled.</summary>
    public double[] Power(double[] values)
    {
        Transform(values);
        Span<Complex> spectrum = fft.Spectrum;
        var power = new double[spectrum.Length];
        for (int k = 0; k < power.Length; k++)
        {
            power[k] = RealFft.Power(spectrum[k]);
        }

        return power;
    }

    /// <summary>In the end zones, where noise has nothing to cancel against, it continues the line just inside them.</summary>
    public double[] Apply(double[] values, double endZoneMs)
    {
        double slope = Transform(values);
        fft.Inverse();
        double[] result = fft.Samples[..values.Length].ToArray();
        double first = values[0] + slope * delayMs / times.StepMs;
        for (int i = 0; i < result.Length; i++)
        {
            result[i] += first + slope * i;
        }

        int zone = (int)Math.Min(Math.Round(endZoneMs / times.StepMs), result.Length / 8);
        if (zone > 0)
        {
            Steady(result, zone, end: 0, inward: 1);
            Steady(result, zone, end: result.Length - 1, inward: -1);
        }

        return result;
    }

    private static double Fade(double share) => Math.Pow(Math.Cos(Math.PI / 2 * Math.Pow(share, 2)), 2);

    /// <summary>The line comes from two tapered means. Its slope is limited, lest an early response tilt it far.</summary>
    private static void Steady(double[] values, int zone, int end, int inward)
    {
        double MeanFrom(int first, int count)
        {
            double sum = 0;
            for (int i = 0; i < count; i++)
            {
                sum += Math.Pow(double.SinPi((i + 0.5) / count), 2) * values[end + inward * (first + i)];
            }

            return sum * 2 / count;
        }

        // Their middles lie 1.5 and 4.5 zones in.
        double near = MeanFrom(zone / 2, 2 * zone);
        double far = MeanFrom(2 * zone, 5 * zone);
        double slope = Math.Clamp(far - near, -Math.Abs(near) / 2, Math.Abs(near) / 2) / (3 * zone);
        for (int i = 0; i < zone; i++)
        {
            double own = Math.Pow(double.SinPi(Math.Max((double)i / zone - 0.5, 0)), 2);
            values[end + inward * i] = double.Lerp(near + slope * (i - 1.5 * zone), values[end + inward * i], own);
        }
    }

    private double Transform(double[] values)
    {
        int last = values.Length - 1;
        double slope = (values[last] - values[0]) / last;
        Span<double> samples = fft.Samples;
        samples[values.Length..].Clear();
        for (int i = 0; i <= last; i++)
        {
            samples[i] = values[i] - values[0] - slope * i;
        }

        for (int i = 1; i < fade.Length; i++)
        {
            samples[last + i] = -fade[i] * samples[last - i];
            samples[^i] = -fade[i] * samples[i];
        }

        fft.Forward();
        Span<Complex> spectrum = fft.Spectrum;
        for (int k = 0; k < spectrum.Length; k++)
        {
            spectrum[k] *= inverse[k];
        }

        return slope;
    }
}
