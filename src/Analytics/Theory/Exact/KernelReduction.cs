using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Theory.Exact;

/// <summary>
/// Replaces a table by a sum of a few damped exponentials of the same area, by balanced truncation (Kung 1978). What is fitted is
/// R(t), the share of the area that is still to come, since the membrane integrates the kernel. The misfit is the largest
/// |R_fit - R|, or its integral if that is less, with the table's area as the unit of time.
/// </summary>
internal sealed class KernelReduction
{
    private const int MostStates = 8;
    private const int Cells = 64;
    private const int Samples = 8192;
    private const int Stride = 4;

    // Below this, further states would only follow the corners between a table's rows.
    private const double FinestMisfit = 1e-4;

    private static readonly ConditionalWeakTable<KernelTable, LinearKernel[]> Fits = [], UndelayedFits = [];

    private readonly double delay;
    private readonly double misfitBeforeOnset;
    private readonly double step;

    // R on an even grid, and its first and second integrals from each time to the end.
    private readonly double[][] tails = [new double[Samples + 1], new double[Samples + 1], new double[Samples + 1]];

    private KernelReduction(KernelTable table, double onset)
    {
        delay = onset;
        misfitBeforeOnset = Enumerable.Range(1, 256).Average(k => onset * Math.Abs(table.AreaUntil(onset * k / 256)));
        double length = table.End - onset;
        while (Enumerable.Range(0, 21).All(k => Math.Abs(1 - table.AreaUntil(onset + length * (0.8 + 0.01 * k))) < 1e-8))
        {
            length *= 0.8;
        }

        step = length / Samples;
        for (int index = Samples - 1; index >= 0; index--)
        {
            tails[0][index] = 1 - table.AreaUntil(onset + index * step);
            (tails[1][index], tails[2][index]) = (Tail(1, index, step), Tail(2, index, step));
        }
    }

    /// <summary>The fewest states that meet the tolerance, or that come within twice the best misfit.</summary>
    public static LinearKernel Fit(KernelTable table, double tolerance, bool mayDelay = true)
    {
        LinearKernel[] fits = (mayDelay ? Fits : UndelayedFits).GetValue(table, rows => [.. (mayDelay ? rows.Onsets : [0])
            .Select(onset => new KernelReduction(rows, onset))
            .SelectMany(reduction => reduction.Truncations(favourEarly: false).Concat(reduction.Truncations(favourEarly: true)))
            .OrderBy(fit => (fit.States.Count, fit.Misfit))]);
        double best = fits.Select(fit => fit.Misfit).DefaultIfEmpty(1).Min();
        return best < 0.05
            ? fits.First(fit => fit.Misfit <= Math.Max(2 * best, Math.Max(tolerance, FinestMisfit)))
            : throw new AnalysisException(
                $"The kernel's table is not close to any sum of {MostStates} exponentials, which the exact method needs.",
                "Cut the table to a single event that starts at time 0, or predict by quadrature or simulation.");
    }

    /// <summary>An integral of R, taken as linear between samples, from some way before the end of a sample's interval.</summary>
    private double Tail(int order, int index, double back)
    {
        double end = tails[0][index + 1], slope = (tails[0][index] - end) / step;
        return order == 1
            ? tails[1][index + 1] + back * (end + back * slope / 2)
            : tails[2][index + 1] + back * (tails[1][index + 1] + back * (end / 2 + back * slope / 6));
    }

    private double Tail(int order, double time) =>
        (int)(time / step) is < Samples and int index ? Tail(order, index, (index + 1) * step - time) : 0;

    /// <param name="favourEarly">Keeps a long tail from crowding out a fast component.</param>
    private IEnumerable<LinearKernel> Truncations(bool favourEarly)
    {
        // The Hankel operators of R and of its derivative, on cells that are narrowest where a kernel rises.
        double[] edges = [.. Enumerable.Range(0, Cells + 1).Select(cell => Samples * step * Math.Pow((cell + 0.0) / Cells, 2))];
        double Root(int cell) => Math.Sqrt(edges[cell + 1] - edges[cell]) * (favourEarly ? 1 + edges[cell] : 1);
        Matrix<double> Hankel(int order) => Matrix<double>.Build.Dense(Cells, Cells, (a, b) =>
            (Tail(order, edges[a] + edges[b]) + Tail(order, edges[a + 1] + edges[b + 1])
                - (Tail(order, edges[a + 1] + edges[b]) + Tail(order, edges[a] + edges[b + 1]))) / (Root(a) * Root(b)));
        Evd<double> modes = Hankel(2).Evd(Symmetricity.Symmetric);
        Matrix<double> derivative = -Hankel(1);
        var start = Vector<double>.Build.Dense(Cells, a => (Tail(1, edges[a]) - Tail(1, edges[a + 1])) / Root(a));
        int[] ranked = [.. Enumerable.Range(0, Cells).OrderByDescending(mode => modes.EigenValues[mode].Magnitude)];
        for (int count = 1; count <= MostStates; count++)
        {
            var basis = Matrix<double>.Build.Dense(Cells, count, (cell, k) =>
                modes.EigenVectors[cell, ranked[k]] / Math.Sqrt(modes.EigenValues[ranked[k]].Magnitude));
            var signs = Matrix<double>.Build.DenseDiagonal(count, count, k => Math.Sign(modes.EigenValues[ranked[k]].Real));
            Matrix<double> a = basis.TransposeThisAndMultiply(derivative * basis) * signs;
            if (a.ForAll(double.IsFinite) && Describe(a, basis.TransposeThisAndMultiply(start)) is { } fit)
            {
                yield return fit;
            }
        }
    }

