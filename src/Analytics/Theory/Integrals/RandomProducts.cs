using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Theory.Integrals;

/// <summary>
/// The paper's random product F = exp(-integral of Q / tau from z to t), for one z and t. An event at node x contributes
/// <see cref="Exposure"/>[x] to the exponent.
/// </summary>
/// <param name="Mean">The expectation of F.</param>
/// <param name="Leading">What multiplies every covariance of F: its mean, or in the expansion the deterministic F.</param>
/// <param name="Spread">In the expansion, the variance of the exponent.</param>
/// <param name="Term">What an event does to F, less 1: exactly, or in the expansion to first order.</param>
/// <param name="Weighted">The term times the expected events at each node.</param>
internal sealed record RandomProduct(
    double[] Exposure, double[] Term, double[] Weighted, double Mean, double Leading, double Spread);

/// <summary>
/// Means and covariances of random products over a Poisson process: exact, or by the central moments expansion.
/// </summary>
/// <param name="events">The expected number of events at each node, padded with zeros to whole vectors.</param>
internal sealed class RandomProducts(Synapse synapse, PredictionMethod method, double[] events)
{
    private readonly double squaredCv = synapse.AmplitudeCv * synapse.AmplitudeCv;
    private readonly double[] sizeMoments = [.. Enumerable.Range(0, 5).Select(synapse.Sizes.Moment)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public RandomProduct Of(double[] exposure)
    {
        double[] term = new double[events.Length], weighted = new double[events.Length];
        for (int node = 0; node < term.Length; node += Vector<double>.Count)
        {
            var exposed = new Vector<double>(exposure, node);
            (method == PredictionMethod.Quadrature ? Effect(exposed) : -exposed).CopyTo(term, node);
        }

        TensorPrimitives.Multiply(term, events, weighted);
        double leading = Math.Exp(FixedOrder.Sum<double>(weighted));
        double spread = method == PredictionMethod.Quadrature ? 0 : sizeMoments[2] * FixedOrder.Dot<double>(weighted, term);
        return new RandomProduct(exposure, term, weighted, leading * (1 + spread / 2), leading, spread);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Covariance(RandomProduct first, RandomProduct second)
    {
        if (method == PredictionMethod.Quadrature)
        {
            double shared =
                squaredCv == 0 ? FixedOrder.Dot<double>(first.Weighted, second.Term) : SharedByGammaEvents(first, second);
            return first.Mean * second.Mean * shared * Exponentials.MeanDecay(-shared);
        }

        double cross = sizeMoments[2] * FixedOrder.Dot<double>(first.Weighted, second.Term);
        return first.Leading * second.Leading * (method == PredictionMethod.Cme1
            ? cross
            : cross * (1 + (first.Spread + second.Spread + cross) / 2) + HigherCumulants(first, second));
    }

    /// <summary>
    /// The mean of exp(-size x exposure) over the sizes of events, less 1. A series keeps the digits of small values.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> Effect(Vector<double> exposure)
    {
        Vector<double> one = Vector<double>.One;
        Vector<double> exponent = squaredCv < 1e-9 ? exposure : Vector.Log(one + exposure * squaredCv) / squaredCv;
        Vector<double> series = -exposure * (one - exposure * ((1 + squaredCv) / 2) * (one - exposure * ((1 + 2 * squaredCv) / 3)
            * (one - exposure * ((1 + 3 * squaredCv) / 4))));
        Vector<long> isSmall = Vector.LessThan(Vector.Abs(exposure) * (1 + 4 * squaredCv), new Vector<double>(1e-3));
        return Vector.ConditionalSelect(isSmall, series, Vector.Exp(-exponent) - one);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double SharedByGammaEvents(RandomProduct first, RandomProduct second)
    {
        Vector<double> sum = Vector<double>.Zero;
        for (int node = 0; node < events.Length; node += Vector<double>.Count)
        {
            Vector<double> a = new(first.Exposure, node), b = new(second.Exposure, node);
            if (Vector.GreaterThanAny(Vector.Abs(a * b), Vector<double>.Zero))
            {
                sum += new Vector<double>(events, node)
                    * (Effect(a + b) - new Vector<double>(first.Term, node) - new Vector<double>(second.Term, node));
            }
        }

        return Vector.Sum(sum);
    }

    /// <summary>
    /// The third and fourth joint cumulants of the two exponents, with their weights in the second-order expansion.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double HigherCumulants(RandomProduct first, RandomProduct second)
    {
        Vector<double> sum = Vector<double>.Zero;
        double third = sizeMoments[3] / 2, fourth = sizeMoments[4] / 12;
        for (int node = 0; node < events.Length; node += Vector<double>.Count)
        {
            Vector<double> a = new(first.Exposure, node), b = new(second.Exposure, node);
            sum += new Vector<double>(events, node) * a * b * (((a * a + b * b) * 2 + a * b * 3) * fourth - (a + b) * third);
        }

        return Vector.Sum(sum);
    }
}
