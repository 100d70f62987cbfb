using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Repeats;

/// <summary>The drives of the trials at one current.</summary>
/// <param name="MeanVoltageMv">Across trials.</param>
/// <param name="TrialsMv">What each trial's conductances would drive at that mean Vm, which is linear in them.</param>
internal sealed record ConditionDrives(double[] MeanVoltageMv, double[][] TrialsMv)
{
    public double[] MeanMv { get; } = Rows.MeanAcross(TrialsMv);
}

/// <summary>The input of every trial on a grid of about a millisecond, and the mean conductances that it amounts to.</summary>
internal sealed class TrialDrives
{
    private const double NominalBlockMs = 1;
    private const int MostBlocks = 4000;

    /// <param name="traces">At least two samples long.</param>
    /// <param name="membrane">Its resting potential is the level without input.</param>
    /// <param name="reversalsMv">Of one synapse type, or of two if there are several currents.</param>
    public TrialDrives(Ensemble traces, Membrane membrane, IReadOnlyList<double> reversalsMv)
    {
        (Membrane, ReversalsMv) = (membrane, reversalsMv);
        TimeGrid samples = traces.Samples;
        BlockLength = Math.Max(Samples.In(NominalBlockMs, samples.StepMs), (samples.Count - 1) / MostBlocks + 1);
        BlockLength = Math.Clamp(samples.Count / 2, 1, BlockLength);
        Times = new TimeGrid(
            samples.StartMs + (BlockLength - 0.5) * samples.StepMs, BlockLength * samples.StepMs,
            samples.Count / BlockLength - 1);
        Drive[][] drives = [.. traces.Conditions.Select(condition => DrivesOf(condition, samples.StepMs))];
        Conditions =
        [
            .. drives.Select(trials => new ConditionDrives(
                Rows.MeanAcross(trials.Select(trial => trial.VoltageMv)), [.. trials.Select(trial => trial.DriveMv)])),
        ];

        // A trial that is more depolarised draws less current from the same conductance. One type's conductance is known in each
        // trial. The sum of two is known only on average, which is right to first order.
        double[] total = Total(Separate([.. Conditions.Select(condition => condition.MeanMv)]));
        foreach (var (trials, meanMv) in drives.Zip(Conditions, (trials, condition) => (trials, condition.MeanVoltageMv)))
        {
            foreach (Drive trial in trials)
            {
                double[] own = reversalsMv.Count == 1 ? trial.Conductance(reversalsMv[0]) : total;
                for (int k = 0; k < own.Length; k++)
                {
                    trial.DriveMv[k] += own[k] * (trial.VoltageMv[k] - meanMv[k]);
                }
            }
        }

        Conditions = [.. Conditions.Select(condition => new ConditionDrives(condition.MeanVoltageMv, condition.TrialsMv))];
        Conductances = Separate([.. Conditions.Select(condition => condition.MeanMv)]);
        TotalConductance = Total(Conductances);
    }

    public Membrane Membrane { get; }

    public IReadOnlyList<double> ReversalsMv { get; }

    /// <summary>In samples.</summary>
    public int BlockLength { get; }

    public TimeGrid Times { get; }

    public IReadOnlyList<ConditionDrives> Conditions { get; }

    /// <summary>The mean of each synapse type, over the leak.</summary>
    public double[][] Conductances { get; }

    public double[] TotalConductance { get; }

    /// <summary>The mean in each whole window. NaN if any of it is missing.</summary>
    public static double[] WindowMeans(double[] values, int length) =>
        [.. Enumerable.Range(0, values.Length / length)
            .Select(w => FixedOrder.Sum(values.AsSpan(w * length, length)) / length)];

    /// <summary>Each type's conductance over the leak, by least squares on a drive for each current.</summary>
    public double[][] Separate(IReadOnlyList<double[]> drivesMv)
    {
        const double Least = Inversion.LeastDrivingForceMv * Inversion.LeastDrivingForceMv;
        double[][] conductances = [.. ReversalsMv.Select(_ => new double[Times.Count])];
        for (int k = 0; k < Times.Count; k++)
        {
            double aa = 0, ab = 0, bb = 0, ad = 0, bd = 0;
            for (int c = 0; c < Conditions.Count; c++)
            {
                double a = ReversalsMv[0] - Conditions[c].MeanVoltageMv[k], b = ReversalsMv[^1] - Conditions[c].MeanVoltageMv[k];
                if (!double.IsNaN(a + drivesMv[c][k]))
                {
                    (aa, ab, bb) = (aa + a * a, ab + a * b, bb + b * b);
                    (ad, bd) = (ad + a * drivesMv[c][k], bd + b * drivesMv[c][k]);
                }
            }

            if (conductances.Length == 1)
            {
                conductances[0][k] = aa > 0 ? ad / Math.Max(aa, Least) : double.NaN;
                continue;
            }

            double determinant = aa * bb - ab * ab > Least * Math.Max(aa, bb) ? aa * bb - ab * ab : double.NaN;
            (conductances[0][k], conductances[1][k]) = ((bb * ad - ab * bd) / determinant, (aa * bd - ab * ad) / determinant);
        }

        return conductances;
    }

    private Drive[] DrivesOf(Condition condition, double stepMs)
    {
        Drive[] drives =
            [.. condition.Trials.Select(trial => Drive.Of(trial.VoltageMv, condition.CurrentPa, Membrane, BlockLength, stepMs))];

        // What is masked in every trial, such as a test pulse, is not bridged: straight lines would pass for a quiet stretch.
        bool IsUnseen(int k) => condition.Trials.All(trial => float.IsNaN(trial.VoltageMv[(k + 1) * BlockLength]));
        foreach (int k in Enumerable.Range(0, Times.Count).Where(IsUnseen))
        {
            Array.ForEach(drives, drive => drive.DriveMv[k] = double.NaN);
        }

        return drives;
    }

    private static double[] Total(double[][] conductances)
    {
        var total = new double[conductances[0].Length];
        Array.ForEach(conductances, type => TensorPrimitives.Add(total, type, total));
        return Curve.BridgeGaps(total);
    }
}
