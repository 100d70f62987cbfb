using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Fitting.Spectra;

/// <summary>
/// The two-sided spectral density of one current's fluctuations, by Welch's method: tapered periodograms averaged over segments,
/// and then over bands of neighbouring frequencies. An ordinate is the periodogram's value at one frequency.
/// </summary>
internal sealed class BandSpectrum
{
    // The scatter of 200 parts gives a standard error to 5%, so further trials share parts and save memory.
    private const int MostParts = 200;

    // A fit has up to nine unknowns, and needs at least as many ordinates.
    private const int FewestOrdinates = 8;

    // Over 5% in frequency, the mean of a spectrum as steep as 1/f^4 is within 0.2% of its value at the middle.
    private const double BandRatio = 1.05;

    // Removing a segment's trend takes most of the power below two cycles per segment.
    private const double LowestCycles = 2;

    private BandSpectrum(Fluctuations source, SpectrumPart[] parts) => (Source, Parts) = (source, parts);

    public Fluctuations Source { get; }

    public IReadOnlyList<SpectrumPart> Parts { get; }

    /// <summary>In radians per ms.</summary>
    public double[] Omegas { get; private init; } = [];

    public double[] Density { get; private init; } = [];

    /// <summary>Per band, its independent ordinates: half its degrees of freedom, and 1 over its relative variance.</summary>
    public double[] OrdinateCounts { get; private init; } = [];

    /// <summary>Per synapse, the mean exposure.</summary>
    public double[] Exposures { get; private init; } = [];

    /// <summary>The squared taper summed over all trials: the effective number of bins.</summary>
    public double Weight { get; private init; }

    /// <summary>The ordinates that were left out as mains lines, with their density above that of their surroundings.</summary>
    public IReadOnlyList<(int Ordinate, double Excess)> Lines { get; private init; } = [];

    /// <summary>Null if nothing is left between the masks.</summary>
    public static BandSpectrum? Of(Fluctuations source, CoarseTraces traces, CancellationToken cancellation)
    {
        double stepMs = traces.Times.StepMs;
        var segments = new Segments(source.Counts.Length, stepMs);
        int lowest = (int)Math.Ceiling(LowestCycles * segments.Fft.Length / segments.Length);
        int highest = (int)(traces.HighestOmega / segments.Fft.Omega(1, stepMs));
        var (parts, periodograms) = SumParts(source, segments, highest + 1, stepMs, cancellation);
        if (parts.Length < 2 || highest < lowest + FewestOrdinates)
        {
            return null;
        }

        // Subtracting the mean of the trials has used up one of them.
        periodograms *= 1 - 1 / source.MeanTrialCount();
        double weight = parts.Sum(part => part.Weight);
        var density = new double[highest + 1];
        Array.ForEach(parts, part => TensorPrimitives.MultiplyAdd(part.Power, 1 / weight, density, density));
        var lines = MainsLines.Find(density, periodograms, ordinateHz: 1000 / (segments.Fft.Length * stepMs));
        int[][] bands = [.. Bands(lowest, highest, lines)];
        foreach (SpectrumPart part in parts)
        {
            part.Power = BandMeans(part.Power, bands);
        }

        if (!traces.AreBlocks)
        {
            LimitBaselineScatter(parts, weight);
        }

        return new BandSpectrum(source, parts)
        {
            Omegas = Array.ConvertAll(bands, band => segments.Fft.Omega(band.Average(), stepMs)),
            Density = BandMeans(density, bands),
            OrdinateCounts = Array.ConvertAll(bands, band => band.Length * periodograms),
            Exposures = [.. source.Exposures.Select((_, j) => parts.Sum(part => part.Exposures[j]) / weight)],
            Weight = weight,
            Lines = [.. lines.Select(line => (line.Key, line.Value))],
        };
    }

    /// <summary>The parts that hold anything, and the effective number of independent periodograms in all of them.</summary>
    private static (SpectrumPart[] Parts, double Periodograms) SumParts(
        Fluctuations source, Segments segments, int ordinates, double stepMs, CancellationToken cancellation)
    {
        int trials = source.Residuals.Length;
        int count = Math.Min(trials, MostParts);
        SpectrumPart[] parts = [.. Enumerable.Range(0, count).Select(_ => new SpectrumPart(source.Exposures.Length, ordinates))];
        double periodograms = 0;
        for (int trial = 0; trial < trials; trial++)
        {
            cancellation.ThrowIfCancellationRequested();
            SpectrumPart part = parts[(long)trial * count / trials];
            for (int segment = 0; segment < segments.Count; segment++)
            {
                if (segments.Transform(source.Residuals[trial], segment))
                {
                    periodograms += Add(part, segments, source, trial, segment, stepMs);
                }
            }
        }

        return (Array.FindAll(parts, part => part.Weight > 0), periodograms);
    }

    /// <summary>Returns what the segment counts for: less than 1, since tapering and padding correlate its ordinates.</summary>
    private static double Add(SpectrumPart part, Segments segments, Fluctuations source, int trial, int segment, double stepMs)
    {
        Span<Complex> spectrum = segments.Fft.Spectrum;
        (double[] power, Taper taper) = (part.Power, segments.Taper);
        for (int k = 0; k < power.Length; k++)
        {
            power[k] += stepMs * RealFft.Power(spectrum[k]);
        }

        for (int j = 0; j < part.Exposures.Length; j++)
        {
            part.Exposures[j] += FixedOrder.Dot(segments.Beside(source.Exposures[j][trial], segment), taper.Squares);
        }

        part.Weight += taper.SumOfSquares;
        return taper.SumOfSquares * taper.SumOfSquares / taper.SumOfFourthPowers / segments.Fft.Length;
    }

    /// <summary>
    /// Baseline offsets make the mean conductance uncertain. Where they would swamp it, the resting potential can only have come
    /// from these very trials, so it is taken as their mean baseline and their scatter counts no further.
    /// </summary>
    private static void LimitBaselineScatter(SpectrumPart[] parts, double weight)
    {
        // Beyond this, the 95% interval of the mean would span a factor of 3 and no size would count as identified.
        const double WidestRelativeError = 0.25;
        double mean = parts.Sum(part => part.Exposures[0]) / weight;
        double error = parts.Select(part => part.Exposures[0] / part.Weight).StandardDeviation() / Math.Sqrt(parts.Length);
        double widestError = WidestRelativeError * Math.Abs(mean);
        double kept = error > widestError ? widestError / error : 1;
        foreach (SpectrumPart part in parts)
        {
            part.Exposures[0] = double.Lerp(mean * part.Weight, part.Exposures[0], kept);
        }
    }

    private static double[] BandMeans(double[] values, int[][] bands) => Array.ConvertAll(bands, band => MeanAt(values, band));

    private static double MeanAt(double[] values, int[] indices)
    {
        double sum = 0;
        foreach (int index in indices)
        {
            sum += values[index];
        }

        return sum / indices.Length;
    }

    /// <summary>The ordinates of each band, less those of the lines.</summary>
    private static IEnumerable<int[]> Bands(int lowest, int highest, SortedDictionary<int, double> lines)
    {
        int from = lowest;
        while (from <= highest)
        {
            int to = Math.Clamp((int)(from * BandRatio), from + 1, highest + 1);
            int[] band = [.. Enumerable.Range(from, to - from).Where(k => !lines.ContainsKey(k))];
            if (band.Length > 0)
            {
                yield return band;
            }

            from = to;
        }
    }
}
