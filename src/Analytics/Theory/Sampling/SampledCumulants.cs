using System.Numerics.Tensors;
using MathNet.Numerics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Theory.Sampling;

/// <summary>
/// The cumulants and covariances of simulated trials, with standard errors by the delta method. Their bias falls as one over the
/// number of trials, and is far below those errors.
/// </summary>
internal sealed class SampledCumulants
{
    private readonly Prediction prediction;

    // Powers are summed about the mean of the first trials, which keeps them from cancelling.
    private readonly double[] centresMv;
    private readonly double[][] powerSums;

    // For each curve, with x at the reference time and y at a later one: the sums of x y and x^2 y^2.
    private readonly (double[] Products, double[] Squares)[] pairSums;

    private SampledCumulants(Prediction prediction, float[][] first)
    {
        this.prediction = prediction;
        int count = prediction.Times.Count;
        centresMv = [.. Enumerable.Range(0, count).Select(index => first.Average(trace => (double)trace[index]))];
        powerSums = [.. Enumerable.Range(0, 2 * prediction.Order).Select(_ => new double[count])];
        pairSums =
            [.. prediction.Autocovariances.Select(curve => (new double[curve.Times.Count], new double[curve.Times.Count]))];
    }

    public static Prediction Predict(NeuronModel model, TimeGrid times, PredictionOptions options, CancellationToken cancellation)
    {
        var prediction = new Prediction(times, options);
        if (prediction.Autocovariances.Any(curve => times[curve.FirstIndex] - curve.ReferenceMs > 1e-6 * times.StepMs))
        {
            throw new AnalysisException(
                "The simulation method has a covariance only from one of the predicted times.",
                "Make the reference time a multiple of the step.");
        }

        SampledCumulants? sums = null;
        foreach (float[][] batch in TrialBatches.Of(model, times, options.Trials, options, cancellation))
        {
            (sums ??= new SampledCumulants(prediction, batch)).Add(batch);
        }

        return sums!.Finish(options.Trials);
    }

    private void Add(float[][] batch)
    {
        double[] deviations = new double[centresMv.Length], powers = new double[centresMv.Length];
        foreach (float[] trace in batch)
        {
            TensorPrimitives.ConvertChecked<float, double>(trace, deviations);
            TensorPrimitives.Subtract(deviations, centresMv, deviations);
            deviations.CopyTo(powers, 0);
            foreach (double[] sums in powerSums)
            {
                TensorPrimitives.Add(sums, powers, sums);
                TensorPrimitives.Multiply(powers, deviations, powers);
            }

            foreach ((Autocovariance curve, (double[] products, double[] squares)) in prediction.Autocovariances.Zip(pairSums))
            {
                Span<double> pairs = powers.AsSpan(0, products.Length);
                TensorPrimitives.Multiply(deviations.AsSpan(curve.FirstIndex, pairs.Length), deviations[curve.FirstIndex], pairs);
                TensorPrimitives.Add(products, pairs, products);
                TensorPrimitives.MultiplyAdd(pairs, pairs, squares, squares);
            }
        }
    }

    private Prediction Finish(int trials)
    {
        prediction.Errors = [.. prediction.Columns.Select(column => new double[column.Length])];
        for (int index = 0; index < centresMv.Length; index++)
        {
            Fill(index, [1, .. powerSums.Select(sums => sums[index] / trials)], trials);
        }

        foreach ((Autocovariance curve, (double[] products, double[] squares)) in prediction.Autocovariances.Zip(pairSums))
        {
            double Offset(int lag) => powerSums[0][curve.FirstIndex + lag] / trials;
            curve.ReferenceVarianceMv2 = prediction.VarianceMv2[curve.FirstIndex];
            curve.SamplingErrorMv2 = new double[products.Length];
            for (int lag = 0; lag < products.Length; lag++)
            {
                double mean = products[lag] / trials;
                curve.CovarianceMv2[lag] = mean - Offset(0) * Offset(lag);
                curve.SamplingErrorMv2[lag] = Math.Sqrt(Math.Max(0, squares[lag] / trials - mean * mean) / trials);
            }
        }

        return prediction.Finish();
    }

    /// <summary>
    /// With M(t) the moment generating function, one trial x moves cumulant n by the nth derivative at 0 of exp(t x)/M(t), a
    /// polynomial in x. Its mean square over the number of trials is the squared error.
    /// </summary>
    private void Fill(int index, double[] moments, int trials)
    {
        double[] cumulants = new double[prediction.Order + 1], reciprocal = [1, .. new double[prediction.Order]];
        for (int n = 1; n <= prediction.Order; n++)
        {
            cumulants[n] = moments[n];
            for (int i = 0; i < n; i++)
            {
                cumulants[n] -= i == 0 ? 0 : SpecialFunctions.Binomial(n - 1, i - 1) * cumulants[i] * moments[n - i];
                reciprocal[n] -= SpecialFunctions.Binomial(n, i) * reciprocal[i] * moments[n - i];
            }

            double[] influence = [.. Enumerable.Range(0, n + 1).Select(i => SpecialFunctions.Binomial(n, i) * reciprocal[n - i])];
            double square =
                influence.Select((factor, i) => factor * FixedOrder.Dot(influence, moments.AsSpan(i, n + 1))).Sum();
            prediction.Columns[n - 1][index] = cumulants[n] + (n == 1 ? centresMv[index] : 0);
            prediction.Errors![n - 1][index] = Math.Sqrt(Math.Max(0, square) / trials);
        }
    }
}
