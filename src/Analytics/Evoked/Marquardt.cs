using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Evoked;

/// <summary>Where a search ended.</summary>
/// <param name="Point">The parameters.</param>
/// <param name="Deviance">The sum of squares, or -2 log likelihood.</param>
/// <param name="Information">Half the curvature of the deviance.</param>
internal sealed record Minimum(double[] Point, double Deviance, Matrix<double> Information);

/// <summary>
/// Marquardt's damped search within bounds, for parameters of order 1. It serves sums of squares (Gauss-Newton) and sums of log
/// likelihoods (the outer product of scores: Berndt, Hall, Hall and Hausman 1974), which Math.NET's version cannot do.
/// A parameter whose bounds are equal is held.
/// </summary>
internal sealed record Marquardt(double[] Lower, double[] Upper)
{
    private const double DifferenceStep = 1e-4;
    private const int MostIterations = 40;
    private const int MostRetries = 6;

    /// <summary>The search ends when the deviance falls by less. One standard error is worth 1.</summary>
    public double Tolerance { get; init; } = 0.01;

    public Marquardt Holding(int parameter, double value)
    {
        double[] lower = [.. Lower], upper = [.. Upper];
        lower[parameter] = upper[parameter] = value;
        return this with { Lower = lower, Upper = upper };
    }

    public double[] Clamp(IEnumerable<double> point) => [.. point.Select((value, i) => Math.Clamp(value, Lower[i], Upper[i]))];

    public Minimum LeastSquares(Func<double[], double[]> residuals, double[] start) =>
        Search(residuals, start, terms => FixedOrder.SumOfSquares<double>(terms),
            (slopes, terms) => -FixedOrder.Dot<double>(slopes, terms));

    public Minimum MostLikely(Func<double[], double[]> logLikelihoods, double[] start) =>
        Search(logLikelihoods, start, terms => -2 * FixedOrder.Sum<double>(terms),
            (slopes, _) => FixedOrder.Sum<double>(slopes));

    private Minimum Search(
        Func<double[], double[]> termsAt, double[] start, Func<double[], double> devianceOf,
        Func<double[], double[], double> scoreOf)
    {
        double[] point = Clamp(start), terms = termsAt(point);
        double deviance = devianceOf(terms), damping = 0.01, gain = double.PositiveInfinity;
        Matrix<double> information = Matrix<double>.Build.Dense(point.Length, point.Length);
        for (int iteration = 0; iteration < MostIterations && gain > Tolerance; iteration++)
        {
            double[][] slopes = [.. point.Select((_, i) => Slopes(termsAt, point, terms, i))];
            information = Matrix<double>.Build.Dense(point.Length, point.Length, (i, j) =>
                slopes[i].Length == 0 || slopes[j].Length == 0 ? 0 : FixedOrder.Dot<double>(slopes[i], slopes[j]));
            double[] score = [.. slopes.Select(slope => slope.Length == 0 ? 0 : scoreOf(slope, terms))];
            gain = 0;
            for (int retry = 0; retry < MostRetries && gain == 0; retry++)
            {
                double[] next = Step(point, score, information, damping), nextTerms = termsAt(next);
                double nextDeviance = devianceOf(nextTerms);
                if (nextDeviance < deviance)
                {
                    (gain, point, terms, deviance) = (deviance - nextDeviance, next, nextTerms, nextDeviance);
                }

                damping = gain > 0 ? Math.Max(damping / 4, 1e-4) : Math.Max(damping * 6, 0.1);
            }
        }

        return new Minimum(point, deviance, information);
    }

    private double[] Slopes(Func<double[], double[]> termsAt, double[] point, double[] terms, int parameter)
    {
        if (Lower[parameter] == Upper[parameter])
        {
            return [];
        }

        double[] moved = [.. point];
        moved[parameter] += DifferenceStep;
        double[] slopes = termsAt(moved);
        TensorPrimitives.Subtract<double>(slopes, terms, slopes);
        TensorPrimitives.Divide<double>(slopes, DifferenceStep, slopes);
        return slopes;
    }

    private double[] Step(double[] point, double[] score, Matrix<double> information, double damping)
    {
        bool IsHeld(int i) => (point[i] <= Lower[i] && score[i] <= 0) || (point[i] >= Upper[i] && score[i] >= 0);

        // Adding the score to the diagonal keeps the step of a parameter that the data barely constrain near 1 at most.
        Matrix<double> damped = information.MapIndexed((i, j, value) =>
            i == j ? (value + Math.Abs(score[i]) / 2) * (1 + damping) + 1e-6 : IsHeld(i) || IsHeld(j) ? 0 : value, Zeros.Include);
        Vector<double> step = damped.Solve(Vector<double>.Build.Dense(point.Length, i => IsHeld(i) ? 0 : score[i]));
        double scale = Math.Max(1, step.InfinityNorm());
        return double.IsFinite(scale) ? Clamp(point.Select((value, i) => value + step[i] / scale)) : point;
    }
}
