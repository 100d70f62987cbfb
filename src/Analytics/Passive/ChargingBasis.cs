using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Passive;

/// <summary>
/// A probe's responses through a ladder of time constants. Any other time constant is a cubic interpolation between four rungs,
/// good to 1 part in 10,000, so a fit needs only the rungs' inner products and never returns to the samples.
/// </summary>
internal sealed class ChargingBasis
{
    public const int RungsPerOctave = 3;

    private readonly double[][] nuisances;
    private readonly double[][] columns;

    public ChargingBasis(Probe probe, double fastestMs, double slowestMs)
    {
        FastestMs = fastestMs;
        Top = Math.Max(1, RungsPerOctave * Math.Log2(slowestMs / fastestMs));
        nuisances = [.. probe.Nuisances().Select(probe.Transform)];
        IEnumerable<double> timeConstants = Enumerable.Range(-1, (int)Top + 4).Select(rung => TimeConstantAt(rung));
        columns = [.. timeConstants.Prepend(0).Select(tau => probe.Transform(probe.Charging(tau))), probe.Coefficients];
    }

    public double FastestMs { get; }

    /// <summary>The position on the ladder of the slowest time constant. That of the fastest is 0.</summary>
    public double Top { get; }

    public static Blend Bridge => new(0, [1]);

    public Blend Data => new(columns.Length - 1, [1]);

    public double TimeConstantAt(double position) => FastestMs * Math.Pow(2, position / RungsPerOctave);

    /// <summary>The response at a position, by Lagrange's formula.</summary>
    public static Blend At(double position)
    {
        double x = position - (int)position;
        return new Blend(
            (int)position + 1,
            [-x * (x - 1) * (x - 2) / 6, (x * x - 1) * (x - 2) / 2, -x * (x + 1) * (x - 2) / 2, x * (x * x - 1) / 6]);
    }

    /// <summary>The derivative of that response by the logarithm of its time constant.</summary>
    public static Blend SlopeAt(double position)
    {
        double x = position - (int)position;
        double[] slopes =
            [-(3 * x * x - 6 * x + 2) / 6, (3 * x * x - 4 * x - 1) / 2, -(3 * x * x - 2 * x - 2) / 2, (3 * x * x - 1) / 6];
        return new Blend((int)position + 1, Array.ConvertAll(slopes, slope => slope * RungsPerOctave / Math.Log(2)));
    }

    /// <summary>Divides every coefficient by the SD of its noise, and projects the nuisances out (Gram-Schmidt).</summary>
    public WhitenedBasis Whiten(double[] noiseVariances)
    {
        double[] weights = Array.ConvertAll(noiseVariances, variance => 1 / Math.Sqrt(variance));
        List<double[]> orthonormal = [];
        double[] Reduce(double[] column)
        {
            var reduced = new double[column.Length];
            TensorPrimitives.Multiply(column, weights, reduced);
            foreach (double[] unit in orthonormal)
            {
                TensorPrimitives.MultiplyAdd(unit, -FixedOrder.Dot<double>(unit, reduced), reduced, reduced);
            }

            return reduced;
        }

        foreach (double[] nuisance in nuisances)
        {
            double[] reduced = Reduce(nuisance);
            TensorPrimitives.Divide(reduced, FixedOrder.Norm<double>(reduced), reduced);
            orthonormal.Add(reduced);
        }

        return new WhitenedBasis(Array.ConvertAll(columns, Reduce), orthonormal);
    }
}

/// <summary>A weighted sum of neighbouring columns of a basis.</summary>
internal readonly record struct Blend(int First, double[] Weights);

/// <summary>The columns of a <see cref="ChargingBasis"/> in units of the noise, free of the orthonormal nuisances.</summary>
internal sealed class WhitenedBasis(double[][] columns, IReadOnlyList<double[]> nuisances)
{
    private readonly double[][] products =
        Array.ConvertAll(columns, one => Array.ConvertAll(columns, other => FixedOrder.Dot<double>(one, other)));

    public IReadOnlyList<double[]> Nuisances => nuisances;

    public double Product(Blend one, Blend other)
    {
        double sum = 0;
        for (int i = 0; i < one.Weights.Length; i++)
        {
            for (int j = 0; j < other.Weights.Length; j++)
            {
                sum += one.Weights[i] * other.Weights[j] * products[one.First + i][other.First + j];
            }
        }

        return sum;
    }

    public double[] Column(Blend blend)
    {
        var column = new double[columns[0].Length];
        foreach ((int index, double weight) in blend.Weights.Index())
        {
            TensorPrimitives.MultiplyAdd(columns[blend.First + index], weight, column, column);
        }

        return column;
    }
}
