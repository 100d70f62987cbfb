using MathNet.Numerics.LinearAlgebra;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Repeats;

/// <summary>The ways in which a trial differs from the mean of its repeats, in the order of their covariance shapes.</summary>
internal enum Variation
{
    /// <summary>All of its input is scaled. The weight is the square of the gain's CV.</summary>
    Gain,

    /// <summary>Its Vm is shifted. The weight is in mV^2.</summary>
    Offset,

    /// <summary>The chance of its events, as if each fell within one window.</summary>
    SharpShotNoise,

    /// <summary>
    /// The same as if each were shared equally by two windows. Any kernel and dendrite give a blend of the two, and the weights
    /// add up to an event's area over the leak, in ms, times 1 + cv^2.
    /// </summary>
    SpreadShotNoise,

    /// <summary>Channel noise, and the shot noise of any steady input that the resting potential includes.</summary>
    SteadyNoise,

    /// <summary>The noise of the rig, which enters through the derivative at a window's edges.</summary>
    RecordingNoise,

    /// <summary>Activity that is not locked to the trial, such as up states, and wander.</summary>
    Ongoing,

    SlowOngoing,
}

/// <summary>The trials at one current as mean drives in a few dozen windows, with the covariance of each variation.</summary>
internal sealed class TrialWindows
{
    // Exponential covariances of these two times span what lies between a window and a constant offset.
    private const double OngoingMs = 80;
    private const double SlowOngoingMs = 400;

    private readonly int[] kept;

    /// <param name="drives">Of all currents.</param>
    /// <param name="condition">The index of this one.</param>
    /// <param name="length">Of a window, in steps of the drives.</param>
    public TrialWindows(TrialDrives drives, int condition, int length)
    {
        ConditionDrives own = drives.Conditions[condition];
        double[][] trials = Array.ConvertAll(own.TrialsMv, trial => TrialDrives.WindowMeans(trial, length));
        kept = MostlyPresent(trials);
        Vector<double> Kept(double[] windows) => Vector<double>.Build.Dense(kept.Length, w => windows[kept[w]]);

        // The mean is that of the whole trials, so that their residuals add up to zero.
        double[][] whole = [.. trials.Where(trial => kept.All(w => !double.IsNaN(trial[w])))];
        MeanMv = Kept(Rows.MeanAcross(whole));
        Residuals = [.. trials.Select(trial => Kept(trial) - MeanMv)];
        PerOffset = Kept(TrialDrives.WindowMeans(drives.TotalConductance, length)) + 1;
        if (kept.Length == 0)
        {
            return;
        }

        double windowMs = length * drives.Times.StepMs;
        Vector<double> shot = Kept(ShotVariances(drives, own, length)) / windowMs;
        Shapes =
        [
            MeanMv.OuterProduct(MeanMv), PerOffset.OuterProduct(PerOffset), Spilt(shot, 0), Spilt(shot, 0.25),
            ByLag(lag => lag == 0 ? 1 : 0), ByLag(lag => lag == 0 ? 2 : lag == 1 ? -1 : 0),
            ByLag(lag => Math.Exp(-lag * windowMs / OngoingMs)), ByLag(lag => Math.Exp(-lag * windowMs / SlowOngoingMs)),
        ];
    }

    public Vector<double> MeanMv { get; }

    /// <summary>The drive that an offset of 1 mV is mistaken for.</summary>
    public Vector<double> PerOffset { get; }

    /// <summary>Of every trial. NaN where one has a long gap.</summary>
    public IReadOnlyList<Vector<double>> Residuals { get; }

    /// <summary>By <see cref="Variation"/>.</summary>
    public Matrix<double>[] Shapes { get; } = [];

    public ResidualGroup WholeTrials() => new([.. Residuals.Where(residual => !residual.Exists(double.IsNaN))], Shapes);

    /// <summary>Leaves out the windows that are missing most often, until half of the trials have all the rest.</summary>
    private static int[] MostlyPresent(double[][] trials)
    {
        List<int> windows = [.. Enumerable.Range(0, trials[0].Length)];
        while (2 * trials.Count(trial => windows.TrueForAll(w => !double.IsNaN(trial[w]))) < trials.Length)
        {
            windows.Remove(windows.MaxBy(w => trials.Count(trial => double.IsNaN(trial[w]))));
        }

        return [.. windows];
    }

    /// <summary>Campbell's theorem: each conductance times the square of its driving force.</summary>
    private static double[] ShotVariances(TrialDrives drives, ConditionDrives own, int length)
    {
        double[] voltageMv = TrialDrives.WindowMeans(own.MeanVoltageMv, length);
        double[][] conductances = Array.ConvertAll(drives.Conductances, type => TrialDrives.WindowMeans(type, length));
        double Variance(double conductance, double forceMv) =>
            double.IsNaN(conductance) ? 0 : Math.Abs(conductance) * forceMv * forceMv;
        return [.. voltageMv.Select(
            (mv, w) => drives.ReversalsMv.Select((to, j) => Variance(conductances[j][w], to - mv)).Sum())];
    }

    private Matrix<double> ByLag(Func<int, double> covariance) =>
        Matrix<double>.Build.Dense(kept.Length, kept.Length, (a, b) => covariance(Math.Abs(kept[a] - kept[b])));

    // The geometric mean at an edge keeps the matrix positive semidefinite.
    private Matrix<double> Spilt(Vector<double> variances, double spill) =>
        ByLag(lag => lag == 0 ? 1 - 2 * spill : lag == 1 ? spill : 0)
            .MapIndexed((a, b, share) => share * Math.Sqrt(variances[a] * variances[b]));
}
