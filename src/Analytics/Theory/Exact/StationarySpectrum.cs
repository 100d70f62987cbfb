using System.Numerics;
using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Theory.Exact;

/// <summary>
/// In the stationary state the covariance obeys c' = M c with a constant M, so its Fourier transform is (i omega - M)^-1 c(0).
/// Arnoldi's process brings M to Hessenberg form once, after which each frequency takes one back-substitution.
/// </summary>
internal sealed class StationarySpectrum
{
    private const int LargestBasis = 400;

    // Column j holds the first j + 2 entries of the Hessenberg matrix's column j.
    private readonly List<double[]> columns = [];
    private readonly List<double[]> basis = [];
    private readonly double norm;
    private readonly int size;

    private StationarySpectrum(Trajectory settled)
    {
        size = settled.Equations.Size;
        Field[] fields = Field.Allocate(4, size);
        settled.Equations.Evaluate([settled.Cumulants], new double[settled.Equations.Inputs], fields);

        // The constant term of c_0 is the mean, which neither changes nor acts on anything.
        double[] vector =
            [.. Enumerable.Range(0, 2 * size)
                .Select(i => i == 0 ? 0 : settled.Cumulants.Values[i % size * Field.Lanes + 1 + i / size])];
        norm = FixedOrder.Norm<double>(vector);
        for (double length = norm, before = norm; length > 1e-13 * before && basis.Count < Math.Min(2 * size - 1, LargestBasis);)
        {
            TensorPrimitives.Divide(vector, length, vector);
            basis.Add(vector);
            vector = Multiply(settled.Equations, vector, fields);
            before = FixedOrder.Norm<double>(vector);
            columns.Add(Orthogonalise(vector));
            length = columns[^1][^1];
        }
    }

    public static double[] Predict(
        NeuronModel model, IReadOnlyList<double> frequenciesHz, PredictionOptions options, CancellationToken cancellation)
    {
        Dictionary<Trajectory, double[]> spectra = [];
        double[] Of(Trajectory run) => spectra.TryGetValue(run, out double[]? known)
            ? known
            : spectra[run] = new StationarySpectrum(run).At([0, .. frequenciesHz], cancellation);
        (Trajectory finest, _) = ExactSolver.Converge(
            model,
            new TimeGrid(0, 1, 1),
            options with { SettlesFully = true },
            (coarser, finer) => ExactSolver.Difference(Of(coarser), Of(finer), Of(finer).Max()),
            cancellation);
        return Of(finest)[1..];
    }

    private double[] Multiply(CumulantEquations equations, double[] vector, Field[] fields)
    {
        for (int index = 0; index < vector.Length; index++)
        {
            fields[index / size].Values[index % size * Field.Lanes] = vector[index];
        }

        equations.Covariances(fields[0], fields[1], fields[2], fields[3]);
        return [.. Enumerable.Range(0, vector.Length)
            .Select(i => i == 0 ? 0 : fields[2 + i / size].Values[i % size * Field.Lanes])];
    }

    private double[] Orthogonalise(double[] vector)
    {
        double[] column = new double[basis.Count + 1];
        for (int pass = 0; pass < 2; pass++)
        {
            for (int row = 0; row < basis.Count; row++)
            {
                double overlap = FixedOrder.Dot<double>(basis[row], vector);
                TensorPrimitives.MultiplyAdd(basis[row], -overlap, vector, vector);
                column[row] += overlap;
            }
        }

        column[^1] = FixedOrder.Norm<double>(vector);
        return column;
    }

    private double[] At(double[] frequenciesHz, CancellationToken cancellation)
    {
        var sums = new Complex[basis.Count];
        return [.. frequenciesHz.Select(frequencyHz =>
        {
            cancellation.ThrowIfCancellationRequested();

            // Twice for negative lags, twice for negative frequencies, and from ms to seconds.
            return basis.Count == 0 ? 0 : Math.Max(0, 4e-3 * Transform(new Complex(0, 2e-3 * Math.PI * frequencyHz), sums).Real);
        })];
    }

    /// <summary>
    /// Hyman's method: set the last unknown to 1, work up the subdiagonal, and scale to meet the first equation.
    /// </summary>
    private Complex Transform(Complex shift, Complex[] sums)
    {
        Array.Clear(sums);
        Complex unknown = 1, output = 0;
        for (int j = basis.Count - 1; ; j--)
        {
            double[] column = columns[j];
            output += unknown * basis[j][size];
            sums[j] += shift * unknown;
            for (int row = 0; row <= j; row++)
            {
                sums[row] -= unknown * column[row];
            }

            if (j == 0)
            {
                return norm * output / sums[0];
            }

            unknown = sums[j] / columns[j - 1][j];
            if (Math.Abs(unknown.Real) + Math.Abs(unknown.Imaginary) is var large and (> 1e50 or (> 0 and < 1e-50)))
            {
                (unknown, output) = (unknown / large, output / large);
                for (int row = 0; row < j; row++)
                {
                    sums[row] /= large;
                }
            }
        }
    }
}
