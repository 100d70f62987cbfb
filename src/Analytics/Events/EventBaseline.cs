using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Events.Search;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Events;

/// <summary>The level that Vm would have without any event, seen or unseen, as it wanders through each trial.</summary>
/// <param name="Times">The middles of blocks of time, in every trial.</param>
/// <param name="ByTrial">In mV, in the order of the ensemble's trials.</param>
internal sealed record EventBaseline(TimeGrid Times, IReadOnlyList<double[]> ByTrial)
{
    private const double BlockMs = 10;

    // The baseline follows changes slower than about this. Faster ones stay in the traces, as noise.
    private const double SmoothingMs = 200;

    // After this many membrane time constants, the tails of events from before a stretch are gone.
    private const double Settling = 3;

    /// <summary>Null if no stretch is long enough to show it.</summary>
    /// <param name="detection">The events.</param>
    /// <param name="allPerFound">For each family, the charge of all its events over that of those found.</param>
    /// <param name="ensemble">The trials that were searched.</param>
    public static EventBaseline? Of(Detection detection, IReadOnlyList<double> allPerFound, Ensemble ensemble)
    {
        TemplateBank bank = detection.Bank;
        TimeGrid samples = ensemble.Samples;
        int blocks = (int)Math.Ceiling(samples.Count * samples.StepMs / BlockMs);
        double[][] sums = [.. ensemble.Trials.Select(_ => new double[blocks])];
        double[][] weights = [.. ensemble.Trials.Select(_ => new double[blocks])];
        int settled = Samples.In(Settling * bank.Families[0].Kinetics.MembraneMs, bank.BinMs);
        Match WithUnseen(Match match) => match with { Size = match.Size * allPerFound[bank.FamilyOf(match)] };
        foreach (var (stretch, matches, _, _) in detection.Fits)
        {
            float[] events = StretchFit.Sum(bank, matches.Select(WithUnseen), stretch.Bins.Count);
            for (int bin = settled; bin < stretch.Watched.End; bin++)
            {
                int block = Math.Clamp((int)((stretch.Bins[bin] - samples.StartMs) / BlockMs), 0, blocks - 1);
                sums[stretch.Trial][block] += (stretch.VoltageMv[bin] - events[bin]) * bank.BinMs / BlockMs;
                weights[stretch.Trial][block] += bank.BinMs / BlockMs;
            }
        }

        double overallMv = sums.Sum(each => each.Sum()) / weights.Sum(each => each.Sum());
        var times = new TimeGrid(samples.StartMs + BlockMs / 2, BlockMs, blocks);
        return double.IsFinite(overallMv) ? new(times, [.. sums.Zip(weights, (s, w) => Smooth(s, w, overallMv))]) : null;
    }

    public double MeanMv => ByTrial.Average(trial => trial.Average());

    /// <summary>
    /// The range about its mean that holds 95% of its wander, within and between trials, and of a further error.
    /// </summary>
    public double HalfWidthMv(double otherSdMv) =>
        Tails.Normal95 * Math.Sqrt(Robust.Variance(ByTrial.SelectMany(trial => trial)) + otherSdMv * otherSdMv);

    /// <summary>As one trial, the mean of all.</summary>
    public EventBaseline Averaged() =>
        this with { ByTrial = [[.. Enumerable.Range(0, Times.Count).Select(block => ByTrial.Average(trial => trial[block]))]] };

    public double At(int trial, double timeMs)
    {
        double position = Math.Clamp((timeMs - Times.StartMs) / Times.StepMs, 0, Times.Count - 1);
        int block = (int)position;
        return double.Lerp(ByTrial[trial][block], ByTrial[trial][Math.Min(block + 1, Times.Count - 1)], position - block);
    }

    /// <summary>What repeats have in common is their response, such as a slow hyperpolarisation, and not wander.</summary>
    public EventBaseline WithoutCommonCourse()
    {
        double meanMv = MeanMv;
        double[] common = Array.ConvertAll(Averaged().ByTrial[0], value => value - meanMv);
        double[] Own(double[] trial) => [.. trial.Zip(common, (value, shared) => value - shared)];
        return this with { ByTrial = [.. ByTrial.Select(Own)] };
    }

    /// <summary>New traces, which stand on a steady level in place of the baseline.</summary>
    /// <param name="ensemble">The trials that were searched.</param>
    /// <param name="levelMv">That level.</param>
    /// <param name="detection">Its events of the second family, if any, are subtracted too.</param>
    public Ensemble Level(Ensemble ensemble, double levelMv, Detection detection)
    {
        TimeGrid samples = ensemble.Samples;
        ILookup<int, StretchFit> fitsByTrial = detection.Fits.ToLookup(fit => fit.Stretch.Trial);
        int index = 0;
        Trial Levelled(Trial trial)
        {
            float[] voltageMv = new float[samples.Count];
            for (int sample = 0; sample < voltageMv.Length; sample++)
            {
                voltageMv[sample] = trial.VoltageMv[sample] + (float)(levelMv - At(index, samples[sample]));
            }

            foreach (StretchFit fit in detection.Bank.Families.Count > 1 ? fitsByTrial[index] : [])
            {
                SubtractSecondFamily(voltageMv, samples, fit, detection.Bank);
            }

            index++;
            return trial with { VoltageMv = voltageMv };
        }

        return ensemble with
        {
            Conditions =
                [.. ensemble.Conditions.Select(condition => condition with { Trials = [.. condition.Trials.Select(Levelled)] })],
        };
    }

    private static void SubtractSecondFamily(float[] voltageMv, TimeGrid samples, StretchFit fit, TemplateBank bank)
    {
        TimeGrid bins = fit.Stretch.Bins;
        float[] second = StretchFit.Sum(bank, fit.Matches.Where(match => bank.FamilyOf(match) > 0), bins.Count + bank.Length + 1);
        var (first, end) = SampleSpan.Between(samples, bins.StartMs, bins[second.Length - 1]);
        for (int sample = first; sample < end; sample++)
        {
            double position = Math.Max((samples[sample] - bins.StartMs) / bins.StepMs - 0.5, 0);
            voltageMv[sample] -= float.Lerp(second[(int)position], second[(int)position + 1], (float)(position % 1));
        }
    }

    /// <summary>
    /// Whittaker's smoother with a penalty on first differences, which is the best estimate of a random walk. It draws a straight
    /// line across a gap. A trial with nothing to go by gets the level of the others.
    /// </summary>
    private static double[] Smooth(double[] sums, double[] weights, double fallbackMv)
    {
        const double Stiffness = SmoothingMs * SmoothingMs / (BlockMs * BlockMs);
        const double Pull = 1e-9;
        int count = sums.Length;
        double[] diagonal = new double[count], values = new double[count];
        for (int k = 0; k < count; k++)
        {
            double carried = k == 0 ? 0 : Stiffness / diagonal[k - 1];
            diagonal[k] = weights[k] + Pull + (k == 0 ? 0 : Stiffness * (1 - carried)) + (k == count - 1 ? 0 : Stiffness);
            values[k] = sums[k] - weights[k] * fallbackMv + (k == 0 ? 0 : carried * values[k - 1]);
        }

        for (int k = count - 1; k >= 0; k--)
        {
            values[k] = (values[k] + (k == count - 1 ? 0 : Stiffness * values[k + 1])) / diagonal[k];
        }

        return Array.ConvertAll(values, value => value + fallbackMv);
    }
}
