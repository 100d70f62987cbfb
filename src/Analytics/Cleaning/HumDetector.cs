using System.Numerics;
using MathNet.Numerics.Distributions;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Cleaning;

/// <summary>Lines at a mains frequency and its multiples.</summary>
/// <param name="FrequencyHz">Of the fundamental, as measured.</param>
/// <param name="Harmonics">The multiples that stand out. Empty if there is no hum.</param>
/// <param name="AmplitudeMv">Of the one sinusoid that has their power.</param>
/// <param name="HiddenMv">The largest fundamental that would not stand out from the fluctuations.</param>
/// <param name="IsLocked">Whether the strongest has the same phase in every trial, as the response to a stimulus would.</param>
internal sealed record Hum(double FrequencyHz, IReadOnlyList<int> Harmonics, double AmplitudeMv, double HiddenMv, bool IsLocked);

/// <summary>
/// Compares the power at each multiple of a mains frequency with the power beside it, in stretches of up to 1 s.
/// </summary>
internal sealed class HumDetector
{
    public const double ShortestMs = 200;

    private const double StretchMs = 1000;
    private const int MostStretches = 32;
    private const int HighestHarmonic = 7;
    private const double FalseAlarms = 1e-4;

    /// <summary>Under a Hann window the six neighbours are worth about this many independent ones.</summary>
    private const int IndependentNeighbours = 3;

    private static readonly int[] Neighbours = [-4, -3, -2, 2, 3, 4];

    private readonly HumBins bins;
    private readonly double resolutionHz;
    private readonly double[] cosines;
    private readonly double[] sines;
    private readonly List<(double[] Weighted, bool StartsTrial)> stretches = [];

    public HumDetector(IReadOnlyList<float[]> trials, double stepMs)
    {
        bins = new HumBins(stepMs);
        int length = Math.Min(trials[0].Length, Samples.In(StretchMs, stepMs));
        int perTrial = trials[0].Length / length;
        double[] window = MathNet.Numerics.Window.Hann(Math.Max(2, length / bins.Length - 1));
        (cosines, sines) = (new double[window.Length], new double[window.Length]);
        resolutionHz = 1000 / (length * stepMs);
        if (length * stepMs < ShortestMs - stepMs / 2)
        {
            return;
        }

        foreach (int index in Samples.Spread(trials.Count * perTrial, MostStretches))
        {
            double[] changes = bins.Changes(trials[index / perTrial].AsSpan(index % perTrial * length, length));
            if (Taper(changes, window))
            {
                stretches.Add((changes, index % perTrial == 0));
            }
        }
    }

    /// <summary>Null if the traces are too short, too slowly sampled or too much masked.</summary>
    public Hum? Measure(double mainsHz)
    {
        if (stretches.Count == 0 || mainsHz + 4 * resolutionHz > bins.HighestHz)
        {
            return null;
        }

        double critical =
            FisherSnedecor.InvCDF(2 * stretches.Count, 2 * stretches.Count * IndependentNeighbours, 1 - FalseAlarms);
        List<(int Harmonic, double Excess)> lines = [];
        double hiddenMv = 0;
        for (int harmonic = 1; harmonic <= HighestHarmonic && harmonic * mainsHz + 4 * resolutionHz <= bins.HighestHz; harmonic++)
        {
            double lineHz = harmonic * mainsHz;
            double power = Power(lineHz);
            double beside = Neighbours.Average(offset => Power(lineHz + offset * resolutionHz));
            double gain = bins.Transfer(lineHz).Magnitude;
            hiddenMv = harmonic == 1 ? Math.Sqrt((critical - 1) * beside) / gain : hiddenMv;
            if (power > critical * beside)
            {
                lines.Add((harmonic, (power - beside) / (gain * gain)));
            }
        }

        if (lines.Count == 0)
        {
            return new Hum(mainsHz, [], 0, hiddenMv, false);
        }

        int strongest = lines.MaxBy(line => line.Excess).Harmonic;
        return new Hum(
            Refine(strongest * mainsHz) / strongest,
            [.. lines.Select(line => line.Harmonic)],
            Math.Sqrt(lines.Sum(line => line.Excess)),
            hiddenMv,
            IsLocked(strongest * mainsHz));
    }

    /// <summary>Scales so that a sum against a sinusoid gives its amplitude. False if more than half is missing.</summary>
    private static bool Taper(double[] changes, double[] window)
    {
        double present = 0;
        for (int bin = 0; bin < changes.Length; bin++)
        {
            bool missing = double.IsNaN(changes[bin]);
            present += missing ? 0 : window[bin];
            changes[bin] = missing ? 0 : window[bin] * changes[bin];
        }

        foreach (ref double change in changes.AsSpan())
        {
            change *= 2 / present;
        }

        return present > window.Length / 4.0;
    }

    /// <summary>The top of a parabola through the logarithm of the line's power.</summary>
    private double Refine(double lineHz)
    {
        double stepHz = resolutionHz / 2;
        (double below, double at, double above) =
            (Math.Log(Power(lineHz - stepHz)), Math.Log(Power(lineHz)), Math.Log(Power(lineHz + stepHz)));
        double curvature = 2 * at - below - above;
        return curvature > 0
            ? lineHz + Math.Clamp(stepHz * (above - below) / (2 * curvature), -0.01 * lineHz, 0.01 * lineHz)
            : lineHz;
    }

    private bool IsLocked(double lineHz)
    {
        Complex[] first = [.. Amplitudes(lineHz).Where((_, index) => stretches[index].StartsTrial)];
        return first.Length >= 3 && first.Aggregate(Complex.Add).Magnitude > 0.9 * first.Sum(amplitude => amplitude.Magnitude);
    }

    private double Power(double frequencyHz) => Amplitudes(frequencyHz).Average(amplitude => Math.Pow(amplitude.Magnitude, 2));

    private Complex[] Amplitudes(double frequencyHz)
    {
        FillPhases(bins.Omega(frequencyHz) * bins.Length);
        var amplitudes = new Complex[stretches.Count];
        for (int index = 0; index < amplitudes.Length; index++)
        {
            double[] weighted = stretches[index].Weighted;
            amplitudes[index] = new Complex(
                FixedOrder.Dot<double>(weighted, cosines.AsSpan(0, weighted.Length)),
                -FixedOrder.Dot<double>(weighted, sines.AsSpan(0, weighted.Length)));
        }

        return amplitudes;
    }

    /// <summary>Each block of phases is the one before it, turned as a whole.</summary>
    private void FillPhases(double radiansPerBin)
    {
        const int Block = 32;
        for (int bin = 0; bin < Math.Min(Block, cosines.Length); bin++)
        {
            (sines[bin], cosines[bin]) = Math.SinCos(bin * radiansPerBin);
        }

        (double sine, double cosine) = Math.SinCos(Block * radiansPerBin);
        for (int bin = Block; bin < cosines.Length; bin += Vector<double>.Count)
        {
            Vector<double> real = new(cosines, bin - Block), imaginary = new(sines, bin - Block);
            Lanes.Store(real * cosine - imaginary * sine, cosines, bin);
            Lanes.Store(real * sine + imaginary * cosine, sines, bin);
        }
    }
}
