using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Passive;

/// <summary>Tells the leak from the synaptic conductance that a measurement of the membrane includes.</summary>
internal static class SteadyInput
{
    /// <summary>A smaller share moves Vm by less than rest wanders.</summary>
    private const double LeastShare = 0.01;

    /// <summary>A cell that sits more than halfway to the reversal potential was given a wrong rest.</summary>
    private const double MostShare = 0.5;

    /// <summary>
    /// The leak's part of the whole conductance, if excitation holds Vm at a level above rest: (E_s - V) / (E_s - E_l).
    /// Inhibition as well would make it smaller, and Vm cannot show that.
    /// </summary>
    public static double LeakShare(NeuronModel neuron, double levelMv)
    {
        double restMv = neuron.Membrane.RestingPotentialMv;
        double reversalMv = neuron.Synapses.Max(synapse => synapse.ReversalPotentialMv);
        double share = (levelMv - restMv) / (reversalMv - restMv);
        return reversalMv > restMv && share is > LeastShare and < MostShare ? 1 - share : 1;
    }
}
