using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Pipeline;

/// <summary>Fills in what nobody stated, and says so.</summary>
internal static class Assumptions
{
    /// <summary>Of the warning or the note that lists what was assumed.</summary>
    public const string Code = "assumed_parameters";

    private const double LargestRestErrorMv = 1;
    private const string FromBaseline = " (the baseline of the traces, so steady input is not counted)";

    /// <summary>Takes a resting potential that is neither given nor measured from the traces. Null if it is either.</summary>
    public static ModelRevision? RestFromBaseline(Ensemble traces, ModelEstimate model)
    {
        if (model.Parameters[ParameterKey.RestingPotential].Origin != Origin.Assumed
            || Baseline.RestingPotential(traces.Conditions[0], traces.Samples.StepMs, model.Neuron)
                is not (var restMv and not double.NaN))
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
    public static Analysis Declare(Analysis analysis) => analysis with
    {
        Diagnostics = DiagnosticOrder.WorstFirst([.. OfAssumed(analysis), .. analysis.Diagnostics, .. OfShiftedRest(analysis)]),
    };

    /// <summary>Whether the mean rate of any synapse type is known.</summary>
    public static bool HasRate(this Analysis analysis) => analysis.Neuron.Synapses.Any(synapse => HasRate(analysis, synapse));

    /// <summary>Whether any result rests on the model of the cell. Evoked amplitudes and release do not.</summary>
    public static bool UsesModel(this Analysis analysis) =>
        analysis.Kind != RecordingKind.Evoked || analysis.Stages.Any(stage => stage.Name == "invert");

    private static bool HasRate(Analysis analysis, Synapse synapse) =>
        analysis.Parameters.GetValueOrDefault(ParameterKey.MeanRate(synapse.Name)) is { Value: not double.NaN };

    private static IEnumerable<Diagnostic> OfAssumed(Analysis analysis)
    {
        // The peak follows from the quantal conductance, and would only repeat it.
        IEnumerable<string> peaks = analysis.Neuron.Synapses.Select(synapse => ParameterKey.PeakConductance(synapse.Name));
        ILookup<bool, string> assumed = analysis.Parameters
            .Where(entry => entry.Value.Origin == Origin.Assumed && analysis.UsesModel())
            .ExceptBy(peaks, entry => entry.Key)
            .ToLookup(
                entry => DecidesARate(entry.Key, analysis),
                entry => $"{Words.Parameter(entry.Key)} {Words.Amount(entry.Value.Value, entry.Value.Unit)}"
                    + (entry.Key == ParameterKey.RestingPotential ? FromBaseline : ""));
        string lesser = Words.List(assumed[false], int.MaxValue);
        if (assumed.Contains(true))
        {
            yield return new(Code, Severity.Warning, $"ASSUMED, not measured: {Words.List(assumed[true], int.MaxValue)}. "
                + "The rate depends on that; give the value if you know it."
                + (lesser.Length > 0 ? $" Also assumed: {lesser}." : ""));
        }
        else if (lesser.Length > 0)
        {
            yield return new(Code, Severity.Note, $"Assumed, not measured: {lesser}. Give the values that you know.");
        }
    }

    /// <summary>
    /// A rate is the depolarisation from rest over the size of an event, so either can change it many times over. The other
    /// values move it little, or scale conductances whose intervals allow for them.
    /// </summary>
    private static bool DecidesARate(string key, Analysis analysis) => analysis.Neuron.Synapses.Any(synapse =>
        HasRate(analysis, synapse)
        && (key == ParameterKey.RestingPotential || key == ParameterKey.QuantalConductance(synapse.Name)));

    private static IEnumerable<Diagnostic> OfShiftedRest(Analysis analysis)
    {
        Parameter rest = analysis.Parameters[ParameterKey.RestingPotential];
        if (rest.Origin == Origin.Assumed)
        {
            yield break;
        }

        // A check to within 1 mV needs fewer blocks than an estimate does.
        const int Blocks = 100;
        double baselineMv =
            Baseline.RestingPotential(analysis.Ensemble.Conditions[0], analysis.Ensemble.Samples.StepMs, analysis.Neuron, Blocks);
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
