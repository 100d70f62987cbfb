using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Fitting.Whittle;

/// <summary>A searched entry of the parameter vector, with its bounds and a normal prior that keeps it from drifting.</summary>
internal readonly record struct Unknown(
    int Index, double Low, double High, double PriorMean = 0, double PriorSd = double.PositiveInfinity)
{
    // A prior so wide that it only keeps the information matrix invertible.
    private const double FaintestPrior = 1e-4;

    public double Precision => 1 / (PriorSd * PriorSd);

    /// <summary>What the prior adds to the Fisher information.</summary>
    public double Information => Math.Max(Precision, FaintestPrior);
}

/// <summary>
/// The values that maximise Whittle's (1953) likelihood, in which each ordinate of a periodogram is an independent exponential
/// variate about the model's density. They are found by Fisher scoring with Levenberg-Marquardt damping, within bounds.
/// </summary>
/// <param name="Model">What was fitted.</param>
/// <param name="Unknowns">What was searched.</param>
/// <param name="Values">The whole vector.</param>
/// <param name="Deviance">Twice the negative log likelihood with the priors; 0 for a perfect fit.</param>
/// <param name="Converged">Whether no further step could gain.</param>
internal sealed record WhittleFit(
    SpectrumModel Model, IReadOnlyList<Unknown> Unknowns, double[] Values, double Deviance, bool Converged)
{
    // Far more than scoring needs, unless it is creeping along a ridge.
    private const int MostSteps = 300;

    // In deviance. A step that gains this much moves the estimate by 0.045 standard errors.
    private const double LeastGain = 2e-3;

    // In logarithms, so a factor of 4.5. The linearisation is not to be trusted further.
    private const double LongestStep = 1.5;

    // As shares of the information's diagonal: from plain scoring at the least, to a step too short to matter at the most.
    private const double FirstDamping = 1e-3;
    private const double LeastDamping = 1e-7;
    private const double MostDamping = 1e6;

    // With more damping than this, a small gain says only that the step was short.
    private const double LightDamping = 0.1;

    public static WhittleFit Search(SpectrumModel model, IReadOnlyList<Unknown> unknowns, double[] start)
    {
        double[] values = StepWithinBounds(start, unknowns, new double[unknowns.Count]);
        double deviance = DevianceAt(model, unknowns, values);
        double damping = FirstDamping;
        for (int step = 0; step < MostSteps && double.IsFinite(deviance); step++)
        {
            var fit = new WhittleFit(model, unknowns, values, deviance, true);
            var (information, score) = fit.Linearise();
            while (true)
            {
                double[] next = StepWithinBounds(values, unknowns, DampedStep(information, score, damping));
                double gain = deviance - DevianceAt(model, unknowns, next);
                if (damping > MostDamping || (gain >= 0 && gain < LeastGain && damping < LightDamping))
                {
                    return gain > 0 ? fit with { Values = next, Deviance = deviance - gain } : fit;
                }

                if (gain > 0)
                {
                    values = next;
                    deviance -= gain;
                    damping = Math.Max(damping / 10, LeastDamping);
                    break;
                }

                damping *= 5;
            }
        }

        return new WhittleFit(model, unknowns, values, deviance, false);
    }

    public bool IsAtBound(Unknown unknown) => Values[unknown.Index] <= unknown.Low || Values[unknown.Index] >= unknown.High;

    /// <summary>The derivatives of the log density, bands by unknowns.</summary>
    public Matrix<double> Jacobian() => Matrix<double>.Build.DenseOfColumnArrays(Slopes(Model.Total(Values)));

    /// <summary>The Fisher information with the priors.</summary>
    public Matrix<double> Information(Matrix<double> jacobian) => Information(jacobian.ToColumnArrays());

    private double[][] Slopes(double[] density)
    {
        const double DifferenceStep = 1e-6;
        return [.. Unknowns.Select(unknown =>
        {
            double[] stepped = [.. Values];
            stepped[unknown.Index] += DifferenceStep;
            double[] slope = Model.Total(stepped);
            TensorPrimitives.Divide<double>(slope, density, slope);
            TensorPrimitives.Subtract(slope, 1, slope);
            TensorPrimitives.Multiply(slope, 1 / DifferenceStep, slope);
            return slope;
        })];
    }

    private Matrix<double> Information(double[][] slopes)
    {
        var information = Matrix<double>.Build.Dense(slopes.Length, slopes.Length);
        var weighted = new double[Model.OrdinateCounts.Length];
        for (int p = 0; p < slopes.Length; p++)
        {
            TensorPrimitives.Multiply<double>(slopes[p], Model.OrdinateCounts, weighted);
            for (int q = 0; q <= p; q++)
            {
                information[p, q] = information[q, p] =
                    FixedOrder.Dot<double>(weighted, slopes[q]) + (p == q ? Unknowns[p].Information : 0);
            }
        }

        return information;
    }

    /// <summary>The information and the score. An unknown that presses against its bound is taken out of the step.</summary>
    private (Matrix<double> Information, Vector<double> Score) Linearise()
    {
        double[] density = Model.Total(Values);
        double[][] slopes = Slopes(density);
        Matrix<double> information = Information(slopes);
        double[] misfit = [.. density.Select((value, b) => Model.OrdinateCounts[b] * (Model.Measured[b] / value - 1))];
        Vector<double> score = Vector<double>.Build.Dense(slopes.Length, p => FixedOrder.Dot<double>(slopes[p], misfit));
        for (int p = 0; p < Unknowns.Count; p++)
        {
            double value = Values[Unknowns[p].Index];
            score[p] -= Unknowns[p].Precision * (value - Unknowns[p].PriorMean);
            if (score[p] < 0 ? value <= Unknowns[p].Low : value >= Unknowns[p].High)
            {
                information.ClearRow(p);
                information.ClearColumn(p);
                (information[p, p], score[p]) = (1, 0);
            }
        }

        return (information, score);
    }

    private static double[] DampedStep(Matrix<double> information, Vector<double> score, double damping)
    {
        Matrix<double> damped = information + damping * Matrix<double>.Build.DenseOfDiagonalVector(information.Diagonal() + 1);
        Vector<double> move = damped.Solve(score);
        return (move / Math.Max(move.AbsoluteMaximum() / LongestStep, 1)).ToArray();
    }

    private static double[] StepWithinBounds(double[] values, IReadOnlyList<Unknown> unknowns, double[] move)
    {
        double[] moved = [.. values];
        for (int p = 0; p < move.Length; p++)
        {
            Unknown unknown = unknowns[p];
            double step = double.IsFinite(move[p]) ? move[p] : 0;
            moved[unknown.Index] = Math.Clamp(values[unknown.Index] + step, unknown.Low, unknown.High);
        }

        return moved;
    }

    /// <summary>The gamma deviance of the bands, plus the squared standard scores under the priors.</summary>
    private static double DevianceAt(SpectrumModel model, IReadOnlyList<Unknown> unknowns, double[] values)
    {
        double[] density = model.Total(values);
        double deviance = unknowns.Sum(unknown => unknown.Precision * Math.Pow(values[unknown.Index] - unknown.PriorMean, 2));
        for (int b = 0; b < density.Length; b++)
        {
            double ratio = model.Measured[b] / density[b];
            deviance += 2 * model.OrdinateCounts[b] * (ratio - 1 - Math.Log(ratio));
        }

        return deviance;
    }
}
