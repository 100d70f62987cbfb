using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Model;
using static System.FormattableString;

namespace RecordingPipeline.Analytics.Theory.Exact;

/// <summary>Refines nodes and step together until two levels agree, and keeps the finer.</summary>
internal static class ExactSolver
{
    /// <summary>
    /// A level is built to cut the error 16-fold, and is trusted to leave at most a quarter of the change it made.
    /// </summary>
    public const double GainPerLevel = 4;

    private const int Levels = 10;

    public static Prediction Predict(NeuronModel model, TimeGrid times, PredictionOptions options, CancellationToken cancellation)
    {
        (Trajectory run, double? error) = Converge(model, times, options, Difference, cancellation);
        double misfit = run.Resolution.Kernels.Max(kernel => kernel.Misfit);
        run.Prediction.EstimatedError = error + misfit;
        if (misfit > options.ResolvedTolerance)
        {
            run.Prediction.Warnings = [Invariant(
                $"The kernel's table was replaced by a sum of exponentials, which limits the accuracy to about {misfit:0.#e0}.")];
        }

        return run.Prediction.Finish();
    }

    /// <param name="difference">Between a coarser and a finer run, relative to the size of what is wanted.</param>
    public static (Trajectory Run, double? Error) Converge(
        NeuronModel model, TimeGrid times, PredictionOptions options, Func<Trajectory, Trajectory, double> difference,
        CancellationToken cancellation)
    {
        Trajectory? coarser = null;
        double best = double.PositiveInfinity;
        for (int level = 0, setbacks = 0; level < Levels && setbacks < 3; level++)
        {
            var run = new Trajectory(model, times, options, level, cancellation);
            bool isSound = run.Run();
            if (isSound && !options.EstimateError)
            {
                return (run, null);
            }

            if (isSound && coarser is not null)
            {
                double error = difference(coarser, run) / GainPerLevel;
                if (error <= run.Resolution.Tolerance)
                {
                    return (run, error);
                }

                (best, setbacks) = error < best ? (error, setbacks) : (best, setbacks + 1);
            }

            (coarser, setbacks) = isSound ? (run, setbacks) : (null, setbacks + 1);
        }

        throw new AnalysisException(
            best < 0.1
                ? Invariant($"The exact prediction did not converge: its error stayed near {best:0.#e0}.")
                : "The exact prediction did not converge.",
            "Loosen the tolerance or lower the order, and check the units of the model. "
            + "Simulation (--method simulation) works for any model.");
    }

    /// <summary>The largest difference over a scale; 0 for equal values, whatever the scale.</summary>
    public static double Difference(double[] first, double[] second, double scale)
    {
        double largest = 0;
        for (int index = 0; index < first.Length; index++)
        {
            largest = Math.Max(largest, Math.Abs(first[index] - second[index]));
        }

        return largest == 0 ? 0 : largest / scale;
    }

    private static double Difference(Trajectory coarser, Trajectory finer) => TensorPrimitives.Max<double>(
    [
        .. finer.Prediction.Columns.Select(
            (values, index) => Difference(values, coarser.Prediction.Columns[index], finer.Scale(index + 1))),
        .. finer.Prediction.Autocovariances.Select((curve, index) =>
            Difference(curve.CovarianceMv2, coarser.Prediction.Autocovariances[index].CovarianceMv2, finer.Scale(2))),
    ]);
}