    /// <summary>Completes R_fit(t) = b . exp(A t) r by least squares for b. Null if it does not decay.</summary>
    private LinearKernel? Describe(Matrix<double> a, Vector<double> r)
    {
        Vector<System.Numerics.Complex> poles = a.Evd().EigenValues;
        double slowestRate = -poles.Max(pole => pole.Real);
        if (slowestRate * Samples * step < 0.5)
        {
            return null;
        }

        double[][] states = Follow(a, r, slowestRate);
        double[] wanted = new double[states[0].Length];
        tails[0].Where((_, index) => index % Stride == 0).ToArray().CopyTo(wanted, 0);
        Vector<double> b = LeastSquares(states, wanted), c = -a * r;
        b /= b.DotProduct(r);
        for (int k = 0; k < r.Count; k++)
        {
            TensorPrimitives.MultiplyAdd(states[k], -b[k], wanted, wanted);
        }

        double misfit = misfitBeforeOnset + Math.Min(
            Math.Abs(TensorPrimitives.MaxMagnitude<double>(wanted)),
            Stride * step * wanted.Sum(Math.Abs));

        // A dual variable is driven by -d/dt of its state, so it reaches as far as that state falls and rises in all.
        double[] travel = Array.ConvertAll(states, Travel);
        double widest = travel.Select((way, k) => Math.Abs(b[k]) * way).Max(), radius = poles.Max(pole => pole.Magnitude);
        KernelState State(double way, int k) => new(
            [.. a.Row(k)], c[k], b[k], (r[k] - way) / 2, (r[k] + way) / 2, Math.Min(radius, a.Row(k).L1Norm()),
            Math.Abs(b[k]) * way / widest);
        return double.IsFinite(misfit) ? new LinearKernel([.. travel.Select(State)], delay, misfit) : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Travel(double[] values)
    {
        double sum = 0;
        for (int index = 1; index < values.Length; index++)
        {
            sum += Math.Abs(values[index] - values[index - 1]);
        }

        return sum;
    }

    /// <summary>Early times count most, and R_fit(0) = 1, which keeps the area, most of all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<double> LeastSquares(double[][] states, double[] wanted)
    {
        double[][] weighted = [.. states.Select(state => (double[])state.Clone())];
        foreach (double[] state in weighted)
        {
            for (int index = 0; index < state.Length; index++)
            {
                state[index] *= index == 0 ? 1e6 : 1 / (1 + index * Stride * step);
            }
        }

        return Matrix<double>.Build.Dense(
            states.Length, states.Length, (j, k) => FixedOrder.Dot<double>(weighted[j], states[k]))
            .Solve(Vector<double>.Build.Dense(states.Length, j => FixedOrder.Dot<double>(weighted[j], wanted)));
    }

    /// <summary>Each state of exp(A t) r, at every stride until it has died away, by Pade's approximant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[][] Follow(Matrix<double> a, Vector<double> r, double slowestRate)
    {
        Matrix<double> half = a * (Stride * step / 2), even = Matrix<double>.Build.DenseIdentity(r.Count) + half * half / 3;
        double[][] advance = (even - half).Solve(even + half).ToRowArrays();
        int count = (int)Math.Clamp(10 / (slowestRate * step), Samples, 20 * Samples) / Stride + 1;
        double[][] states = [.. r.Select(_ => new double[count])];
        double[] now = [.. r];
        for (int index = 0; index < count; index++)
        {
            for (int k = 0; k < now.Length; k++)
            {
                states[k][index] = Math.Abs(now[k]) < 1e-100 ? 0 : now[k];
            }

            for (int k = 0; k < now.Length; k++)
            {
                now[k] = 0;
                for (int other = 0; other < now.Length; other++)
                {
                    now[k] += advance[k][other] * states[other][index];
                }
            }
        }

        return states;
    }
}
