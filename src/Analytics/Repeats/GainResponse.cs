using MathNet.Numerics.LinearAlgebra;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using Values = System.Numerics.Vector<double>;

namespace RecordingPipeline.Analytics.Repeats;

/// <summary>How Vm at one current changes when all input is scaled by a gain.</summary>
internal sealed class GainResponse
{
    // Exact for polynomials in the gain up to degree 9, and the fourth cumulant is nearly one of degree 4.
    private const int Nodes = 5;

    // Times that are mixed at once, so that no node needs arrays as long as the results.
    private const int Chunk = 1024;

    private readonly TimeGrid times;
    private readonly double timeConstantMs;
    private readonly double[] driveMv;
    private readonly double[] conductance;

    /// <param name="times">Of the two courses.</param>
    /// <param name="timeConstantMs">Of the membrane.</param>
    /// <param name="driveMv">The mean synaptic current over the leak, at gain 1.</param>
    /// <param name="conductance">The mean synaptic conductance over the leak, at gain 1.</param>
    public GainResponse(TimeGrid times, double timeConstantMs, double[] driveMv, double[] conductance)
    {
        (this.times, this.timeConstantMs) = (times, timeConstantMs);
        (this.driveMv, this.conductance) = (Curve.BridgeGaps([.. driveMv]), conductance);
    }

    public GainResponse(TrialDrives drives, ConditionDrives condition)
        : this(drives.Times, drives.Membrane.TimeConstantMs, condition.MeanMv, drives.TotalConductance)
    {
    }

    /// <summary>The mean Vm at a gain less that at gain 1. It obeys tau dx/dt = (gain - 1) drive - (1 + gain Q) x.</summary>
    public Curve ShiftMv(double gain) => Relax(gain, k => (gain - 1) * driveMv[k]);

    /// <summary>
    /// The cumulants of Vm over trials whose gains follow a gamma law of mean 1, by the law of total cumulance.
    /// </summary>
    /// <param name="atGainOne">Orders 1 to at most 4, each with a value for each time.</param>
    /// <param name="grid">Their times.</param>
    /// <param name="gainCv">The spread of the gains.</param>
    public double[][] Mix(IReadOnlyList<double[]> atGainOne, TimeGrid grid, double gainCv)
    {
        if (!(gainCv > 0))
        {
            return [.. atGainOne];
        }

        // The n-th cumulant goes as the rate, the n-th power of the driving force and the effective time constant. The last two
        // both shrink as the response to a steady current does.
        Curve usualLoad = Relax(1, _ => 1);
        MixtureNode[] nodes = [.. GammaNodes(gainCv).Select(node =>
            new MixtureNode(node.Gain, node.Weight, ShiftMv(node.Gain), Relax(node.Gain, _ => 1)))];
        double[][] mixed = [.. atGainOne.Select(_ => GC.AllocateUninitializedArray<double>(grid.Count))];
        var usual = new double[Chunk];
        for (int start = 0; start < grid.Count; start += Chunk)
        {
            var part = new TimeGrid(grid[start], grid.StepMs, Math.Min(Chunk, grid.Count - start));
            usualLoad.LinearInto(part, usual.AsSpan(0, part.Count));
            Array.ForEach(nodes, node => node.Sample(part));
            for (int i = 0; i < part.Count; i += Values.Count)
            {
                MixAt(atGainOne, start + i, nodes, i, Values.One / new Values(usual, i), mixed);
            }
        }

        return mixed;
    }

    /// <summary>One vector of times, from t on the whole grid, which is i in the nodes' samples.</summary>
    private static void MixAt(
        IReadOnlyList<double[]> atGainOne, int t, MixtureNode[] nodes, int i, Values perUsualLoad, double[][] mixed)
    {
        Values Own(int order) => order > atGainOne.Count ? Values.Zero : Lanes.Load<double>(atGainOne[order - 1], t);
        (Values own2, Values own3, Values own4) = (Own(2), Own(3), Own(4));
        Values meanShiftMv = Values.Zero, m2 = Values.Zero, m3 = Values.Zero, m4 = Values.Zero;
        foreach (MixtureNode node in nodes)
        {
            meanShiftMv += node.Weight * new Values(node.ShiftsMv, i);
        }

        foreach (MixtureNode node in nodes)
        {
            Values d = new Values(node.ShiftsMv, i) - meanShiftMv, load = new Values(node.Loads, i) * perUsualLoad;
            Values scale = node.Gain * load * load * load, k2 = own2 * scale, k3 = own3 * scale * load;
            m2 += node.Weight * (k2 + d * d);
            m3 += node.Weight * (k3 + 3 * k2 * d + d * d * d);
            m4 += node.Weight * (own4 * scale * load * load + 4 * k3 * d + 3 * k2 * k2 + 6 * k2 * d * d + d * d * d * d);
        }

        ReadOnlySpan<Values> all = [Own(1) + meanShiftMv, m2, m3, m4 - 3 * m2 * m2];
        for (int order = 0; order < mixed.Length; order++)
        {
            Lanes.Store(all[order], mixed[order], t);
        }
    }

    /// <summary>
    /// Gauss's rule for a gamma law of mean 1, from the recurrence of Laguerre's polynomials (Golub and Welsch).
    /// </summary>
    private static IEnumerable<(double Gain, double Weight)> GammaNodes(double cv)
    {
        double scale = cv * cv;
        var jacobi = Matrix<double>.Build.Dense(Nodes, Nodes, (a, b) =>
            a == b ? 1 + 2 * a * scale
            : Math.Abs(a - b) == 1 ? cv * Math.Sqrt(Math.Max(a, b) * (1 + Math.Min(a, b) * scale))
            : 0);
        var solved = jacobi.Evd(Symmetricity.Symmetric);
        return solved.EigenValues.Select((gain, node) => (gain.Real, Math.Pow(solved.EigenVectors[0, node], 2)));
    }

    /// <summary>Solves tau dx/dt = source - (1 + gain Q) x by the trapezoid rule, from the steady state of the start.</summary>
    private Curve Relax(double gain, Func<int, double> source)
    {
        // Noise can make the conductance negative, but no membrane is unstable for it.
        const double LeastLoad = 0.1;
        int start = Math.Clamp((int)(timeConstantMs / times.StepMs), 1, times.Count);
        double level =
            Enumerable.Range(0, start).Average(source) / Math.Max(LeastLoad, 1 + gain * conductance[..start].Average());
        double step = times.StepMs / timeConstantMs, leastLoad = -1 / step;
        var levels = new double[times.Count];
        for (int k = 0; k < levels.Length; k++)
        {
            double load = Math.Max(1 + gain * conductance[k], leastLoad), kept = 1 / (1 + step * load / 2);
            levels[k] = (level + step * source(k) / 2) * kept;
            level = 2 * levels[k] - level;
        }

        return new Curve(times, levels);
    }

    /// <summary>One gain of the quadrature, with its shift of the mean and its response to a steady current.</summary>
    private sealed record MixtureNode(double Gain, double Weight, Curve ShiftMv, Curve Load)
    {
        public double[] ShiftsMv { get; } = new double[Chunk];

        public double[] Loads { get; } = new double[Chunk];

        public void Sample(TimeGrid part)
        {
            ShiftMv.LinearInto(part, ShiftsMv.AsSpan(0, part.Count));
            Load.LinearInto(part, Loads.AsSpan(0, part.Count));
        }
    }
}
