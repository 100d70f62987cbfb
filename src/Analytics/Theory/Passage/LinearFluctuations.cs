using System.Runtime.CompilerServices;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Theory.Exact;

namespace RecordingPipeline.Analytics.Theory.Passage;

/// <summary>
/// The fluctuations of V and of the kernels' variables, linearised about the exact means: dx/dt = A x + noise. They say how V and
/// its slope at one time go with those at another. Variable 0 is V, and matrices are stored by rows.
/// </summary>
internal sealed class LinearFluctuations
{
    private readonly NeuronModel model;
    private readonly Forcing[] forcings;
    private readonly int size;
    private readonly double[] dynamics;

    // For each variable, its synapse, its share in that synapse's conductance, and what a mean event adds to it.
    private readonly (int Synapse, double Drive, double Jump)[] variables;

    // For each stream of events, the mean outer product of one event's jumps.
    private readonly double[][] jumpProducts;
    private double[] covariance;
    private double[] propagator;

    public LinearFluctuations(
        NeuronModel model, IReadOnlyList<LinearKernel> kernels, double startMs, InitialState start, RiceSeries first)
    {
        (this.model, forcings) = (model, Forcing.Of(model, kernels, startMs, start));
        variables = [(-1, 0, 0), .. kernels.SelectMany((kernel, j) => kernel.States.Select(state =>
            (j, state.Drive, state.Jump * model.Synapses[j].QuantalConductanceNs / model.Membrane.LeakConductanceNs)))];
        size = variables.Length;
        (dynamics, covariance, propagator) = (new double[size * size], new double[size * size], new double[size * size]);
        for (int j = 0, offset = 1; j < kernels.Count; offset += kernels[j++].States.Count)
        {
            // A kernel's own variables move by the transpose of what moves their duals.
            foreach ((int dual, KernelState state) in kernels[j].States.Index())
            {
                foreach ((int other, double ratePerMs) in state.CouplingPerMs.Index())
                {
                    dynamics[(offset + other) * size + offset + dual] = ratePerMs;
                }
            }
        }

        jumpProducts = [.. model.Streams().Select(stream => variables.SelectMany(row => variables.Select(column =>
            !stream.Targets.Contains(row.Synapse) || !stream.Targets.Contains(column.Synapse) ? 0
            : row.Jump * column.Jump * (row.Synapse == column.Synapse ? model.Synapses[row.Synapse].Sizes.Moment(2) : 1)))
            .ToArray())];
        double memoryMs = 10 * model.Membrane.TimeConstantMs + model.Synapses.Max(synapse => synapse.Kernel.LengthMs);
        Advance(startMs - memoryMs, startMs, first);
    }

    /// <summary>Moves on to a later time, with the means of that time.</summary>
    public void Advance(double fromMs, double toMs, RiceSeries means)
    {
        (double tauMs, double restMv, _) = model.Membrane;
        dynamics[0] = -(1 + Math.Max(0, means.MeanConductance)) / tauMs;
        for (int i = 1; i < size; i++)
        {
            dynamics[i] =
                variables[i].Drive * (model.Synapses[variables[i].Synapse].ReversalPotentialMv - restMv - means.MeanMv) / tauMs;
        }

        // Scaling and squaring: a short step by its Taylor series and the midpoint rule, then doubled.
        double fastestPerMs = Enumerable.Range(0, size).Max(i => Math.Abs(dynamics[i * size + i]));
        int doublings = (int)Math.Max(3, Math.Ceiling(Math.Log2(16 * fastestPerMs * (toMs - fromMs))));
        double shortMs = Math.ScaleB(toMs - fromMs, -doublings);
        double[] noise = new double[size * size], half = Exponential(shortMs / 2);
        foreach ((Forcing forcing, double[] product) in forcings.Zip(jumpProducts))
        {
            double events = shortMs * forcing.MeanOver(fromMs, toMs);
            noise = Plus(noise, product, events);
        }

        (noise, propagator) = (Carried(half, noise), Times(half, half));
        for (int doubling = 0; doubling < doublings; doubling++)
        {
            (noise, propagator) = (Plus(noise, Carried(propagator, noise)), Times(propagator, propagator));
        }

        covariance = Plus(noise, Carried(propagator, covariance));
    }

    /// <summary>
    /// Weights on the variables that give V and the part of its slope uncorrelated with V, both of variance 1. Null while nothing
    /// fluctuates.
    /// </summary>
    public (double[] Level, double[] Slope)? Readouts()
    {
        double[] level = new double[size], slope = dynamics[..size];
        level[0] = 1 / Math.Sqrt(covariance[0]);
        slope[0] -= Dot(slope, covariance) / covariance[0];
        double sd = Math.Sqrt(Dot(slope, CovarianceWith(slope)));
        return double.IsFinite(level[0]) && sd > 0 ? (level, Array.ConvertAll(slope, weight => weight / sd)) : null;
    }

    /// <summary>Of each variable now with a readout now.</summary>
    public double[] CovarianceWith(double[] readout)
    {
        double[] result = [.. readout];
        Apply(covariance, result);
        return result;
    }

    /// <summary>Brings the variables' covariances with something earlier through the last <see cref="Advance"/>.</summary>
    public void Carry(double[] covariances) => Apply(propagator, covariances);

    /// <summary>Over the length of the first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        double sum = 0;
        for (int i = 0; i < first.Length; i++)
        {
            sum += first[i] * second[i];
        }

        return sum;
    }

    private static double[] Plus(double[] first, double[] second, double factor = 1)
    {
        double[] sum = new double[first.Length];
        for (int i = 0; i < sum.Length; i++)
        {
            sum[i] = first[i] + factor * second[i];
        }

        return sum;
    }

    private void Apply(double[] matrix, double[] vector)
    {
        Span<double> before = stackalloc double[size];
        vector.CopyTo(before);
        for (int row = 0; row < size; row++)
        {
            vector[row] = Dot(before, matrix.AsSpan(row * size));
        }
    }

    private double[] Exponential(double stepMs)
    {
        double[] identity = new double[size * size];
        for (int i = 0; i < size; i++)
        {
            identity[i * size + i] = 1;
        }

        return Plus(identity, Times(dynamics, Plus(identity, Times(dynamics, Plus(identity, dynamics, stepMs / 3)), stepMs / 2)),
            stepMs);
    }

    private double[] Carried(double[] by, double[] matrix) => Times(Times(by, matrix), by, isTransposed: true);

    private double[] Times(double[] left, double[] right, bool isTransposed = false)
    {
        double[] product = new double[size * size];
        (int down, int across) = isTransposed ? (1, size) : (size, 1);
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column < size; column++)
            {
                double sum = 0;
                for (int i = 0; i < size; i++)
                {
                    sum += left[row * size + i] * right[i * down + column * across];
                }

                product[row * size + column] = sum;
            }
        }

        return product;
    }
}
