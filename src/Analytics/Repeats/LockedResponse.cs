using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Repeats;

/// <summary>
/// The <see cref="ResponseShape"/> of one synapse type's conductance, with intervals from a bootstrap of trials.
/// </summary>
internal sealed record LockedResponse(
    Bounded SpontaneousNs, Bounded OnsetMs, Bounded PeakMs, Bounded PeakNs, Bounded AreaNsMs)
{
    private const int Resamples = 100;
    private const int FewestTrials = 3;

    // Trials are pooled into at most this many groups, so that the cost does not grow with their number.
    private const int MostGroups = 30;

    /// <summary>For each synapse type. Null for one that shows no clear response after a steady stretch.</summary>
    public static LockedResponse?[] Of(TrialDrives drives, int seed)
    {
        ResponseShape[] Shapes(double[][] conductances) =>
            Array.ConvertAll(conductances, type => ResponseShape.Of(drives.Times, type));
        ResponseShape[] measured = Shapes(drives.Conductances);
        if (!measured.Any(shape => shape.IsClear))
        {
            return new LockedResponse?[measured.Length];
        }

        double[][][] groups = [.. drives.Conditions.Select(condition => Pooled(condition.TrialsMv))];
        int fewest = groups.Min(own => own.Length);
        var random = new Random(seed);
        double[] Resample(double[][] own) => Rows.MeanAcross(random.GetItems(own, own.Length));
        ResponseShape[][] resampled =
        [
            .. Enumerable.Range(0, fewest < FewestTrials ? 0 : Resamples)
                .Select(_ => Shapes(drives.Separate(Array.ConvertAll(groups, Resample)))),
        ];
        double perSd = fewest < FewestTrials ? double.NaN
            : Tails.Student95(groups.Sum(own => own.Length - 1)) * Math.Sqrt(fewest / (fewest - 1.0));
        double leakNs = drives.Membrane.LeakConductanceNs;

        LockedResponse? Describe(ResponseShape shape, int type)
        {
            Bounded With(Func<ResponseShape, double> part, double grain = 0) => Bounded
                .About(part(shape), perSd * Math.Sqrt(Robust.Variance(resampled.Select(shapes => part(shapes[type])))))
                .Widened(grain);
            return !shape.IsClear ? null : new LockedResponse(
                With(each => each.Level * leakNs), With(each => each.OnsetMs, drives.Times.StepMs),
                With(each => each.PeakMs, drives.Times.StepMs), With(each => each.Peak * leakNs),
                With(each => each.AreaMs * leakNs));
        }

        return [.. measured.Select(Describe)];
    }

    private static double[][] Pooled(double[][] trials) =>
    [
        .. trials.Index().GroupBy(trial => trial.Index % MostGroups, trial => trial.Item).Select(Rows.MeanAcross),
    ];
}
