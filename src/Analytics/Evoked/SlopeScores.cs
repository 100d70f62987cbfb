using System.Numerics;
using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Evoked;

/// <summary>
/// How much each trial's slope has just grown at each bin, in SDs of the noise. A score is limited, so that it takes many trials
/// to make an onset, however large a spontaneous event.
/// </summary>
internal sealed class SlopeScores
{
    /// <summary>The slope is the mean of the next such span less that of the last.</summary>
    private const double SlopeMs = 1.6;

    /// <summary>In SDs of the noise.</summary>
    private const int Limit = 6;

    private const int LevelsPerSd = 8, MiddleLevel = Limit * LevelsPerSd;
    private const int NoisePlaces = 400;

    // By trial and bin. Zeros pad each, for a lag before the first bin and for a vector after the last.
    private readonly List<float[]> slopesMv = [];
    private readonly int lag;
    private readonly float perNoiseMv;
    private readonly long[] counts = new long[2 * MiddleLevel + 1];

    /// <param name="trials">At least one. Each is read once and not kept.</param>
    public SlopeScores(TimeGrid samples, IEnumerable<float[]> trials)
    {
        double[] totalChangesMv = [];
        float[] scratch = [];
        BinnedTrial? trial = null;
        foreach (float[] voltageMv in trials)
        {
            trial = BinnedTrial.Of(voltageMv, samples, [], trial?.ChangesMv);
            if (slopesMv.Count == 0)
            {
                (Bins, totalChangesMv) = (trial.Bins, new double[trial.Bins.Count]);
                (lag, scratch) = (Samples.In(LockedOnsets.AbruptMs, Bins.StepMs), new float[Bins.Count + Vector<float>.Count]);
            }

            slopesMv.Add(SlopesOf(trial.ChangesMv, scratch));
            TensorPrimitives.Add(totalChangesMv, trial.ChangesMv, totalChangesMv);
        }

        TensorPrimitives.Divide(totalChangesMv, TrialCount, totalChangesMv);
        MeanMv = Curve.RunningTotals(totalChangesMv)[1..];
        MeanSlopeMv = Array.ConvertAll(SlopesOf(totalChangesMv, scratch)[lag..(lag + Bins.Count)], slope => (double)slope);
        perNoiseMv = (float)(1 / Math.Max(1e-4, Robust.Spread(SampleOfGrowth())));
        (Mean, Scatter) = SumScores();
    }

    public TimeGrid Bins { get; }

    public int TrialCount => slopesMv.Count;

    /// <summary>The mean trace, from 0 at the first bin.</summary>
    public double[] MeanMv { get; }

    public double[] MeanSlopeMv { get; }

    /// <summary>The scores' mean across trials.</summary>
    public double[] Mean { get; }

    /// <summary>Their SD across trials.</summary>
    public double[] Scatter { get; }

    /// <summary>In each trial, how much the slope has just grown.</summary>
    public IEnumerable<double> GrowthMv(int bin) => slopesMv.Select(slopes => (double)(slopes[bin + lag] - slopes[bin]));

    /// <summary>The cumulant generating function of the scores outside some bins.</summary>
    public double[] LogMoments(IEnumerable<double> tilts, IEnumerable<int> skippedBins)
    {
        long[] left = [.. counts];
        foreach (int bin in skippedBins.Distinct())
        {
            slopesMv.ForEach(slopes => left[LevelsOf(ScoresFrom(slopes, bin))[0]]--);
        }

        return [.. tilts.Select(tilt => Math.Log(
            left.Select((count, level) => count * Math.Exp(tilt * (level - MiddleLevel) / LevelsPerSd)).Sum() / left.Sum()))];
    }

    private static Vector<int> LevelsOf(Vector<float> scores) =>
        Vector.ConvertToInt32Native(Vector.Round(scores * LevelsPerSd)) + new Vector<int>(MiddleLevel);

    private Vector<float> ScoresFrom(float[] slopes, int bin) => Vector.ClampNative(
        (new Vector<float>(slopes, bin + lag) - new Vector<float>(slopes, bin)) * perNoiseMv, new(-Limit), new(Limit));

    /// <param name="changes">Room for the changes in single precision, and for a vector after them.</param>
    private float[] SlopesOf(double[] changesMv, float[] changes)
    {
        int span = Samples.In(SlopeMs, Bins.StepMs), inner = changesMv.Length - 2 * span;
        TensorPrimitives.ConvertTruncating<double, float>(changesMv, changes);
        Span<float> weights = stackalloc float[2 * span - 1];
        for (int tap = 0; tap < weights.Length; tap++)
        {
            weights[tap] = 1 - Math.Abs(tap + 1 - span) / (float)span;
        }

        float[] slopes = new float[lag + changes.Length];
        Span<float> target = slopes.AsSpan(lag + span, inner);
        for (int bin = 0; bin < inner; bin += Vector<float>.Count)
        {
            Vector<float> sum = Vector<float>.Zero;
            for (int tap = 0; tap < weights.Length; tap++)
            {
                sum += new Vector<float>(changes, bin + 1 + tap) * weights[tap];
            }

            Lanes.Store(sum, target, bin);
        }

        return slopes;
    }

    private double[] SampleOfGrowth()
    {
        int stride = Math.Max(1, Bins.Count / NoisePlaces), places = (Bins.Count - lag) / stride;
        var growth = new double[places * TrialCount];
        foreach (var (trial, slopes) in slopesMv.Index())
        {
            for (int place = 0; place < places; place++)
            {
                growth[trial * places + place] = slopes[place * stride + 2 * lag] - slopes[place * stride + lag];
            }
        }

        return growth;
    }

    private (double[] Mean, double[] Scatter) SumScores()
    {
        int count = Bins.Count, padded = count + Vector<float>.Count;
        (float[] sums, float[] squares, int[] levels) = (new float[padded], new float[padded], new int[padded]);
        foreach (float[] slopes in slopesMv)
        {
            for (int bin = 0; bin < count; bin += Vector<float>.Count)
            {
                Vector<float> scores = ScoresFrom(slopes, bin);
                (new Vector<float>(sums, bin) + scores).CopyTo(sums, bin);
                (new Vector<float>(squares, bin) + scores * scores).CopyTo(squares, bin);
                LevelsOf(scores).CopyTo(levels, bin);
            }

            foreach (int level in levels.AsSpan(0, count))
            {
                counts[level]++;
            }
        }

        (double[] mean, double[] scatter) = (new double[count], new double[count]);
        for (int bin = 0; bin < count; bin++)
        {
            mean[bin] = (double)sums[bin] / TrialCount;
            scatter[bin] = Math.Sqrt(Math.Max((double)squares[bin] / TrialCount - mean[bin] * mean[bin], 0));
        }

        return (mean, scatter);
    }
}
