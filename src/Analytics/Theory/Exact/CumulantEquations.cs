using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MathNet.Numerics;
using Row = System.Runtime.Intrinsics.Vector512<double>;

namespace RecordingPipeline.Analytics.Theory.Exact;

/// <summary>
/// The rates of change of the tilted cumulants, as derived in docs/theory.md. Lane n of the first field of a state is k_n. Each
/// further pair of fields is c_0 and c_1, with a lane for each reference time. Linear terms are exact on the coefficients, and
/// products are taken between values.
/// </summary>
internal sealed class CumulantEquations
{
    private readonly DualOperators operators;
    private readonly double perTau;
    private readonly Row orderPerTau;
    private readonly Row[] binomials;
    private readonly Field derivative, weighted, values, derivativeValues, products, otherValues;

    public CumulantEquations(DualOperators operators, int order, double timeConstantMs)
    {
        Row ByLane(Func<int, double> value) =>
            Vector512.Create([.. Enumerable.Range(0, Field.Lanes).Select(n => n <= order ? value(n) : 0)]);
        this.operators = operators;
        perTau = 1 / timeConstantMs;
        orderPerTau = ByLane(n => n * perTau);
        binomials = [.. Enumerable.Range(0, order).Select(i => ByLane(n => SpecialFunctions.Binomial(n - 1, i)))];
        Field[] scratch = Field.Allocate(6, Size);
        (derivative, weighted, values, derivativeValues, products, otherValues) =
            (scratch[0], scratch[1], scratch[2], scratch[3], scratch[4], scratch[5]);
    }

    public int Size => operators.Space.Size;

    public int Inputs => operators.Sources.Length + 1;

    /// <param name="inputs">Each stream's rate per ms, then I/g_l in mV.</param>
    public void Evaluate(ReadOnlySpan<Field> state, ReadOnlySpan<double> inputs, ReadOnlySpan<Field> change)
    {
        Cumulants(state[0], inputs, change[0]);
        for (int pair = 1; pair < state.Length; pair += 2)
        {
            Covariances(state[pair], state[pair + 1], change[pair], change[pair + 1]);
        }
    }

    /// <summary>The equations of c_0 and c_1, with the k_0 and k_1 of the last call of <see cref="Evaluate"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Covariances(Field c0, Field c1, Field change0, Field change1)
    {
        operators.D.Apply(c0, derivative);
        operators.Space.ToValues(derivative, otherValues);
        operators.Space.ToValues(c1, weighted);
        Span<Row> product = products.Rows, change = change1.Rows;
        ReadOnlySpan<Row> dc0Values = otherValues.Rows, c1Values = weighted.Rows;
        ReadOnlySpan<double> k = values.Values, dk = derivativeValues.Values;
        product.Clear();
        foreach ((int target, int left, int right) in operators.Space.Products)
        {
            product[target] += c1Values[left] * dk[right * Field.Lanes] + dc0Values[left] * k[right * Field.Lanes + 1];
        }

        operators.Space.ToCoefficients(products, products);
        operators.D.Apply(c1, derivative);
        operators.DE.Apply(c0, weighted);
        operators.MinusT.Apply(c0, change0);
        operators.MinusT.Apply(c1, change1);
        ReadOnlySpan<Row> own = c1.Rows, slope = derivative.Rows, pull = weighted.Rows;
        for (int term = 0; term < change.Length; term++)
        {
            change[term] += (slope[term] + product[term] - own[term] - pull[term]) * perTau;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Cumulants(Field state, ReadOnlySpan<double> inputs, Field result)
    {
        operators.D.Apply(state, derivative);
        operators.DE.Apply(state, weighted);
        operators.Space.ToValues(state, values);
        operators.Space.ToValues(derivative, derivativeValues);
        operators.MinusT.Apply(state, result);
        Span<Row> product = products.Rows, change = result.Rows;
        ReadOnlySpan<double> k = values.Values;
        product.Clear();
        for (int i = 0; i < binomials.Length; i++)
        {
            ReadOnlySpan<Row> lower = derivativeValues.Shifted(i + 1);
            Row binomial = binomials[i];
            foreach ((int target, int left, int right) in operators.Space.Products)
            {
                product[target] =
                    Vector512.MultiplyAddEstimate(binomial * k[left * Field.Lanes + i + 1], lower[right], product[target]);
            }
        }

        operators.Space.ToCoefficients(products, products);
        ReadOnlySpan<Row> own = state.Rows, slope = derivative.Rows, pull = weighted.Shifted(1);
        Row factor = orderPerTau;
        for (int term = 0; term < change.Length; term++)
        {
            change[term] += (slope[term] + product[term] - own[term] - pull[term]) * factor;
        }

        for (int stream = 0; stream < operators.Sources.Length; stream++)
        {
            ReadOnlySpan<Row> source = operators.Sources[stream].Rows;
            Row rate = Vector512.Create(inputs[stream]);
            for (int term = 0; term < change.Length; term++)
            {
                change[term] = Vector512.MultiplyAddEstimate(source[term], rate, change[term]);
            }
        }

        change[0] += Vector512.Create(0, inputs[^1] * perTau, 0, 0, 0, 0, 0, 0);
    }
}
