using System.Runtime.CompilerServices;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Theory.Sampling;

/// <summary>Counts crossings in simulated trials, at every step of the simulator however far apart the times are.</summary>
internal static class SampledPassage
{
    // A rate is counted in a window about its time: the time step, or this if that is shorter.
    private const double LongestWindowMs = 1;

    public static FirstPassage Predict(
        NeuronModel model, TimeGrid times, double thresholdMv, PredictionOptions options, CancellationToken cancellation)
    {
        // The last time needs the second half of its window, but nothing comes before the first.
        double windowMs = Math.Min(times.StepMs, LongestWindowMs);
        StepPlan plan = StepPlan.For(model, times, InitialState.Rest);
        var steps = plan.Steps with { Count = plan.Steps.Count + 1 + (int)Math.Ceiling(windowMs / 2 / plan.Steps.StepMs) };
        (double[] firsts, double[] crossings, double[] squares) =
            (new double[times.Count], new double[times.Count], new double[times.Count]);
        foreach (float[] trace in TrialBatches.Of(model, steps, options.Trials, options, cancellation).SelectMany(batch => batch))
        {
            bool hasReached = trace[0] >= thresholdMv;
            firsts[0] += hasReached ? 1 : 0;
            for (int step = 0, lastRow = -1, inRow = 0; (step = NextCrossing(trace, step + 1, thresholdMv)) < trace.Length;)
            {
                double position = (step - (trace[step] - thresholdMv) / (trace[step] - trace[step - 1])) / plan.PerSample;
                if (!hasReached && Math.Ceiling(position) < times.Count)
                {
                    firsts[(int)Math.Ceiling(position)]++;
                }

                hasReached = true;
                int row = (int)Math.Round(position);
                if (row < times.Count && Math.Abs(position - row) * times.StepMs <= windowMs / 2)
                {
                    (inRow, lastRow) = (row == lastRow ? inRow + 1 : 1, row);
                    crossings[row]++;
                    squares[row] += 2 * inRow - 1;
                }
            }
        }

        var passage = new FirstPassage(times)
        {
            CrossingRateErrorHz = new double[times.Count],
            ProbabilityError = new double[times.Count],
        };
        double trials = options.Trials, reached = 0;
        for (int row = 0; row < times.Count; row++)
        {
            double perWindowHz = 1000 / (row == 0 ? windowMs / 2 : windowMs), mean = crossings[row] / trials;
            double share = (reached += firsts[row]) / trials;
            passage.CrossingRateHz[row] = mean * perWindowHz;
            passage.CrossingRateErrorHz[row] = Error(squares[row] / trials - mean * mean, trials) * perWindowHz;
            (passage.Probability[row], passage.ProbabilityError[row]) = (share, Error(share * (1 - share), trials));
        }

        return passage;
    }

    /// <summary>A count of none is not certain, and gets the error of a count of one.</summary>
    private static double Error(double variance, double trials) => Math.Sqrt(Math.Max(variance, 1 / trials) / trials);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int NextCrossing(float[] trace, int from, double thresholdMv)
    {
        while (from < trace.Length && !(trace[from] >= thresholdMv && trace[from - 1] < thresholdMv))
        {
            from++;
        }

        return from;
    }
}
