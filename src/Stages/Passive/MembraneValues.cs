using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Passive;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Passive;

/// <summary>Puts measurements in place of the membrane's assumed values. A given value stays.</summary>
internal sealed class MembraneValues(StageInput input, StageLog log)
{
    /// <summary>How far rest commonly wanders between two files from one cell, which no scatter within either shows.</summary>
    private const double WanderBetweenFilesMv = 1;

    private readonly OrderedDictionary<string, Parameter> taken = [];

    /// <summary>Null unless both the time constant and the leak were taken from it.</summary>
    public Impedance? Impedance { get; private set; }

    /// <summary>What the traces are to be corrected for.</summary>
    public double BridgeMOhm { get; private set; } = input.Request.Model.Membrane.BridgeErrorMOhm ?? 0;

    /// <summary>Whether the conductance of steady input was taken out of the measured one.</summary>
    public bool AllowsForInput { get; private set; }

    private bool IsBridgeGiven => input.Request.Model.Membrane.BridgeErrorMOhm is not null;

    private double LeakNs => ValueOf(ParameterKey.LeakConductance);

    public void Adopt(PassiveMeasurement measured, string source, bool isOwn)
    {
        string sweeps = $"{Words.Sweeps(measured.Used.Select(one => one.SweepId).Distinct())} of {source}";
        string amplitudes = Words.List(measured.Used.Select(one => one.AmplitudePa).Order().Select(Words.Pa).Distinct());
        string currents = measured.IsFromSteps
            ? $"steps of {amplitudes} in {sweeps}"
            : $"the changing current in {sweeps}";
        ImpedanceFit fit = measured.Fit;
        double share = isOwn ? LeakShare(measured.MeanLevelMv) : 1;
        string note = $"From {currents}." + InputNote(share);
        bool hasTimeConstant =
            measured.HasTimeConstant && Take(ParameterKey.TimeConstant, fit.TimeConstantMs.Scaled(1 / share), note);
        bool hasLeak = TakeLeak(WithoutGivenBridge(fit.InputResistanceMOhm, fit.BridgeErrorMOhm.Value).Scaled(1 / share), note);
        Impedance = hasTimeConstant && hasLeak ? fit.Impedance : null;
        BridgeMOhm = hasLeak && !IsBridgeGiven ? fit.BridgeErrorMOhm.Value : BridgeMOhm;
        Measured rest = measured.RestingPotentialMv(1000 / LeakNs + BridgeMOhm, input.Neuron.Synapses);
        Take(
            ParameterKey.RestingPotential,
            isOwn ? rest : rest.Widened(WanderBetweenFilesMv),
            $"From the baseline {(measured.IsFromSteps ? "before the current steps" : "under the changing current")} of {source}."
            + (isOwn ? "" : $" The interval allows {Words.Mv(WanderBetweenFilesMv)} for wander between the files."));
        Describe($"The responses to {currents}");
        taken[MembraneResult.BridgeErrorKey] = Of(
            fit.BridgeErrorMOhm, MembraneResult.Megaohms, "Series resistance left unbalanced; negative if overbalanced.");
    }

    /// <summary>Serves only where the leak is unknown, since the slope includes whatever input never pauses.</summary>
    public void Adopt(HoldingLine line)
    {
        const string Note =
            "From Vm against the holding current, at the times of least input. It includes any bridge error that is not given,";
        double share = LeakShare(line.RestMv.Value);
        if (line.ResistanceMOhm.RelativeMargin <= PassiveMeasurement.WidestMargin
            && TakeLeak(WithoutGivenBridge(line.ResistanceMOhm, 0).Scaled(1 / share),
                $"{Note} and input that never pauses.{InputNote(share)}"))
        {
            Take(ParameterKey.RestingPotential, line.RestMv, "Vm at 0 pA at the times of least input, which is not counted.");
            Describe("The levels of Vm at the holding currents");
            log.Note(
                "leak_from_holding_currents",
                "Without current steps, the leak comes from the holding currents, so the conductances count only what exceeds "
                + "the quietest times. Steps in membrane.measure_from give the whole of them, and correct the bridge.");
        }
    }

    /// <summary>A resting potential that is still unknown comes from the traces, so they must have been corrected.</summary>
    public ModelRevision Revision()
    {
        if (IsBridgeGiven)
        {
            taken[MembraneResult.BridgeErrorKey] = new Parameter(BridgeMOhm, MembraneResult.Megaohms, Origin.Given);
        }

        var membrane = new Membrane(ValueOf(ParameterKey.TimeConstant), ValueOf(ParameterKey.RestingPotential), LeakNs);
        var revision = new ModelRevision { Neuron = input.Neuron with { Membrane = membrane }, Parameters = taken };
        return Assumptions.RestFromBaseline(input.Ensemble, input.Model.With(revision)) is { } rest
            ? rest with { Parameters = new(taken.Concat(rest.Parameters)) }
            : revision;
    }

    private static Parameter Of(Measured measured, string unit, string note) => new(measured.Value, unit, Origin.Measured)
    {
        Low = double.IsFinite(measured.Margin) ? measured.Value - measured.Margin : null,
        High = double.IsFinite(measured.Margin) ? measured.Value + measured.Margin : null,
        Note = note,
    };

    private static string InputNote(double share) => share == 1
        ? ""
        : $" Input that holds Vm above the given rest is {Words.Percent(1 - share)} of the conductance, and is left out.";

    /// <summary>Only a given resting potential tells how much input there was during the measurement.</summary>
    private double LeakShare(double levelMv)
    {
        double share = input.Parameters[ParameterKey.RestingPotential].Origin == Origin.Given
            ? SteadyInput.LeakShare(input.Neuron, levelMv)
            : 1;
        AllowsForInput = share < 1;
        return share;
    }

    /// <summary>
    /// A given bridge error replaces the one that was found, and the cell has the rest of the whole resistance.
    /// </summary>
    private Measured WithoutGivenBridge(Measured cellMOhm, double foundMOhm)
    {
        Measured rest = cellMOhm with { Value = cellMOhm.Value + (IsBridgeGiven ? foundMOhm - BridgeMOhm : 0) };
        return rest.Value > rest.Margin ? rest : throw new AnalysisException(
            $"A bridge_error of {Words.Amount(BridgeMOhm, "megaohms")} leaves the cell no resistance: "
            + $"the recording shows {Words.Amount(cellMOhm.Value + foundMOhm, "megaohms")} in all.",
            "Give only the part of the series resistance that the amplifier did not balance.");
    }

    private double ValueOf(string key) => (taken.GetValueOrDefault(key) ?? input.Parameters[key]).Value;

    private bool TakeLeak(Measured resistanceMOhm, string note)
    {
        (double value, double margin) = resistanceMOhm;
        var leak = new Parameter(1000 / value, "nS", Origin.Measured) { Note = note };
        return Take(ParameterKey.LeakConductance, leak with { Low = 1000 / (value + margin), High = 1000 / (value - margin) });
    }

    private bool Take(string key, Measured measured, string note) => Take(key, Of(measured, input.Parameters[key].Unit, note));

    private bool Take(string key, Parameter measured) =>
        input.Parameters[key].Origin == Origin.Assumed && taken.TryAdd(key, measured);

    private void Describe(string subject)
    {
        IEnumerable<string> values =
            taken.Select(entry => $"the {Words.Parameter(entry.Key)} ({Words.Amount(entry.Value.Value, entry.Value.Unit)})");
        if (taken.Count > 0)
        {
            log.Step($"{subject} gave {Words.List(values)}.");
        }
    }
}
