using MathNet.Numerics;
using RecordingPipeline.Analytics.Fitting.Spectra;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Sharing;

/// <summary>The weighted mean over time of a conductance, and of it times V and V^2.</summary>
internal readonly record struct Exposure(double Mean, double First, double Second)
{
    /// <summary>The mean of the conductance times both driving forces.</summary>
    public double Times(double firstMv, double secondMv) => Mean * firstMv * secondMv - First * (firstMv + secondMv) + Second;

    public Exposure Plus(double weight, double voltageMv) =>
        new(Mean + weight, First + weight * voltageMv, Second + weight * voltageMv * voltageMv);
}

/// <summary>
/// The variance of the synaptic drive between the trials of one current, by frequency (Welch's method). With d for the difference
/// from the mean of the trials, the drive is tau d(dV)/dt + (1 + Q) dV, which equals sum_j dQ_j (E_j - V).
/// </summary>
internal sealed class DriveSpectrum
{
    // Short enough to fit between masks and to leave out a wandering baseline, and long against any fast kernel.
    private const double SegmentMs = 256;
    private const double BinMs = 0.25;

    // Above this little is left but the noise of the recording.
    private const double HighestHz = 1000;
    private const double BandRatio = 1.15;
    private const int FewestBands = 6;

    // Neighbouring ordinates of a Hann window, and half-overlapping segments, each count for less than one.
    private const double HannRedundancy = 1.94;
    private const double OverlapRedundancy = 1.06;

    private readonly Exposure[] exposures = new Exposure[3];

    private DriveSpectrum(int width, double stepMs, double lengthMs) => (Width, StepMs, LengthMs) = (width, stepMs, lengthMs);

    /// <summary>The samples that are averaged into one bin.</summary>
    public int Width { get; }

    /// <summary>Of the bins.</summary>
    public double StepMs { get; }

    /// <summary>Of a segment.</summary>
    public double LengthMs { get; }

    /// <summary>The middle of each band, in radians per ms.</summary>
    public double[] Omegas { get; private set; } = [];

    /// <summary>Two-sided, in mV^2 ms.</summary>
    public double[] Density { get; private set; } = [];

    /// <summary>Per band, one over the relative variance that Gaussian fluctuations would give the density.</summary>
    public double[] OrdinateCounts { get; private set; } = [];

    /// <summary>Each trial's own density, and its share in the mean.</summary>
    public (double[] Density, double Share)[] Trials { get; private set; } = [];

    /// <summary>Of the first type's Q, of the second's, and of their geometric mean.</summary>
    public IReadOnlyList<Exposure> Exposures => exposures;

    /// <summary>The mean of 1 + Q.</summary>
    public double TotalConductance { get; private set; }

    public double MeanMv => exposures[2].First / exposures[2].Mean;

    /// <summary>Null if there are not three trials with a whole segment between their masks.</summary>
    /// <param name="conductancesNs">The mean of each of the two types.</param>
    public static DriveSpectrum? Of(
        TimeGrid samples, Condition condition, Membrane membrane, IReadOnlyList<Curve> conductancesNs,
        CancellationToken cancellation)
    {
        int width = Math.Max(1, (int)(BinMs / samples.StepMs + 1e-9));
        var edges = new TimeGrid(samples[width] - samples.StepMs / 2, width * samples.StepMs, samples.Count / width - 1);

        // The taper wastes the ends of a segment, so even a short trial is cut into three that overlap.
        int length = Math.Min(edges.Count / 2, (int)(SegmentMs / edges.StepMs));
        if (length < 4 * FewestBands)
        {
            return null;
        }

        double[][] q = [.. conductancesNs.Select(curve => curve.Scaled(1 / membrane.LeakConductanceNs).LinearOn(edges))];
        float[][] binned = [.. condition.Trials.Select(trial => Bin(trial.VoltageMv, width))];
        var spectrum = new DriveSpectrum(width, edges.StepMs, length * edges.StepMs);
        return spectrum.Fill(binned, q, membrane.TimeConstantMs, length, cancellation) ? spectrum : null;
    }

    private static float[] Bin(float[] voltageMv, int width) => [.. Enumerable.Range(0, voltageMv.Length / width)
        .Select(bin => FixedOrder.Sum<float>(voltageMv.AsSpan(bin * width, width)) / width)];

    /// <summary>An estimated conductance dips below zero by chance, and no time should lose all its weight for that.</summary>
    private static double[] Positive(double[] q)
    {
        double floor = Math.Max(0.1 * q.Average(Math.Abs), 1e-9);
        return Array.ConvertAll(q, value => Math.Max(value, floor));
    }

    /// <summary>The starts of segments that overlap by about half, and fill each stretch without masks.</summary>
    private static IEnumerable<int> Starts(double[] drive, int length)
    {
        for (int first = 0, end; first < drive.Length; first = end + 1)
        {
            end = Array.FindIndex(drive, first, double.IsNaN) is >= 0 and int masked ? masked : drive.Length;
            int room = end - first - length, further = (int)Math.Round(2.0 * room / length);
            for (int segment = 0; room >= 0 && segment <= further; segment++)
            {
                yield return first + (int)((long)room * segment / Math.Max(further, 1));
            }
        }
    }

