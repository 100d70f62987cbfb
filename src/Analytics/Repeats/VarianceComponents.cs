using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Repeats;

/// <summary>Vectors about their own mean, whose covariance is a weighted sum of known matrices.</summary>
internal sealed record ResidualGroup(IReadOnlyList<Vector<double>> Residuals, IReadOnlyList<Matrix<double>> Shapes)
{
    public int DegreesOfFreedom => Residuals.Count - 1;
}

/// <summary>
/// The non-negative weights that all groups share, by restricted maximum likelihood with Fisher scoring (Anderson 1973, Annals
/// of Statistics 1:135). Each step is a non-negative least-squares fit of the shapes to the sample covariance.
/// </summary>
internal sealed class VarianceComponents
{
    private const int MostSteps = 40;
    private const int DescentSweeps = 2000;

    // In log likelihood: a step of a twentieth of a standard error.
    private const double Tolerance = 1e-3;

    // Keeps the covariance invertible for traces without noise.
    private const double RidgeShare = 1e-8;

    private readonly IReadOnlyList<ResidualGroup> groups;
    private readonly Matrix<double>[] scatters;
    private readonly double ridge;
    private Matrix<double> information = null!;
    private Vector<double> target = null!;

    /// <param name="groups">Each has two vectors or more, and not all are zero.</param>
    public VarianceComponents(IReadOnlyList<ResidualGroup> groups)
    {
        this.groups = groups;
        scatters =
        [
            .. groups.Select(group => Matrix<double>.Build.DenseOfRowVectors(group.Residuals))
                .Select(rows => rows.TransposeThisAndMultiply(rows) / (rows.RowCount - 1)),
        ];
        double total = scatters.Sum(scatter => scatter.Trace());
        int count = groups[0].Shapes.Count;
        ridge = RidgeShare * total / scatters.Sum(scatter => scatter.RowCount);
        Weights = Vector<double>.Build.Dense(
            count, k => groups.Sum(group => group.Shapes[k].Trace()) is > 0 and var size ? total / size / count : 0);
        double likelihood = LogLikelihood(Weights);
        for (int step = 0; step < MostSteps; step++)
        {
            Vector<double> move = Score() - Weights;
            double next = LogLikelihood(Weights + move);
            for (int halvings = 0; next < likelihood && halvings < 10; halvings++)
            {
                next = LogLikelihood(Weights + (move /= 2));
            }

            Weights = next > likelihood ? Weights + move : Weights;
            if (!(next > likelihood + Tolerance))
            {
                break;
            }

            likelihood = next;
        }
    }

    public Vector<double> Weights { get; private set; }

    public Matrix<double> Covariance(IReadOnlyList<Matrix<double>> shapes) => Covariance(shapes, Weights);

    /// <summary>Of one weight, if the vectors are Gaussian. The other weights that are zero are held there.</summary>
    public double Variance(int component) => Influence([component], k => Weights[k] > 0)[component];

    /// <summary>
    /// A sum of weights after one step in which all but one may be negative. Otherwise each absent component could take
    /// variance from the sum by chance but never give any back. The error is the larger of the Gaussian one and the sandwich's.
    /// </summary>
    public (double Sum, double Error) UnbiasedSum(int[] components, int bounded)
    {
        Vector<double> influence = Influence(components, k => k != bounded || Weights[k] > 0);
        double sandwich = 0;
        foreach (ResidualGroup group in groups)
        {
            Matrix<double> inverse = Covariance(group.Shapes).Inverse();
            Matrix<double> blend = group.Shapes.Select((shape, k) => influence[k] * shape).Aggregate((a, b) => a + b);
            Matrix<double> form = inverse * blend * inverse;
            sandwich += group.Residuals.Count * group.Residuals.Select(residual => residual * form * residual / 2).Variance();
        }

        return (influence * target, Math.Sqrt(Math.Max(sandwich, components.Sum(influence.At))));
    }

    private Vector<double> Influence(int[] components, Func<int, bool> isFree)
    {
        // Scaled to a unit diagonal, since the weights differ in units. The small ridge makes a confounded weight very uncertain.
        double Scale(int k) =>
            (components.Contains(k) || isFree(k)) && information[k, k] > 0 ? 1 / Math.Sqrt(information[k, k]) : 0;
        var scale = Vector<double>.Build.Dense(Weights.Count, Scale);
        Matrix<double> scaled = information.MapIndexed((j, k, value) => j == k ? 1 + 1e-9 : value * scale[j] * scale[k]);
        return scaled.Solve(scale.MapIndexed((k, value) => components.Contains(k) ? value : 0)).PointwiseMultiply(scale);
    }

    private Matrix<double> Covariance(IReadOnlyList<Matrix<double>> shapes, Vector<double> weights) => shapes
        .Select((shape, k) => weights[k] * shape)
        .Aggregate(Matrix<double>.Build.DenseDiagonal(shapes[0].RowCount, ridge), (sum, part) => sum + part);

    private double LogLikelihood(Vector<double> weights) => groups.Zip(scatters, (group, scatter) =>
    {
        var factors = Covariance(group.Shapes, weights).Cholesky();
        return -0.5 * group.DegreesOfFreedom * (factors.DeterminantLn + factors.Solve(scatter).Trace());
    }).Sum();

    /// <summary>Updates the information, and returns the weights that a whole step leads to.</summary>
    private Vector<double> Score()
    {
        static double TraceOfProduct(Matrix<double> a, Matrix<double> transposed) =>
            FixedOrder.Dot<double>(a.AsColumnMajorArray(), transposed.AsColumnMajorArray());

        int count = Weights.Count;
        information = Matrix<double>.Build.Dense(count, count);
        target = Vector<double>.Build.Dense(count);
        foreach (var (group, scatter) in groups.Zip(scatters))
        {
            Matrix<double> inverse = Covariance(group.Shapes).Inverse();
            Matrix<double>[] parts = [.. group.Shapes.Select(shape => inverse * shape)];
            Matrix<double> observed = scatter * inverse;
            for (int j = 0; j < count; j++)
            {
                Matrix<double> transposed = parts[j].Transpose();
                target[j] += 0.5 * group.DegreesOfFreedom * TraceOfProduct(parts[j], observed);
                for (int k = 0; k < count; k++)
                {
                    information[j, k] += 0.5 * group.DegreesOfFreedom * TraceOfProduct(parts[k], transposed);
                }
            }
        }

        double[] weights = Weights.ToArray();
        double[][] rows = information.ToRowArrays();
        for (int turn = 0; turn < DescentSweeps * count; turn++)
        {
            int k = turn % count;
            double left = target[k] - FixedOrder.Dot<double>(rows[k], weights);
            weights[k] = rows[k][k] > 0 ? Math.Max(0, weights[k] + left / rows[k][k]) : 0;
        }

        return Vector<double>.Build.Dense(weights);
    }
}
