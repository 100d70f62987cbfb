using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Stages.Passive;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Estimation;

/// <summary>
/// What the cell might be in place of the model: each value that the inversion uses, at both ends of its interval. An assumed
/// value gets the range that is usual for it, and a given one is taken as exact.
/// </summary>
internal static class ModelDoubts
{
    /// <summary>The baseline of a trace wanders by about this much.</summary>
    private const double AssumedRestMv = 1;

    /// <summary>Junction potentials and chloride differ by this much between common solutions.</summary>
    private const double AssumedReversalMv = 7;

    /// <summary>
    /// A real leak is not linear, and steps measure it near one level only. In the public step families the chord conductance
    /// changes by up to 2% per mV.
    /// </summary>
    private const double RectificationPerMv = 0.025;

    public static List<ModelAlternative> Of(StageInput input, MembraneResult? measured)
    {
        NeuronModel neuron = input.Neuron;
        Membrane cell = neuron.Membrane;
        NeuronModel With(Membrane membrane) => neuron with { Membrane = membrane };
        IEnumerable<double> Ends(string key, Func<double, double[]> ifAssumed) => input.Parameters.GetValueOrDefault(key) switch
        {
            { Low: { } low, High: { } high } => [low, high],
            { Origin: not Origin.Given } assumed => ifAssumed(assumed.Value),
            _ => [],
        };
        IEnumerable<double> PositiveEnds(string key, double assumedFactor) =>
            Ends(key, value => [value / assumedFactor, value * assumedFactor]).Where(end => end > 0);

        // A rest that was read from a held cell moves with the leak, since the held level is what is known.
        double heldPa = input.Parameters[ParameterKey.RestingPotential].Origin == Origin.Assumed
            ? input.Ensemble.Conditions[0].CurrentPa[0]
            : 0;
        Membrane WithLeak(double leakNs) => cell with
        {
            LeakConductanceNs = leakNs,
            RestingPotentialMv = cell.RestingPotentialMv + heldPa / cell.LeakConductanceNs - heldPa / leakNs,
        };

        List<NeuronModel> neurons =
        [
            .. PositiveEnds(ParameterKey.TimeConstant, ParameterDoubt.AssumedTimeConstant)
                .Select(endMs => With(cell with { TimeConstantMs = endMs })),
            .. PositiveEnds(ParameterKey.LeakConductance, ParameterDoubt.AssumedLeak).Select(endNs => With(WithLeak(endNs))),
            .. Ends(ParameterKey.RestingPotential, value => [value - AssumedRestMv, value + AssumedRestMv])
                .Select(endMv => With(cell with { RestingPotentialMv = endMv })),
            .. from synapse in neuron.Synapses
               from endMv in Ends(
                   ParameterKey.ReversalPotential(synapse.Name), own => [own - AssumedReversalMv, own + AssumedReversalMv])
               select neuron with
               {
                   Synapses = [.. neuron.Synapses.Select(one => one == synapse ? one with { ReversalPotentialMv = endMv } : one)],
               },
        ];
        List<ModelAlternative> alternatives = neurons.ConvertAll(other => new ModelAlternative(other));
        if (input.Parameters[ParameterKey.LeakConductance].Origin != Origin.Given)
        {
            double perMv = measured?.HoldingLine?.RectificationNsPerMv / cell.LeakConductanceNs ?? RectificationPerMv;
            double atMv = measured?.Measured?.HeldLevelMv ?? cell.RestingPotentialMv + heldPa / cell.LeakConductanceNs;
            var knownAtMv = measured is { Measured: null, HoldingLine: { } line } ? line.EndsMv : (atMv, atMv);
            alternatives.AddRange([new(neuron, 0, -perMv, knownAtMv), new(neuron, 0, perMv, knownAtMv)]);
        }

        // Steps fix the sum of the bridge error and the input resistance far better than either.
        if (measured is { IsBridgeCorrected: true })
        {
            alternatives.AddRange(
                from end in Ends(MembraneResult.BridgeErrorKey, _ => [])
                let moreMOhm = end - input.Parameters[MembraneResult.BridgeErrorKey].Value
                let resistanceMOhm = 1000 / cell.LeakConductanceNs - moreMOhm
                where resistanceMOhm > 0
                select new ModelAlternative(With(cell with { LeakConductanceNs = 1000 / resistanceMOhm }), moreMOhm));
        }

        return alternatives;
    }
}
