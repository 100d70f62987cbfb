using MathNet.Numerics.Distributions;
using RecordingPipeline.Analytics.Evoked;
using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Tests.Evoked;

/// <summary>
/// Sums of differences of exponentials with known peaks, over noise and a wandering baseline. No simulator is used.
/// </summary>
internal sealed record DrawnTrains(double MeanMv)
{
    public static readonly TimeGrid Samples = new(0, 0.1, 5000);

    public double[] StimuliMs { get; init; } = [100, 150, 200, 250];

    public int Trials { get; init; } = 16;

    public double RiseMs { get; init; } = 2;

    /// <summary>The SD of the delay of 2 ms from a stimulus to its response.</summary>
    public double JitterMs { get; init; }

    /// <summary>How much later each trial's stimuli are than those of the one before.</summary>
    public double SlipMs { get; init; }

    /// <summary>Of the time from a stimulus.</summary>
    public Func<double, double> Artefact { get; init; } = _ => 0;

    public (StimulatedTrials Trials, double[] AmplitudesMv, double[] DelaysMs) Draw(int seed = 1)
    {
        const double DecayMs = 20;
        var random = new Random(seed);
        double Shape(double t) => t > 0 ? Math.Exp(-t / DecayMs) - Math.Exp(-t / RiseMs) : 0;
        double peak = Shape(Math.Log(DecayMs / RiseMs) / (1 / RiseMs - 1 / DecayMs));
        List<double> amplitudes = [], delays = [];
        double[][] stimuli =
            [.. Enumerable.Range(0, Trials).Select(trial => Array.ConvertAll(StimuliMs, t => t + trial * SlipMs))];
        float[][] traces = Array.ConvertAll(stimuli, times =>
        {
            double levelMv = Normal.Sample(random, -65, 1);
            double[] trace = [.. Enumerable.Range(0, Samples.Count)
                .Select(_ => (levelMv += Normal.Sample(random, 0, 0.003)) + Normal.Sample(random, 0, 0.03))];
            foreach (double timeMs in times)
            {
                amplitudes.Add(MeanMv * Binomial.Sample(random, 0.5, 4) / 2);
                delays.Add(Normal.Sample(random, 2, JitterMs));
                for (int i = 0; i < trace.Length; i++)
                {
                    trace[i] += amplitudes[^1] * Shape(Samples[i] - timeMs - delays[^1]) / peak
                        + Artefact(Samples[i] - timeMs + 1e-6);
                }
            }

            return Array.ConvertAll(trace, mv => (float)mv);
        });
        return (new StimulatedTrials(Samples, traces, stimuli), [.. amplitudes], [.. delays]);
    }

    public static Func<double, double> ArtefactNamed(string name) => name switch
    {
        "shock" => t => t > 0 ? Math.Exp(-t / 0.3) : 0,
        "biphasic" => t => t is < 0 or > 0.6 ? 0 : t < 0.3 ? 1 : -1,
        "slow" => t => t > 0 ? -Math.Exp(-t / 1.2) : 0,
        _ => t => Math.Exp(-t * t / 0.3) - (t > 1 ? 0.1 * Math.Exp((1 - t) / 4) : 0),
    };
}