    private double[][] Drives(float[][] binned, double[][] q, double tauMs)
    {
        double Drive(float[] v, int t) =>
            tauMs * (v[t + 1] - v[t]) / StepMs + (1 + q[0][t] + q[1][t]) * ((double)v[t + 1] + v[t]) / 2;
        double[][] drives = Array.ConvertAll(binned, v => Enumerable.Range(0, v.Length - 1).Select(t => Drive(v, t)).ToArray());
        for (int t = 0; t < drives[0].Length; t++)
        {
            (double sum, double count) = (0, 0);
            foreach (double[] drive in drives)
            {
                (sum, count) = double.IsNaN(drive[t]) ? (sum, count) : (sum + drive[t], count + 1);
            }

            // Bessel's correction, time by time, since masks leave different numbers of trials.
            double factor = count < 2 ? double.NaN : Math.Sqrt(count / (count - 1));
            foreach (double[] drive in drives)
            {
                drive[t] = (drive[t] - sum / count) * factor;
            }
        }

        return drives;
    }

    private bool Fill(float[][] binned, double[][] q, double tauMs, int length, CancellationToken cancellation)
    {
        (var fft, double[] taper) = (new RealFft(length), Window.HannPeriodic(length));
        (double[] first, double[] second) = (Positive(q[0]), Positive(q[1]));
        double ordinateHz = 1000 / (fft.Length * StepMs), taperWeight = taper.Sum(value => value * value), conductance = 0;
        int highest = (int)Math.Min(HighestHz / ordinateHz, fft.Length / 4);
        List<(double[] Power, int Segments)> trials = [];
        foreach ((double[] drive, float[] voltageMv) in Drives(binned, q, tauMs).Zip(binned))
        {
            cancellation.ThrowIfCancellationRequested();
            (double[] power, int[] starts) = (new double[highest + 1], [.. Starts(drive, length)]);
            foreach (int start in starts)
            {
                double level = FixedOrder.Dot<double>(taper, drive.AsSpan(start, length)) / (length / 2.0);
                fft.Samples.Clear();
                for (int i = 0, t = start; i < length; i++, t++)
                {
                    double weight = taper[i] * taper[i] / taperWeight;
                    fft.Samples[i] = taper[i] * (drive[t] - level);
                    exposures[0] = exposures[0].Plus(weight * first[t], voltageMv[t]);
                    exposures[1] = exposures[1].Plus(weight * second[t], voltageMv[t]);
                    exposures[2] = exposures[2].Plus(weight * Math.Sqrt(first[t] * second[t]), voltageMv[t]);
                    conductance += weight * (1 + q[0][t] + q[1][t]);
                }

                fft.Forward();
                for (int k = 0; k <= highest; k++)
                {
                    power[k] += StepMs * RealFft.Power(fft.Spectrum[k]) / (taperWeight * starts.Length);
                }
            }

            trials.AddRange(starts.Length > 0 ? [(power, starts.Length)] : []);
        }

        if (trials.Count < 3)
        {
            return false;
        }

        double segments = trials.Sum(trial => trial.Segments);
        foreach (ref Exposure exposure in exposures.AsSpan())
        {
            exposure = new(exposure.Mean / segments, exposure.First / segments, exposure.Second / segments);
        }

        TotalConductance = conductance / segments;
        Gather([.. trials.Select(trial => (trial.Power, trial.Segments / segments))], segments, ordinateHz);
        return Omegas.Length >= FewestBands && Density.All(density => density > 0);
    }

    /// <summary>Averages over bands, from two cycles a segment upwards and without any lines of mains hum.</summary>
    private void Gather((double[] Power, double Share)[] trials, double segments, double ordinateHz)
    {
        double[] mean = [.. trials[0].Power.Select((_, k) => trials.Sum(trial => trial.Share * trial.Power[k]))];
        double perCycle = 1000 / (LengthMs * ordinateHz), periodograms = segments * (1 - 1.0 / trials.Length) / OverlapRedundancy;
        var lines = MainsLines.Find(mean, periodograms / (HannRedundancy * perCycle), ordinateHz);
        List<int[]> bands = [];
        for (int from = (int)Math.Ceiling(2 * perCycle - 1e-9), to; from < mean.Length; from = to)
        {
            to = Math.Min(mean.Length, (int)Math.Max(from + 2 * perCycle, from * BandRatio));
            int[] band = [.. Enumerable.Range(from, to - from).Where(k => !lines.ContainsKey(k))];
            bands.AddRange(band.Length > 0 ? [band] : []);
        }

        double[] InBands(double[] power) => [.. bands.Select(band => band.Average(k => power[k]))];
        Omegas = [.. bands.Select(band => 2 * Math.PI * ordinateHz / 1000 * band.Average())];
        OrdinateCounts = [.. bands.Select(band => band.Length * periodograms / (HannRedundancy * perCycle))];
        (Density, Trials) = (InBands(mean), [.. trials.Select(trial => (InBands(trial.Power), trial.Share))]);
    }
}
