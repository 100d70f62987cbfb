using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace RecordingPipeline.Analytics.Events.Search;

/// <summary>
/// The smooth course of a stretch that is neither events nor noise: the tails of earlier events, afterpotentials, charging and
/// sag, the run-up to a spike, and the response to a changing current. Each is a sum of exponentials, fitted in whitened noise.
/// </summary>
internal static class Relaxation
{
    // Steps of 2.5 between time constants follow any decaying exponential to a few parts in a thousand.
    private static readonly double[] TimeConstantsMs = [2, 5, 12, 30, 75, 190, 480];

    // The run-up to a spike, and the electrode, are not slower than the first few.
    private const int RunUpTerms = 4;

    // After this many time constants an exponential is spent.
    private const double Lifetime = 10;

    // Keeps nearly equal terms from cancelling each other with huge weights.
    private const double Ridge = 1e-7;

    public static float[] Fit(Stretch stretch, float[] valuesMv, WhiteningFilter filter, double membraneMs)
    {
        (int First, float[] Values)[] terms = [.. Terms(stretch, membraneMs)];
        float[][] whitened = Array.ConvertAll(terms, term => filter.OfTrace(term.Values));
        float[] target = filter.OfTrace(valuesMv);

        double Product(int first, ReadOnlySpan<float> values, int term)
        {
            int from = Math.Max(first, terms[term].First);
            int end = Math.Min(first + values.Length, terms[term].First + whitened[term].Length);
            double sum = 0;
            for (int bin = from; bin < end; bin++)
            {
                sum += (double)values[bin - first] * whitened[term][bin - terms[term].First];
            }

            return sum;
        }

        Matrix<double> normal = Matrix<double>.Build.Dense(terms.Length, terms.Length, (row, column) =>
            Product(terms[row].First, whitened[row], column) * (row == column ? 1 + Ridge : 1) + (row == column ? Ridge : 0));
        Vector<double> weights =
            normal.Cholesky().Solve(Vector<double>.Build.Dense(terms.Length, term => Product(0, target, term)));
        float[] trend = new float[valuesMv.Length];
        foreach (var ((first, values), weight) in terms.Zip(weights))
        {
            Span<float> part = trend.AsSpan(first, values.Length);
            TensorPrimitives.MultiplyAdd(values, (float)weight, part, part);
        }

        return trend;
    }

    private static IEnumerable<(int First, float[] Values)> Terms(Stretch stretch, double membraneMs)
    {
        var (count, binMs) = (stretch.Bins.Count, stretch.Bins.StepMs);
        float[] Decay(double timeConstantMs) =>
        [
            .. Enumerable.Range(0, (int)Math.Clamp(Lifetime * timeConstantMs / binMs, 1, count))
                .Select(bin => (float)Math.Exp(-bin * binMs / timeConstantMs)),
        ];

        double[] fitting = Array.FindAll(TimeConstantsMs, timeConstantMs => timeConstantMs < 2 * count * binMs);
        foreach (double timeConstantMs in stretch.FollowsDisturbance ? fitting : [membraneMs])
        {
            yield return (0, Decay(timeConstantMs));
        }

        foreach (float[] decay in fitting.Take(stretch.PrecedesDisturbance ? RunUpTerms : 0).Select(Decay))
        {
            Array.Reverse(decay);
            yield return (count - decay.Length, decay);
        }

        if (stretch.CurrentPa is { } currentPa)
        {
            foreach (double timeConstantMs in (double[])[0, binMs, .. fitting])
            {
                double response = 0, share = 1 - Math.Exp(-binMs / timeConstantMs);
                yield return (0, Array.ConvertAll(currentPa, value =>
                    (float)(response += share * (value - currentPa[0] - response))));
            }
        }
    }
}
