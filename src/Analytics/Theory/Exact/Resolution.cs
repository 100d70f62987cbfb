using MathNet.Numerics;
using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Theory.Exact;

/// <summary>
/// The polynomial terms that a tolerance calls for. Each further level aims at an error 16 times smaller, as halving the step
/// does. The rules were fitted to converged solutions; the solver checks them by comparing levels.
/// </summary>
internal sealed class Resolution
{
    private const int HighestDegree = 60;

    private readonly int[] degrees;
    private readonly double termsAim;
    private readonly double leastWeight;
    private readonly List<byte[]> terms = [];
    private readonly (int Synapse, KernelState State)[] axes;

    public Resolution(NeuronModel model, TimeGrid times, PredictionOptions options, int level)
    {
        ActiveMs = FindActiveMs(model, times, options.Start);
        Kernels = [.. model.Synapses.Select(synapse =>
            LinearKernel.Of(synapse.Kernel, options.ResolvedTolerance, mayDelay: model.RatesHzOf(synapse).Length == 1))];
        Tolerance = Math.Max(options.ResolvedTolerance, Kernels.Max(kernel => kernel.Misfit));
        Order = options.ResolvedOrder;
        HasTable = model.Synapses.Any(synapse => synapse.Kernel.Shape == KernelShape.Table);

        // A checked run starts boldly, since one level too many at the coarse end costs little.
        (termsAim, StepAim) =
            options.EstimateError ? (ExactSolver.GainPerLevel * Tolerance, 64 * Tolerance) : (Tolerance, Tolerance);
        double roundingLimit =
            Math.Pow(1e-14 / Tolerance * Math.Pow(16 * SpecialFunctions.Factorial(Order), 2), 1.0 / Math.Max(1, Order - 1));

        // The deterministic solution is the Taylor series cut after the mean conductances.
        bool isDeterministic = options.Method == PredictionMethod.Deterministic;
        bool IsSilent(Synapse synapse) => model.RatesHzOf(synapse).All(rate => rate.IsZero);
        IsTaylor = isDeterministic
            || model.Synapses.All(synapse => IsSilent(synapse) || Reach(model, synapse) < Math.Min(1, roundingLimit));
        degrees =
            [.. model.Synapses.Select(synapse => IsSilent(synapse) ? 0 : isDeterministic ? 1 : Degree(model, synapse, level))];
        leastWeight = isDeterministic ? 0 : 0.02 * Tolerance / Math.Pow(4, level);
        axes = [.. Kernels.SelectMany((kernel, synapse) => kernel.States.Select(state => (synapse, state)))];
        AddTerms(new byte[axes.Length], 0, 1 + 1e-9, 1);
        FastestPerMs = terms.Max(term => axes.Select((axis, index) => term[index] * axis.State.SpeedPerMs).Sum());
    }

    public IReadOnlyList<LinearKernel> Kernels { get; }

    /// <summary>The one asked for, unless a table kernel's misfit makes that pointless.</summary>
    public double Tolerance { get; }

    public int Order { get; }

    public bool HasTable { get; }

    /// <summary>
    /// How long before the end the first event can come, to a factor of 2; infinite if that is more than half the slowest decay.
    /// In so brief a time all events act as small ones, and the cumulants grow as high powers of time.
    /// </summary>
    public double ActiveMs { get; }

    /// <summary>The error that the coarsest level's steps aim at.</summary>
    public double StepAim { get; }

    /// <summary>Small events get a Taylor series, since high differences between close nodes would be lost to rounding.</summary>
    public bool IsTaylor { get; }

    /// <summary>The degree on each axis, for each term.</summary>
    public IReadOnlyList<byte[]> Terms => terms;

    /// <summary>The fastest decay that the kernels give any term.</summary>
    public double FastestPerMs { get; }

    // Merely building the operators for more terms in a table's many variables takes many seconds.
    private int MostTerms => HasTable ? 20_000 : 100_000;

    public static AnalysisException TooCostly(string why) => new(
        $"The exact prediction would be too costly: {why}.",
        "Loosen the tolerance, lower the order, use fewer synapses, or check the model's units. "
        + "Simulation (--method simulation) has no such limit.");

    /// <summary>
    /// One event's area over the membrane's capacitance: the fraction of the driving force that a small event covers.
    /// </summary>
    public static double EventSize(NeuronModel model, Synapse synapse) =>
        synapse.QuantalConductanceNs * synapse.Kernel.DecayMs
            / (model.Membrane.LeakConductanceNs * model.Membrane.TimeConstantMs);

    /// <summary>The range of z that the orders need, stretched for the large events that a spread of sizes brings.</summary>
    public double Reach(NeuronModel model, Synapse synapse) =>
        Order * EventSize(model, synapse) * synapse.Sizes.TailSize * Math.Min(1, ActiveMs / synapse.Kernel.DecayMs);

    private static double FindActiveMs(NeuronModel model, TimeGrid times, InitialState start)
    {
        EventStream[] streams = model.Streams();
        if (start == InitialState.Stationary && streams.Any(stream => stream.RateHz.At(times.StartMs) > 0))
        {
            return double.PositiveInfinity;
        }

        double slowestMs = model.Synapses.Max(synapse => synapse.Kernel.DecayMs), spanMs = slowestMs;
        bool IsQuietUntil(double timeMs) =>
            timeMs <= times.StartMs || streams.All(stream => stream.RateHz.Range(times.StartMs, timeMs).High == 0);
        while (spanMs > 1e-3 * slowestMs && IsQuietUntil(times.EndMs - spanMs / 2))
        {
            spanMs /= 2;
        }

        return spanMs < slowestMs ? spanMs : double.PositiveInfinity;
    }

    private int Degree(NeuronModel model, Synapse synapse, int level)
    {
        double z = Reach(model, synapse);
        double gainPerDegree = IsTaylor ? Math.Log(1 + 3 / z) : Math.Max(Math.Log(1 + 12 / z), 2.5 / Math.Sqrt(z + 10));
        double degree = Order - 1 + Math.Max(1, Math.Ceiling(Math.Log(3 / termsAim) / gainPerDegree))
            + level * Math.Max(1, Math.Round(Math.Log(16) / gainPerDegree));
        return degree <= HighestDegree
            ? (int)degree
            : throw TooCostly($"the events of synapse '{synapse.Name}' are too large or too varied");
    }

    private void AddTerms(byte[] term, int axis, double room, double weight)
    {
        if (axis == axes.Length)
        {
            terms.Add(terms.Count < MostTerms ? [.. term] : throw TooCostly($"it needs more than {MostTerms} polynomial terms"));
            return;
        }

        for (term[axis] = 0; room >= 0 && weight >= leastWeight; term[axis]++)
        {
            AddTerms(term, axis + 1, room, weight);
            room -= 1.0 / degrees[axes[axis].Synapse];
            weight *= Math.Max(axes[axis].State.Weight, 2 * leastWeight);
        }
    }
}
