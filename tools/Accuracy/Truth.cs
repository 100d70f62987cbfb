using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Accuracy;

/// <summary>What the estimates are held against, computed plainly and with none of the estimators' code.</summary>
internal static class Truth
{
    public static double[] Rate(Synapse synapse, TimeGrid times) =>
        [.. Enumerable.Range(0, times.Count).Select(i => synapse.RateHz!.At(times[i]))];

    /// <summary>Campbell's mean conductance in nS, for a rate that was level before the recording.</summary>
    public static double[] Conductance(Synapse synapse, TimeGrid times)
    {
        double stepMs = synapse.Kernel.DecayMs / 20;
        double[] taps = [.. Enumerable.Range(0, 300).Select(lag => synapse.Kernel.At((lag + 0.5) * stepMs))];
        double RateAt(double timeMs) => synapse.RateHz!.At(Math.Max(timeMs, times.StartMs));
        double Convolved(double timeMs) => taps.Select((tap, lag) => tap * RateAt(timeMs - (lag + 0.5) * stepMs)).Sum();
        double scale = synapse.QuantalConductanceNs * stepMs / 1000;
        return [.. Enumerable.Range(0, times.Count).Select(i => scale * Convolved(times[i]))];
    }

    public static double RmsError(double[] estimate, double[] truth) =>
        Math.Sqrt(estimate.Zip(truth, (a, b) => (a - b) * (a - b)).Average());

    public static double Coverage(Band band, double[] truth) =>
        truth.Select((value, i) => band.Low[i] <= value && value <= band.High[i] ? 1.0 : 0).Average();

    /// <summary>The standard error that a 95% band implies, as an RMS over time. An honest band's is the RMS error.</summary>
    public static double StatedError(Band band) => RmsError(band.High, band.Low) / (2 * 1.96);

    /// <summary>The RMS error of one who sees the true event times, and smooths them with the best tricube bandwidth.</summary>
    public static double OracleError(Experiment experiment, int seed)
    {
        var bins = new TimeGrid(0.5, 1, (int)experiment.DurationMs);
        var countsHz = new double[bins.Count];
        SimulationOptions options = experiment.Simulation with { Seed = seed };
        double[][] events = Simulator.EventTimesMs(experiment.Truth, experiment.Samples, experiment.Trials, options);
        foreach (double timeMs in events.SelectMany(trial => trial).Where(timeMs => timeMs >= 0 && timeMs < bins.Count))
        {
            countsHz[(int)timeMs] += 1000.0 / experiment.Trials;
        }

        double[] truth = Rate(experiment.Synapses[0], bins);
        return Enumerable.Range(0, 32).Min(step => RmsError(LocalLinear(countsHz, 2 * Math.Pow(2, step / 4.0)), truth));
    }

    /// <summary>The tricube local-linear fit by its definition, with the half-width in samples.</summary>
    public static double[] LocalLinear(double[] values, double halfWidth) =>
        [.. Enumerable.Range(0, values.Length).Select(i => LocalLinearAt(values, halfWidth, i))];

    private static double LocalLinearAt(double[] values, double halfWidth, int i)
    {
        // The moments in the scaled distance u: s of the weights, and t of the weighted values.
        double s0 = 0, s1 = 0, s2 = 0, t0 = 0, t1 = 0;
        for (int j = Math.Max(0, i - (int)halfWidth); j <= Math.Min(values.Length - 1, i + (int)halfWidth); j++)
        {
            double u = (j - i) / halfWidth;
            double root = 1 - Math.Abs(u * u * u);
            double weight = root * root * root;
            s0 += weight;
            s1 += weight * u;
            s2 += weight * u * u;
            t0 += weight * values[j];
            t1 += weight * u * values[j];
        }

        return (s2 * t0 - s1 * t1) / (s0 * s2 - s1 * s1);
    }
}
