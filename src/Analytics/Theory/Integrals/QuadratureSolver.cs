using RecordingPipeline.Analytics.Model;
using static System.FormattableString;

namespace RecordingPipeline.Analytics.Theory.Integrals;

/// <summary>
/// The paper's integrals by the trapezoidal rule, halving the step and extrapolating (Romberg) until they settle.
/// </summary>
internal sealed class QuadratureSolver
{
    private const int Levels = 10;
    private const int MostNodes = 3000;

    // In multiplications, of about a fifth of a nanosecond each.
    private const double MostWork = 3e12;

    private readonly NeuronModel model;
    private readonly PredictionOptions options;
    private readonly Prediction prediction;
    private readonly PastGrid grid;
    private readonly CancellationToken cancellation;

    // Each time with itself, then each reference time with itself and with its later times.
    private readonly (double EarlierMs, double LaterMs)[] pairs;

    public QuadratureSolver(NeuronModel model, TimeGrid times, PredictionOptions options, CancellationToken cancellation)
    {
        if (model.Synapses.Count != 1)
        {
            throw new AnalysisException(
                $"The {options.MethodName} method is for one type of synapse, and the model has {model.Synapses.Count}"
                + (model.SharedInputs.Count > 0 ? ", with shared_input." : "."),
                "Use the exact method.");
        }

        if (options.Method == PredictionMethod.Quadrature && model.Synapses[0] is { Sizes.Law: not SizeLaw.Gamma } synapse)
        {
            throw new AnalysisException(
                $"The quadrature method is for gamma-distributed sizes. "
                + $"Synapse '{synapse.Name}' has synchrony or another size_law.",
                "Use the exact method.");
        }

        (this.model, this.options, this.cancellation) = (model, options, cancellation);
        prediction = new Prediction(times, options);
        grid = PastGrid.For(model, times, options);
        pairs =
        [
            .. Enumerable.Range(0, times.Count).Select(index => (times[index], times[index])),
            .. prediction.Autocovariances.SelectMany(curve => Enumerable.Range(0, curve.Times.Count)
                .Select(index => (curve.ReferenceMs, times[curve.FirstIndex + index]))
                .Prepend((curve.ReferenceMs, curve.ReferenceMs))),
        ];
    }

    public Prediction Predict()
    {
        List<(double Mean, double Second)[]> coarser = [];
        double error = double.PositiveInfinity;
        for (int level = 0; level < Levels && IsAffordable(Math.Max(2, level)); level++)
        {
            List<(double Mean, double Second)[]> row = [Sum(grid, level)];
            for (int column = 0; column < Math.Min(level, 3); column++)
            {
                double gain = 1 / (Math.Pow(4, column + 1) - 1);
                row.Add([.. row[column].Zip(coarser[column], (fine, rough) =>
                    (fine.Mean + gain * (fine.Mean - rough.Mean), fine.Second + gain * (fine.Second - rough.Second)))]);
            }

            // As in the exact method, a level is trusted to leave at most a quarter of the change it made.
            error = level < 2 ? error : Difference(row[^1], coarser[^1]) / 4;
            if (error <= options.ResolvedTolerance)
            {
                prediction.EstimatedError = error;
                return Fill(row[^1]);
            }

            coarser = row;
        }

        throw new AnalysisException(
            double.IsFinite(error)
                ? Invariant($"The integrals reached an error of {error:0.#e0}, and going further would be too costly.")
                : "The integrals would be too costly at so many times, or with so short a kernel.",
            "Loosen the tolerance, ask for fewer times, or use the exact method.");
    }

    /// <summary>
    /// The rule as the paper uses it: once, with an even step. The speed of the exact method is measured against this.
    /// </summary>
    public Prediction PredictWithStep(double stepMs) =>
        Fill(Sum(grid with { StepMs = stepMs, WideningMs = double.PositiveInfinity }, 0));

    private bool IsAffordable(int level)
    {
        double perTriple = options.ResolvedOrder == 1 ? 0
            : options.Method == PredictionMethod.Cme2 ? 4
            : options.Method == PredictionMethod.Quadrature && model.Synapses[0].AmplitudeCv > 0 ? 15
            : 1;
        double work = 0;
        return pairs.All(
            pair => grid.Runs(pair.EarlierMs, pair.LaterMs, level).Sum(run => run.Cells) is <= MostNodes and double nodes
            && (work += nodes * nodes * (100 + perTriple * nodes / 2)) <= MostWork);
    }

    private (double Mean, double Second)[] Sum(PastGrid nodes, int level) => Array.ConvertAll(pairs, pair =>
    {
        cancellation.ThrowIfCancellationRequested();
        var integral =
            new PastIntegral(model, options, prediction.Times.StartMs, nodes.Nodes(pair.EarlierMs, pair.LaterMs, level));
        (double, RandomProduct)[] later = integral.Terms(pair.LaterMs);
        return (integral.MeanMv(later), options.ResolvedOrder == 1
            ? 0
            : integral.CovarianceMv2(
                pair.EarlierMs == pair.LaterMs ? later : integral.Terms(pair.EarlierMs), later, cancellation));
    });

    private double Difference((double Mean, double Second)[] finer, (double Mean, double Second)[] coarser)
    {
        double varianceMv2 = finer.Max(value => Math.Abs(value.Second));
        double meanMv =
            Math.Max(Math.Sqrt(varianceMv2), finer.Max(value => Math.Abs(value.Mean - model.Membrane.RestingPotentialMv)));

        // The floors are far below anything measurable, and let a neuron without input converge.
        return finer.Zip(coarser, (fine, rough) => Math.Max(
            Math.Abs(fine.Mean - rough.Mean) / Math.Max(meanMv, 1e-3),
            Math.Abs(fine.Second - rough.Second) / Math.Max(varianceMv2, 1e-20))).Max();
    }

    private Prediction Fill((double Mean, double Second)[] values)
    {
        int next = 0;
        for (; next < prediction.Times.Count; next++)
        {
            prediction.MeanMv[next] = values[next].Mean;
            if (prediction.Order > 1)
            {
                prediction.VarianceMv2[next] = values[next].Second;
            }
        }

        foreach (Autocovariance curve in prediction.Autocovariances)
        {
            curve.ReferenceVarianceMv2 = values[next++].Second;
            for (int index = 0; index < curve.Times.Count; index++)
            {
                curve.CovarianceMv2[index] = values[next++].Second;
            }
        }

        return prediction.Finish();
    }
}
