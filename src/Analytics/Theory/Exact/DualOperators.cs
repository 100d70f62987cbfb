using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Theory.Exact;

/// <summary>
/// A model's operators on polynomials of the dual variables, named as in docs/theory.md. Potentials count from rest.
/// </summary>
internal sealed class DualOperators
{
    public DualOperators(NeuronModel model, Resolution resolution)
    {
        IReadOnlyList<LinearKernel> kernels = resolution.Kernels;
        Space = new PolynomialSpace(
            resolution.Terms,
            [.. model.Synapses.SelectMany((synapse, j) => Ranges(model, synapse, kernels[j], resolution.Order))],
            resolution.IsTaylor);
        List<(double, SparseMatrix?, SparseMatrix)> transport = [], total = [], weighted = [];
        Sources = Field.Allocate(kernels.Count, Space.Size);
        for (int j = 0, first = 0; j < kernels.Count; first += kernels[j++].States.Count)
        {
            IReadOnlyList<KernelState> states = kernels[j].States;
            double drivingMv = model.Synapses[j].ReversalPotentialMv - model.Membrane.RestingPotentialMv;
            SparseMatrix[] variables = [.. Enumerable.Range(first, states.Count).Select(Space.TimesVariable)];
            for (int k = 0; k < states.Count; k++)
            {
                SparseMatrix derivative = Space.Derivative(first + k);
                transport.AddRange(
                    states[k].CouplingPerMs.Select((rate, other) => (rate, (SparseMatrix?)variables[other], derivative)));
                total.Add((states[k].Drive, null, derivative));
                weighted.Add((states[k].Drive * drivingMv, null, derivative));
            }

            double[] zPerS = new double[resolution.Terms[0].Length];
            double size = model.Synapses[j].QuantalConductanceNs / model.Membrane.LeakConductanceNs;
            states.Select(state => size * state.Jump).ToArray().CopyTo(zPerS, first);
            FillSource(Sources[j], zPerS, model.Synapses[j].Sizes, resolution);
        }

        MinusT = SparseMatrix.Sum(Space.Size, transport);
        D = SparseMatrix.Sum(Space.Size, total);
        DE = SparseMatrix.Sum(Space.Size, weighted);
    }

    public PolynomialSpace Space { get; }

    public SparseMatrix MinusT { get; }

    public SparseMatrix D { get; }

    public SparseMatrix DE { get; }

    /// <summary>L - 1 for each synapse, in lane 0.</summary>
    public Field[] Sources { get; }

    /// <summary>About how many vector operations one field's rate of change takes.</summary>
    public double Work =>
        MinusT.Entries + D.Entries + DE.Entries + 3.0 * Space.TransformEntries + 15.0 * Space.Size + 5.0 * Space.Products.Length;

    private static IEnumerable<(double Low, double High)> Ranges(
        NeuronModel model, Synapse synapse, LinearKernel kernel, int order)
    {
        double scale = order / model.Membrane.TimeConstantMs;

        // Corners of a table's box have a negative z, which is never reached and where L soon becomes huge or infinite.
        double lowestZ = scale * synapse.QuantalConductanceNs / model.Membrane.LeakConductanceNs
            * kernel.States.Sum(state => Math.Min(state.Jump * state.LowMs, state.Jump * state.HighMs));
        double kept = Math.Min(1, 0.5 / (Math.Abs(lowestZ) * (0.5 + synapse.AmplitudeCv * synapse.AmplitudeCv)));
        return kernel.States.Select(state => state.Jump >= 0
            ? (scale * state.LowMs * kept, scale * state.HighMs)
            : (scale * state.LowMs, scale * state.HighMs * kept));
    }

    private void FillSource(Field source, double[] zPerS, EventSizes sizes, Resolution resolution)
    {
        for (int term = 1; term < Space.Size; term++)
        {
            source.Values[term * Field.Lanes] = resolution.IsTaylor
                ? TaylorCoefficient(resolution.Terms[term], zPerS, sizes)
                : sizes.LaplaceLessOne(zPerS.Select((factor, axis) => factor * Space.Node(term, axis)).Sum());
        }

        Space.ToCoefficients(source, source);

        // Whatever the transform left on the terms of variables that L does not depend on is rounding error.
        for (int term = 0; term < Space.Size; term++)
        {
            if (resolution.Terms[term].Where((degree, axis) => degree > 0 && zPerS[axis] == 0).Any())
            {
                source.Values[term * Field.Lanes] = 0;
            }
        }
    }

    private double TaylorCoefficient(byte[] degrees, double[] zPerS, EventSizes sizes)
    {
        double coefficient = sizes.Moment(degrees.Sum(degree => degree));
        for (int axis = 0; axis < degrees.Length; axis++)
        {
            for (int degree = 1; degree <= degrees[axis]; degree++)
            {
                coefficient *= -zPerS[axis] * Space.Unit(axis) / degree;
            }
        }

        return coefficient;
    }
}
