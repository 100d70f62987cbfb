using System.Numerics;
using RecordingPipeline.Analytics.Fitting.Spectra;
using RecordingPipeline.Analytics.Fitting.Whittle;

namespace RecordingPipeline.Analytics.Fitting.ThirdCumulant;

/// <summary>The second and third moments of the fluctuations after the <see cref="EventFilter"/>, in short spans.</summary>
internal sealed class PulseMoments
{
    // A span outlasts an event and the surround of its pulse, so that spans are nearly independent.
    private const double ShortestSpanMs = 20;
    private const double SigmasPerSpan = 16;

    // More would add memory, and nothing to the estimate of the error.
    private const int MostSpans = 400;

    private readonly Segments segments;

    // Both in bins: what the segments cover of a trial, and the time from an event's start to its conductance.
    private readonly int used;
    private readonly int delay;

    public PulseMoments(WhittleFit fit, CoarseTraces traces, CancellationToken cancellation)
    {
        double stepMs = traces.Times.StepMs;
        Model.Kernel kernel = fit.Model.KernelAt(fit.Values, 0);
        segments = new Segments(traces.Times.Count - 1, stepMs);
        used = segments.Count * segments.Length;
        delay = (int)Math.Round((kernel.RiseMs + kernel.DecayMs) / stepMs);
        Filter = new EventFilter(fit, traces, segments.Length);
        double spanMs = Math.Max(ShortestSpanMs, SigmasPerSpan * Filter.SigmaMs);
        Spans = new Sums[(int)Math.Clamp(used * stepMs / spanMs, 1, MostSpans)];

        double coupling = Filter.NoiseCoupling() / Filter.PulseIntegrals(fit.Values).Square;
        List<double[][]> powers = [];
        foreach (var (condition, spectrum) in fit.Model.Spectra.Index())
        {
            powers.Add(AddTrials(spectrum.Source, Filter.NoiseVariance(condition), coupling, cancellation));
        }

        Powers = powers;
    }

    public EventFilter Filter { get; }

    /// <summary>Over all trials, with the noise taken out.</summary>
    public Sums[] Spans { get; }

    /// <summary>The mean square by current, trial and span; NaN where a trial is mostly masked.</summary>
    public IReadOnlyList<double[][]> Powers { get; }

    /// <summary>Adds the trials of one current to the spans, and returns their powers.</summary>
    private double[][] AddTrials(Fluctuations source, double noise, double coupling, CancellationToken cancellation)
    {
        double meanTrials = source.MeanTrialCount();

        // Noise whose SD follows 1 + x adds 3 E[pulse x noise^2] = 6 var(noise) cov(pulse, x) to the third moment.
        double noiseSkew = 6 * noise * coupling * (meanTrials - 2) / Math.Sqrt(meanTrials * (meanTrials - 1));
        double halfSpan = used / (2.0 * Spans.Length);

        // A trial's difference from the mean of n keeps this share of its third cumulant.
        float[] kept = Array.ConvertAll(source.Counts, n => n < 3 ? 0 : (n - 2) / MathF.Sqrt(n * (n - 1)));
        var powers = new double[source.Residuals.Length][];
        for (int trial = 0; trial < powers.Length; trial++)
        {
            cancellation.ThrowIfCancellationRequested();
            var own = new Sums[Spans.Length];
            for (int segment = 0; segment < segments.Count; segment++)
            {
                if (segments.Transform(source.Residuals[trial], segment))
                {
                    AddSegment(own, segment * segments.Length, segments.Beside(source.Exposures[0][trial], segment), kept);
                }
            }

            for (int s = 0; s < Spans.Length; s++)
            {
                Spans[s] = Spans[s].Plus(own[s].LessNoise(noise, noiseSkew));
            }

            powers[trial] = Array.ConvertAll(own, sums => sums.Weight > halfSpan ? sums.Squares / sums.Weight : double.NaN);
        }

        return powers;
    }

    private void AddSegment(Sums[] spans, int start, ReadOnlySpan<double> exposure, float[] kept)
    {
        Span<Complex> spectrum = segments.Fft.Spectrum;
        for (int k = 0; k < spectrum.Length; k++)
        {
            spectrum[k] *= Filter.Gains[k];
        }

        segments.Fft.Inverse();
        ReadOnlySpan<double> pulses = segments.Fft.Samples;
        double[] taper = segments.Taper.Weights, squares = segments.Taper.Squares;
        for (int t = 0; t < taper.Length;)
        {
            int span = (int)((long)(start + t) * spans.Length / used);
            int end = (int)Math.Min(((span + 1L) * used + spans.Length - 1) / spans.Length - start, taper.Length);
            Sums sums = spans[span];
            for (; t < end; t++)
            {
                double square = pulses[t] * pulses[t];

                // An event's pulse stands at its start, but its conductance comes later.
                int later = Math.Min(t + delay, taper.Length - 1);
                double exposed = squares[later] * exposure[later];
                sums.Weight += squares[t];
                sums.Squares += square;
                sums.Cubes += square * pulses[t];
                sums.SquareExposure += exposed;
                sums.CubeExposure += exposed * taper[later] * kept[start + t];
            }

            spans[span] = sums;
        }
    }

    /// <summary>The exposures carry the same powers of the taper as the squares and cubes do.</summary>
    internal record struct Sums(double Weight, double Squares, double Cubes, double SquareExposure, double CubeExposure)
    {
        public readonly Sums Plus(Sums other) => new(
            Weight + other.Weight,
            Squares + other.Squares,
            Cubes + other.Cubes,
            SquareExposure + other.SquareExposure,
            CubeExposure + other.CubeExposure);

        /// <summary>Takes out the noise's variance, and the third moment that it gains per unit of synaptic variance.</summary>
        public readonly Sums LessNoise(double variance, double skew) =>
            this with { Squares = Squares - variance * Weight, Cubes = Cubes - skew * (Squares - variance * Weight) };
    }
}
