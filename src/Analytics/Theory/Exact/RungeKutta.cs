using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Row = System.Runtime.Intrinsics.Vector512<double>;

namespace RecordingPipeline.Analytics.Theory.Exact;

/// <summary>The classical fourth-order method, with its third-order interpolant for the values at s = 0.</summary>
internal sealed class RungeKutta(CumulantEquations equations, int fields)
{
    private readonly Field[] trial = Field.Allocate(fields, equations.Size);
    private readonly Field[][] stages = [.. Enumerable.Range(0, 4).Select(_ => Field.Allocate(fields, equations.Size))];
    private readonly Row[] cubics = new Row[4 * fields];
    private double lastStepMs;

    public Field[] State { get; } = Field.Allocate(fields, equations.Size);

    /// <param name="inputs">The inputs at the start, the middle and the end of the step.</param>
    /// <param name="live">How many of the fields to advance.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step(double stepMs, double[][] inputs, int live)
    {
        lastStepMs = stepMs;
        equations.Evaluate(State.AsSpan(0, live), inputs[0], stages[0]);
        for (int stage = 1; stage < 4; stage++)
        {
            Row advance = Vector512.Create(stage == 3 ? stepMs : stepMs / 2);
            for (int field = 0; field < live; field++)
            {
                Span<Row> target = trial[field].Rows, start = State[field].Rows, slope = stages[stage - 1][field].Rows;
                for (int term = 0; term < target.Length; term++)
                {
                    target[term] = Vector512.MultiplyAddEstimate(slope[term], advance, start[term]);
                }
            }

            equations.Evaluate(trial.AsSpan(0, live), inputs[(stage + 1) / 2], stages[stage]);
        }

        for (int field = 0; field < live; field++)
        {
            Finish(field, stepMs);
        }
    }

    /// <summary>A lane's value at s = 0, a fraction of the way through the last step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Within(int field, int lane, double fraction)
    {
        ReadOnlySpan<double> cubic = MemoryMarshal.Cast<Row, double>(cubics.AsSpan(4 * field, 4))[lane..];
        return cubic[0]
            + (cubic[Field.Lanes] + (cubic[2 * Field.Lanes] + cubic[3 * Field.Lanes] * fraction) * fraction) * fraction;
    }

    /// <summary>The interpolant over the last step of a weighted sum of the first field's terms, lowest power first.</summary>
    public void CubicOf(double[] weights, Row[] cubic)
    {
        Row Stage(int stage) => stages[stage][0].Weighted(weights);
        FillCubic(cubic, Row.Zero, Stage(0), Stage(1) + Stage(2), Stage(3), lastStepMs);
        cubic[0] = State[0].Weighted(weights) - cubic[1] - cubic[2] - cubic[3];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void FillCubic(Span<Row> cubic, Row start, Row first, Row middles, Row last, double stepMs)
    {
        cubic[0] = start;
        cubic[1] = first * stepMs;
        cubic[2] = (middles - first * 1.5 - last * 0.5) * stepMs;
        cubic[3] = (first - middles + last) * (stepMs * 2 / 3);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Finish(int field, double stepMs)
    {
        Span<Row> y = State[field].Rows, a = stages[0][field].Rows, b = stages[1][field].Rows;
        Span<Row> c = stages[2][field].Rows, d = stages[3][field].Rows;
        FillCubic(cubics.AsSpan(4 * field), y[0], a[0], b[0] + c[0], d[0], stepMs);

        // Terms that have died away are zeroed before they become subnormal, which would slow every operation on them.
        Row negligible = Vector512.Create(1e-120), sixth = Vector512.Create(stepMs / 6);
        for (int term = 0; term < y.Length; term++)
        {
            Row next = y[term] + (a[term] + (b[term] + c[term]) * 2 + d[term]) * sixth;
            y[term] = Vector512.AndNot(next, Vector512.LessThan(Vector512.Abs(next), negligible));
        }
    }
}
