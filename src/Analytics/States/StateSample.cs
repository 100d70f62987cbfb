using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Repeats;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.States;

/// <summary>What one state holds, measured in its stays. Errors come from a jackknife over the stays.</summary>
internal sealed class StateSample
{
    /// <summary>The scatter between fewer stays says too little of the error.</summary>
    public const int FewestStays = 3;

    private const double BlockMs = 1;

    // With its own mean taken out, a stay of fewer windows has next to nothing left of the slowest frequencies.
    private const int FewestWindows = 5;

    // The sums that are kept of each stay. Those of Vm are of its first three powers about the resting potential.
    private const int Count = 0, Conductance = 1, Power = 2, Voltage = 3, Squares = 4, Cubes = 5, Exposure = 6, Current = 7;

    private readonly List<double[]> stays = [];
    private readonly Membrane membrane;

    /// <param name="traces">At one or more currents. Only the first one's trials are used.</param>
    /// <param name="interiors">Of the stays, for the index of a trial.</param>
    /// <param name="membrane">Its resting potential is the level without input.</param>
    /// <param name="synapse">Taken to give all of the input.</param>
    public StateSample(Ensemble traces, Func<int, IEnumerable<SampleSpan>> interiors, Membrane membrane, Synapse synapse)
    {
        this.membrane = membrane;
        Condition condition = traces.Conditions[0];
        double stepMs = traces.Samples.StepMs;
        int block = Samples.In(BlockMs, stepMs), window = Samples.In(SlowEventArea.WindowMs(synapse.Kernel), block * stepMs);
        foreach (var (index, trial) in condition.Trials.Index())
        {
            foreach (var (first, end) in interiors(index))
            {
                ReadOnlySpan<float> currentPa =
                    condition.CurrentPa.Length == 1 ? condition.CurrentPa : condition.CurrentPa.AsSpan(first..end);
                var drive = Drive.Of(trial.VoltageMv.AsSpan(first..end), currentPa, membrane, block, stepMs);
                double[] sums = Sums(drive, drive.Conductance(synapse.ReversalPotentialMv), window, window * block * stepMs);
                sums[Current] = sums[Count] * Samples.Mean(currentPa);
                if (sums[Count] > 0)
                {
                    stays.Add(sums);
                }
            }
        }
    }

    public int StayCount => stays.Count;

    /// <summary>Those that show slow fluctuations.</summary>
    public int LongStayCount => stays.Count(sums => sums[Power] != 0);

    public double CurrentPa => Jackknife(sums => sums[Current] / sums[Count]).Value;

    public Bounded ConductanceNs => Interval(sums => membrane.LeakConductanceNs * sums[Conductance] / sums[Count]);

    public Bounded MeanMv => Interval(sums => membrane.RestingPotentialMv + sums[Voltage] / sums[Count]);

    /// <summary>Over all stays together, so differences between them count.</summary>
    public Bounded SdMv => Interval(sums => Math.Sqrt(Variance(sums)));

    public Bounded Skewness => Interval(sums =>
    {
        double mean = sums[Voltage] / sums[Count];
        return (sums[Cubes] / sums[Count] - 3 * mean * Variance(sums) - mean * mean * mean) / Math.Pow(Variance(sums), 1.5);
    });

    /// <summary>From the fluctuations within stays, so differences between them do not count. Null if too few are long.</summary>
    public SlowEventArea? EventArea =>
        LongStayCount >= FewestStays
        && Jackknife(sums => membrane.LeakConductanceNs * sums[Power] / sums[Exposure]) is ( > 0 and var area, > 0 and var error)
            ? new SlowEventArea(area, error)
            : null;

    private static double Variance(double[] sums) => sums[Squares] / sums[Count] - Math.Pow(sums[Voltage] / sums[Count], 2);

    private double[] Sums(Drive drive, double[] conductance, int window, double windowMs)
    {
        var sums = new double[Current + 1];
        foreach (var (value, voltageMv) in conductance.Zip(drive.VoltageMv).Where(step => !double.IsNaN(step.First)))
        {
            double mv = voltageMv - membrane.RestingPotentialMv;
            sums[Count]++;
            sums[Conductance] += value;
            sums[Voltage] += mv;
            sums[Squares] += mv * mv;
            sums[Cubes] += mv * mv * mv;
        }

        // The variance plus twice the covariance of neighbours is the power at frequency zero. What the kernel and the dendrites
        // carry over an edge, and the rig's noise at that edge, cancel in it. Over n windows about their own mean it comes to
        // (n - 1)(n - 2)/n times the power.
        double[] means = TrialDrives.WindowMeans(conductance, window);
        int n = means.Length;
        if (n >= FewestWindows && means.Average() is var mean and not double.NaN)
        {
            double neighbours = means.Zip(means.Skip(1), (a, b) => (a - mean) * (b - mean)).Sum();
            sums[Power] = windowMs * (means.Sum(each => Math.Pow(each - mean, 2)) + 2 * neighbours);
            sums[Exposure] = mean * (n - 1) * (n - 2) / n;
        }

        return sums;
    }

    private Bounded Interval(Func<double[], double> statistic)
    {
        (double value, double error) = Jackknife(statistic);
        return Bounded.About(value, Tails.Student95(Math.Max(1, stays.Count - 1)) * error);
    }

    private (double Value, double Error) Jackknife(Func<double[], double> statistic)
    {
        double[] total = [.. Enumerable.Range(0, Current + 1).Select(k => stays.Sum(sums => sums[k]))];
        double[] without = [.. stays.Select(own => statistic([.. total.Zip(own, (all, part) => all - part)]))];
        int n = stays.Count;
        return (statistic(total), n < FewestStays ? double.NaN : (n - 1) * Math.Sqrt(Robust.Variance(without) / n));
    }
}
