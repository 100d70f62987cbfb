using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Events;

/// <summary>
/// The parts of a repeated trial in which the input is least, so that single events may be told apart. They are chosen by the
/// mean of the trials, since choosing by each trial's own potential would leave out its larger events.
/// </summary>
internal static class QuietTimes
{
    private const double BlockMs = 25;

    // The drive may exceed its least by this share of its range, or by this many standard errors of the mean.
    private const double RangeShare = 0.1;
    private const double StandardErrors = 3;

    // Below this drive, events of a millivolt are still some 20 ms apart.
    private const double SparseMv = 1;

    public static List<SampleSpan> Of(Condition repeats, double stepMs, double membraneMs)
    {
        int length = Samples.In(BlockMs, stepMs), count = repeats.Trials[0].VoltageMv.Length;
        double[][] drives = [.. repeats.Trials.Select(trial =>
            Drive(Samples.BlockMeans(trial.VoltageMv, length), membraneMs / (length * stepMs)))];
        int blocks = drives[0].Length;
        double[] mean = [.. Enumerable.Range(0, blocks).Select(block => Robust.Mean(drives.Select(drive => drive[block])))];

        // The input may as well hyperpolarise. The quiet level is at the end of the range that the median is nearer to.
        var (low, median, high) = (Robust.Quantile(mean, 0.02), Robust.Median(mean), Robust.Quantile(mean, 0.98));
        int sign = high - median >= (median - low) / 3 ? 1 : -1;
        double least = Robust.Quantile(mean, sign > 0 ? 0.15 : 0.85);
        int[] lowest = [.. Enumerable.Range(0, blocks).Where(block => sign * (mean[block] - least) <= 0)];
        double[] levels = Array.ConvertAll(drives, drive => Robust.Mean(lowest.Select(block => drive[block])));
        double error = Robust.RootMeanSquare(drives.SelectMany((drive, k) => lowest.Select(block => drive[block] - levels[k])))
            / Math.Sqrt(drives.Length);
        double allowed =
            Math.Max(Math.Max(RangeShare * (high - low), SparseMv), double.IsNaN(error) ? 0 : StandardErrors * error);
        bool IsQuiet(int block) => !(sign * (mean[Math.Clamp(block, 0, blocks - 1)] - least) > allowed);

        // A response can start late in the block before the first that shows it.
        return SampleSpan.Merge(Enumerable.Range(0, blocks).Where(block => IsQuiet(block) && IsQuiet(block + 1))
            .Select(block => new SampleSpan(block * length, block == blocks - 1 ? count : (block + 1) * length)));
    }

    /// <summary>V + tau dV/dt, which rises and falls with the input and not after it.</summary>
    private static double[] Drive(double[] meansMv, double blocksPerTimeConstant) =>
        [.. meansMv.Select((value, k) => value + blocksPerTimeConstant * (k == 0 ? 0 : value - meansMv[k - 1]))];
}
