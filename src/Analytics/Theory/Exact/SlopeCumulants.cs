using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MathNet.Numerics;

namespace RecordingPipeline.Analytics.Theory.Exact;

/// <summary>
/// The joint cumulants over time of V, counted from rest, and of the synaptic drive at a level, Y = sum_j (E_j - level) Q_j.
/// Where V is at that level, tau dV/dt is Y plus a known number. Cumulant (n, m) is (level D - D_E)^m k_n at s = 0.
/// </summary>
internal sealed class SlopeCumulants
{
    /// <summary>The highest n + m.</summary>
    public const int Order = 4;

    // The coefficients of a cubic in the fraction of a step.
    private const int Powers = 4;

    private readonly double[][] readouts = new double[Order + 1][];
    private readonly double[] conductanceReadout;
    private readonly List<double> endsMs = [];
    private readonly List<double[]> cubics = [];
    private readonly Vector512<double>[] cubic = new Vector512<double>[Powers];

    /// <param name="levelMv">Counted from rest.</param>
    public SlopeCumulants(DualOperators operators, double levelMv)
    {
        var drive = SparseMatrix.Sum(operators.Space.Size, [(levelMv, null, operators.D), (-1, null, operators.DE)]);
        readouts[0] = [1, .. new double[drive.Size - 1]];
        for (int m = 1; m <= Order; m++)
        {
            readouts[m] = drive.TimesFromLeft(readouts[m - 1]);
        }

        conductanceReadout = operators.D.TimesFromLeft([-1, .. new double[drive.Size - 1]]);
    }

    public void Start(double timeMs, Field state) => Keep(timeMs, (weights, powers) => powers[0] = state.Weighted(weights));

    public void Add(double endMs, RungeKutta stepper) => Keep(endMs, stepper.CubicOf);

    /// <summary>The length of the solver's step that a time lies in or starts.</summary>
    public double StepMsAt(double timeMs) =>
        StepOf(Math.BitIncrement(timeMs)) is > 0 and int step ? endsMs[step] - endsMs[step - 1] : double.PositiveInfinity;

    /// <summary>The cumulants by [n, m]. As (0, 0) is no cumulant, that place holds the mean of sum_j Q_j.</summary>
    public double[,] At(double timeMs)
    {
        int step = StepOf(timeMs);
        double u = step == 0 ? 0 : (timeMs - endsMs[step - 1]) / (endsMs[step] - endsMs[step - 1]);
        double[] c = cubics[step];
        double[,] cumulants = new double[Order + 1, Order + 1];
        for (int m = 0, at = 0; m <= Order; m++)
        {
            for (int n = 0; n + m <= Order; n++, at += Powers)
            {
                cumulants[n, m] = c[at] + u * (c[at + 1] + u * (c[at + 2] + u * c[at + 3]));
            }
        }

        return cumulants;
    }

    /// <summary>
    /// The largest difference from a finer run, relative to a cumulant's peak or to that of the SDs' powers, and over the
    /// factorial by which an Edgeworth series divides it.
    /// </summary>
    public double DifferenceFrom(SlopeCumulants finer)
    {
        double[,] peaks = new double[Order + 1, Order + 1], errors = new double[Order + 1, Order + 1];
        (int N, int M)[] orders = [.. Enumerable.Range(0, Order + 1)
            .SelectMany(n => Enumerable.Range(0, Order + 1 - n).Select(m => (n, m))).Skip(1)];
        foreach (double timeMs in endsMs)
        {
            (double[,] rough, double[,] fine) = (At(timeMs), finer.At(timeMs));
            foreach ((int n, int m) in orders)
            {
                peaks[n, m] = Math.Max(peaks[n, m], Math.Abs(fine[n, m]));
                errors[n, m] = Math.Max(errors[n, m], Math.Abs(fine[n, m] - rough[n, m]));
            }
        }

        // A mean counts against the SD, as long as there is one.
        double Scale(int n, int m) => SpecialFunctions.Factorial(n + m) * Math.Max(
            (n + m == 1 ? 0.01 : 1) * peaks[n, m], Math.Pow(peaks[2, 0], n / 2.0) * Math.Pow(peaks[0, 2], m / 2.0));
        return orders.Max(order => errors[order.N, order.M] is > 0 and double error ? error / Scale(order.N, order.M) : 0);
    }

    private int StepOf(double timeMs) =>
        Math.Min(endsMs.Count - 1, endsMs.BinarySearch(timeMs) is var found && found < 0 ? ~found : found);

    private void Keep(double timeMs, Action<double[], Vector512<double>[]> read)
    {
        double[] kept = new double[Powers * (Order + 1) * (Order + 2) / 2];
        void Copy(double[] readout, int at, int count)
        {
            read(readout, cubic);
            ReadOnlySpan<double> lanes = MemoryMarshal.Cast<Vector512<double>, double>(cubic.AsSpan());
            for (int index = 0; index < Powers * count; index++)
            {
                kept[at + index] = lanes[index % Powers * Field.Lanes + index / Powers];
            }
        }

        for (int m = 0, at = 0; m <= Order; at += Powers * (Order + 1 - m++))
        {
            Copy(readouts[m], at, Order + 1 - m);
        }

        Copy(conductanceReadout, 0, 1);
        endsMs.Add(timeMs);
        cubics.Add(kept);
    }
}
