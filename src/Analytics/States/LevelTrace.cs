using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.States;

/// <summary>The sweeps of one current in blocks of a few milliseconds, end to end.</summary>
internal sealed class LevelTrace
{
    // A spike reaches into at most two such blocks, so the median of five is free of it.
    private const double NominalBlockMs = 5;
    private const int MedianReach = 2;

    // Several cycles of the slow oscillation, and short against the drift of an electrode.
    private const double DriftWindowMs = 10_000;

    public LevelTrace(IReadOnlyList<Trial> trials, double stepMs)
    {
        Trials = trials;
        BlockLength = Math.Min(Samples.In(NominalBlockMs, stepMs), trials[0].VoltageMv.Length);
        BlockMs = BlockLength * stepMs;
        BlocksPerTrial = trials[0].VoltageMv.Length / BlockLength;
        MeansMv = new double[trials.Count * BlocksPerTrial];
        LevelsMv = new double[MeansMv.Length];
        foreach (var (index, trial) in trials.Index())
        {
            double[] means = Samples.BlockMeans(trial.VoltageMv, BlockLength);
            means.CopyTo(MeansMv, index * BlocksPerTrial);
            RunningMedian(means, LevelsMv.AsSpan(index * BlocksPerTrial, BlocksPerTrial));
        }
    }

    public IReadOnlyList<Trial> Trials { get; }

    /// <summary>In samples.</summary>
    public int BlockLength { get; }

    public double BlockMs { get; }

    public int BlocksPerTrial { get; }

    /// <summary>NaN where masked.</summary>
    public double[] MeansMv { get; }

    /// <summary>The running median of the means.</summary>
    public double[] LevelsMv { get; }

    /// <summary>The samples of its own trial that some blocks cover. A trial's last block takes the samples left over.</summary>
    public SampleSpan SamplesOf(SampleSpan blocks)
    {
        int first = blocks.First % BlocksPerTrial, end = first + blocks.Length;
        return new(first * BlockLength, end == BlocksPerTrial ? Trials[0].VoltageMv.Length : end * BlockLength);
    }

    /// <summary>The levels less the slow changes of a quantile of some of them, taken window by window.</summary>
    /// <param name="referenceMv">The levels, with NaN for those that are not to count.</param>
    /// <param name="quantile">Taken in each window.</param>
    public double[] WithoutDrift(double[] referenceMv, double quantile)
    {
        int windows = Math.Max(1, (int)(referenceMv.Length * BlockMs / DriftWindowMs));
        int Edge(int window) => (int)((long)window * referenceMv.Length / windows);
        (double Block, double Mv)[] knots =
        [
            .. Enumerable.Range(0, windows)
                .Select(w => ((Edge(w) + Edge(w + 1)) / 2.0, Mv: Robust.Quantile(referenceMv[Edge(w)..Edge(w + 1)], quantile)))
                .Where(knot => double.IsFinite(knot.Mv)),
        ];
        if (knots.Length < 2)
        {
            return LevelsMv;
        }

        double usualMv = Robust.Median(knots.Select(knot => knot.Mv));
        var steadied = new double[LevelsMv.Length];
        for (int block = 0, next = 1; block < steadied.Length; block++)
        {
            next += next < knots.Length - 1 && block > knots[next].Block ? 1 : 0;
            var (from, to) = (knots[next - 1], knots[next]);
            double part = Math.Clamp((block - from.Block) / (to.Block - from.Block), 0, 1);
            steadied[block] = LevelsMv[block] - double.Lerp(from.Mv, to.Mv, part) + usualMv;
        }

        return steadied;
    }

    private static void RunningMedian(double[] values, Span<double> medians)
    {
        Span<double> sorted = stackalloc double[2 * MedianReach + 1];
        for (int at = 0; at < values.Length; at++)
        {
            int count = 0;
            for (int i = Math.Max(0, at - MedianReach); i <= Math.Min(values.Length - 1, at + MedianReach); i++)
            {
                sorted[count] = values[i];
                count += double.IsNaN(values[i]) ? 0 : 1;
            }

            sorted[..count].Sort();
            medians[at] = double.IsNaN(values[at]) ? double.NaN : (sorted[(count - 1) / 2] + sorted[count / 2]) / 2;
        }
    }
}
