using MathNet.Numerics.Distributions;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Tests.Events;

/// <summary>
/// A trace written down directly, and not by vmpipe's simulator: sums of differences of exponentials whose rise differs from
/// event to event, on channel noise, amplifier noise and a wandering baseline.
/// </summary>
internal sealed class SliceRecording
{
    public const double StepMs = 0.2;

    private readonly Random random;
    private readonly double membraneMs;

    public SliceRecording(int seed, double durationMs, double channelMv = 0.04, double membraneMs = 20)
    {
        (random, this.membraneMs) = (new Random(seed), membraneMs);
        VoltageMv = new float[(int)(durationMs / StepMs)];
        double channels = 0, wander = 0;
        double Next(double last, double sd, double memoryMs) =>
            last * Math.Exp(-StepMs / memoryMs) + Normal.Sample(random, 0, sd * Math.Sqrt(2 * StepMs / memoryMs));
        for (int k = 0; k < VoltageMv.Length; k++)
        {
            (channels, wander) = (Next(channels, channelMv, membraneMs), Next(wander, 0.3, 5000));
            VoltageMv[k] = (float)(-65 + channels + wander + Normal.Sample(random, 0, 0.03));
        }
    }

    public float[] VoltageMv { get; }

    public List<(double TimeMs, double PeakMv)> Events { get; } = [];

    public double DurationMs => VoltageMv.Length * StepMs;

    public double RateHz(int sign = 1) => 1000 * Events.Count(each => each.PeakMv * sign > 0) / DurationMs;

    public IEnumerable<double> Poisson(double rateHz, double fromMs = 0, double? toMs = null)
    {
        for (double timeMs = fromMs; (timeMs += Exponential.Sample(random, rateHz / 1000)) < (toMs ?? DurationMs);)
        {
            yield return timeMs;
        }
    }

    /// <summary>With gamma-distributed peaks. A negative mean makes them hyperpolarise.</summary>
    public SliceRecording With(IEnumerable<double> timesMs, double meanMv, double cv = 0.5, double riseMs = 1.5)
    {
        foreach (double timeMs in timesMs.ToList())
        {
            double peakMv = meanMv * Gamma.Sample(random, 1 / (cv * cv), 1 / (cv * cv));
            Add(VoltageMv, StepMs, timeMs, peakMv, riseMs * ContinuousUniform.Sample(random, 0.6, 1.6), membraneMs);
            Events.Add((timeMs, peakMv));
        }

        return this;
    }

    public SliceRecording With(double rateHz, double meanMv, double cv = 0.5, double riseMs = 1.5) =>
        With(Poisson(rateHz), meanMv, cv, riseMs);

    public SliceRecording Plus(Func<double, double> changeMv)
    {
        for (int k = 0; k < VoltageMv.Length; k++)
        {
            VoltageMv[k] += (float)changeMv(k * StepMs);
        }

        return this;
    }

    /// <summary>With default settings.</summary>
    public Analysis Analyse(float[]? currentPa = null) =>
        Analyse(
            new Recording("memory", "test", "vm", 1000 / StepMs, [new Sweep("0", VoltageMv) { CurrentPa = currentPa ?? [0] }]));

    public static Analysis Analyse(Recording recording, ModelSettings? model = null) =>
        RecordingAnalyzer.Run(recording, new([], new(), model ?? new(), null, 1, null), TestContext.Current.CancellationToken);

    public static void Add(float[] voltageMv, double stepMs, double timeMs, double peakMv, double riseMs, double decayMs)
    {
        double Shape(double lagMs) => Math.Exp(-lagMs / decayMs) - Math.Exp(-lagMs / riseMs);
        double top = Shape(Math.Log(decayMs / riseMs) / (1 / riseMs - 1 / decayMs));
        for (int k = (int)Math.Ceiling(timeMs / stepMs); k < Math.Min(voltageMv.Length, (timeMs + 10 * decayMs) / stepMs); k++)
        {
            voltageMv[k] += (float)(peakMv * Shape(k * stepMs - timeMs) / top);
        }
    }
}
