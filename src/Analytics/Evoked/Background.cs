using System.Numerics.Tensors;

namespace RecordingPipeline.Analytics.Evoked;

/// <summary>What trials hold besides their responses: noise, wander and spontaneous events.</summary>
internal sealed class Background
{
    /// <summary>With fewer trials, taking their mean away would mix each one's events into the others too strongly.</summary>
    private const int FewestForMean = 4;

    /// <summary>One for every 10 ms of an ordinary recording, so that few of its spontaneous events go unseen.</summary>
    private const int WantedShams = 4000;

    /// <summary>Nearer to a real stimulus, a sham would measure what the fit has already taken away.</summary>
    private const double ClearanceMs = 8;

    private const int MostRounds = 200;

    private readonly IReadOnlyList<BinnedTrial> trials;
    private readonly double[][] changesMv;

    /// <param name="trials">As recorded.</param>
    /// <param name="residualsMv">Their changes, less any responses that are known.</param>
    /// <param name="misfitMv">How far single responses may depart from their common shape.</param>
    public Background(IReadOnlyList<BinnedTrial> trials, IReadOnlyList<double[]> residualsMv, double misfitMv = 0)
    {
        this.trials = trials;
        changesMv = [.. residualsMv.Select(changes => changes.ToArray())];
        if (trials.Count >= FewestForMean)
        {
            // What all trials share, such as a test pulse, is not noise.
            double[] mean = new double[changesMv[0].Length];
            Array.ForEach(changesMv, changes => TensorPrimitives.MultiplyAdd<double>(changes, 1.0 / trials.Count, mean, mean));
            foreach (double[] changes in changesMv)
            {
                TensorPrimitives.Subtract<double>(changes, mean, changes);
                TensorPrimitives.Multiply<double>(changes, Math.Sqrt(trials.Count / (trials.Count - 1.0)), changes);
            }
        }

        Filter = new NoiseFilter(changesMv, trials[0].Bins.StepMs, misfitMv);
    }

    public NoiseFilter Filter { get; }

    /// <summary>
    /// The amplitudes that are measured where there was no stimulus. Each stretch is measured again, with its own gaps and
    /// neighbours, on background from another time in its trial.
    /// </summary>
    public double[] ShamAmplitudesMv(IReadOnlyList<Stretch> stretches, IReadOnlyList<Regression> regressions)
    {
        List<double> shams = [], crowded = [];
        for (int round = 1; round <= MostRounds && shams.Count < WantedShams; round++)
        {
            foreach ((Stretch stretch, Regression regression) in stretches.Zip(regressions))
            {
                // Multiples of the golden ratio spread evenly, and never fall in step with a train.
                BinnedTrial trial = trials[stretch.Trial];
                int count = trial.Bins.Count, shift = (int)(round * 0.6180339887 % 1 * count);
                double[] moved = new double[stretch.White.Values.Length], changes = changesMv[stretch.Trial];
                for (int bin = 0; bin < moved.Length; bin++)
                {
                    moved[bin] = changes[(stretch.White.First + bin + shift) % count];
                }

                stretch.Source.Bridge(moved, stretch.White.First);
                double[] amplitudes = regression.Amplitudes(stretch.White with { Values = Filter.Apply(moved) });
                foreach ((double timeMs, double amplitude) in stretch.TimesMs.Zip(amplitudes))
                {
                    if (ResponseMeter.IsMeasurable(stretch.Source, timeMs))
                    {
                        (IsClear(trial, trial.Bins[(trial.BinAt(timeMs) + shift) % count]) ? shams : crowded).Add(amplitude);
                    }
                }
            }
        }

        return [.. shams.Count >= WantedShams / 25 ? shams : shams.Concat(crowded)];
    }

    private static bool IsClear(BinnedTrial trial, double timeMs) =>
        !trial.StimuliMs.Any(stimulus => Math.Abs(stimulus - timeMs) < ClearanceMs)
        && !trial.GapsIn(trial.BinAt(timeMs), trial.BinAt(timeMs + ClearanceMs)).Any();
}
