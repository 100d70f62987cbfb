using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Pipeline;

/// <summary>Fills in what nobody stated, and says so.</summary>
internal static class Assumptions
{
    /// <summary>Of the warning that lists what was assumed.</summary>
    public const string Code = "assumed_parameters";

    private const double LargestRestErrorMv = 1;
    private const string FromBaseline = " (the baseline of the traces, so steady input is not counted)";

    /// <summary>Takes a resting potential that is neither given nor measured from the traces. Null if it is either.</summary>
    public static ModelRevision? RestFromBaseline(Ensemble traces, ModelEstimate model)
    {
        if (model.Parameters[ParameterKey.RestingPotential].Origin != Origin.Assumed
            || BaselineMv(traces, model.Neuron) is not (var restMv and not double.NaN))
        {
            return null;
        }

        const string Note = "Taken from the baseline of the traces, so input that never pauses is not counted.";
        return new ModelRevision
        {
            Neuron = model.Neuron with { Membrane = model.Neuron.Membrane with { RestingPotentialMv = restMv } },
            Parameters = { [ParameterKey.RestingPotential] = new Parameter(restMv, "mV", Origin.Assumed) { Note = Note } },
        };
    }

    /// <summary>Comes after the stages, which may have fitted what was assumed at first.</summary>
    public static Analysis Declare(Analysis analysis) =>
        analysis with { Diagnostics = [.. OfAssumed(analysis), .. analysis.Diagnostics, .. OfShiftedRest(analysis)] };

    private static IEnumerable<Diagnostic> OfAssumed(Analysis analysis)
    {
        // Evoked amplitudes and release rest on none of these.
        if (analysis.Kind == RecordingKind.Evoked && analysis.Stages.All(stage => stage.Name != "invert"))
        {
            yield break;
        }

        // The peak follows from the quantal conductance, and would only repeat it.
        IEnumerable<string> peaks = analysis.Neuron.Synapses.Select(synapse => ParameterKey.PeakConductance(synapse.Name));
        string[] assumed =
        [
            .. analysis.Parameters
                .Where(entry => entry.Value.Origin == Origin.Assumed)
                .ExceptBy(peaks, entry => entry.Key)
                .Select(entry => $"{Words.Parameter(entry.Key)} {Words.Amount(entry.Value.Value, entry.Value.Unit)}"
                    + (entry.Key == ParameterKey.RestingPotential ? FromBaseline : "")),
        ];
        if (assumed.Length > 0)
        {
            yield return new Diagnostic(
                Code,
                Severity.Warning,
                $"ASSUMED, not measured: {Words.List(assumed, int.MaxValue)}. The results depend on these; give the values "
                + "that you know.");
        }
    }

    private static double BaselineMv(Ensemble traces, NeuronModel neuron) =>
        Baseline.RestingPotential(traces.Conditions[0], traces.Samples.StepMs, neuron);

    private static IEnumerable<Diagnostic> OfShiftedRest(Analysis analysis)
    {
        Parameter rest = analysis.Parameters[ParameterKey.RestingPotential];
        if (rest.Origin == Origin.Assumed)
        {
            yield break;
        }

        double baselineMv = BaselineMv(analysis.Ensemble, analysis.Neuron);
        double shiftMv = baselineMv - rest.Value;
        double heldMv = rest.Value + analysis.Ensemble.Conditions[0].CurrentPa[0] / analysis.Neuron.Membrane.LeakConductanceNs;
        if (Math.Abs(shiftMv) > LargestRestErrorMv
            && analysis.Neuron.Synapses.All(synapse => (synapse.ReversalPotentialMv - heldMv) * shiftMv < 0))
        {
            yield return new Diagnostic(
                "baseline_beyond_rest",
                Severity.Warning,
                $"The baseline of the traces, {Words.Mv(baselineMv)} without injected current, lies "
                + $"{(shiftMv < 0 ? "below" : "above")} the resting potential of {Words.Mv(rest.Value)}, where no synapse of "
                + "the model can bring it. Check the resting potential, the junction potential and the current.");
        }
    }
}
