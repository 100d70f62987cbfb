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
        List<(EventSizes, double[])> jumps = [];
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
            jumps.Add((model.Synapses[j].Sizes, zPerS));
        }

        EventStream[] streams = model.Streams();
        Sources = Field.Allocate(streams.Length, Space.Size);
        foreach ((Field source, EventStream stream) in Sources.Zip(streams))
        {
            FillSource(source, [.. stream.Targets.Select(j => jumps[j])], resolution);
        }

        MinusT = SparseMatrix.Sum(Space.Size, transport);
        D = SparseMatrix.Sum(Space.Size, total);
        DE = SparseMatrix.Sum(Space.Size, weighted);
    }

    public PolynomialSpace Space { get; }

    public SparseMatrix MinusT { get; }

    public SparseMatrix D { get; }

    public SparseMatrix DE { get; }

    /// <summary>For each stream of events, the product of L over the types that it reaches, less 1, in lane 0.</summary>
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

    /// <param name="jumps">For each type that the events reach, its sizes and the z that a unit of each variable gives.</param>
    private void FillSource(Field source, (EventSizes Sizes, double[] ZPerS)[] jumps, Resolution resolution)
    {
        // Terms far outnumber the different values of z, and a table's transform is a long sum.
        Func<double, double>[] transforms = [.. jumps.Select(jump => Remembered<double>(jump.Sizes.LaplaceLessOne))];
        Func<int, double>[] moments = [.. jumps.Select(jump => Remembered<int>(jump.Sizes.Moment))];
        for (int term = 1; term < Space.Size; term++)
        {
            double value = resolution.IsTaylor ? 1 : 0;
            foreach ((int target, (_, double[] zPerS)) in jumps.Index())
            {
                value = resolution.IsTaylor
                    ? value * TaylorCoefficient(resolution.Terms[term], zPerS, moments[target])
                    : value + (1 + value) * transforms[target](zPerS.Select((z, axis) => z * Space.Node(term, axis)).Sum());
            }

            source.Values[term * Field.Lanes] = value;
        }

        Space.ToCoefficients(source, source);

        // Whatever is left on the terms of variables that L does not depend on is no part of it.
        for (int term = 0; term < Space.Size; term++)
        {
            if (resolution.Terms[term].Where((degree, axis) => degree > 0 && jumps.All(jump => jump.ZPerS[axis] == 0)).Any())
            {
                source.Values[term * Field.Lanes] = 0;
            }
        }
    }

    private static Func<T, double> Remembered<T>(Func<T, double> function)
        where T : notnull
    {
        Dictionary<T, double> known = [];
        return argument => known.TryGetValue(argument, out double value) ? value : known[argument] = function(argument);
    }

    /// <summary>Of one type's L, in the variables that it depends on.</summary>
    private double TaylorCoefficient(byte[] degrees, double[] zPerS, Func<int, double> moment)
    {
        (double coefficient, int order) = (1, 0);
        for (int axis = 0; axis < degrees.Length; axis++)
        {
            for (int degree = 1; degree <= degrees[axis] && zPerS[axis] != 0; degree++, order++)
            {
                coefficient *= -zPerS[axis] * Space.Unit(axis) / degree;
            }
        }

        return coefficient * moment(order);
    }
}
