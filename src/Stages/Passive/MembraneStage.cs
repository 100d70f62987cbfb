using RecordingPipeline.Analytics.Passive;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Assembling;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Passive;

/// <summary>What injected current showed of the membrane.</summary>
/// <param name="Measured">Null if there was nothing good enough to use, or nothing left to measure.</param>
/// <param name="Source">The name of the file that it comes from, or "this recording".</param>
/// <param name="Impedance">Of the soma. Null unless it gave the model both its time constant and its leak.</param>
/// <param name="IsBridgeCorrected">Whether the drop across the bridge error has been taken off the traces.</param>
internal sealed record MembraneResult(PassiveMeasurement? Measured, string Source, Impedance? Impedance, bool IsBridgeCorrected)
{
    public const string BridgeErrorKey = "membrane.bridge_error";

    public const string Megaohms = "MOhm";

    /// <summary>Null unless the sweeps are held at several steady currents.</summary>
    public HoldingLine? HoldingLine { get; init; }
}

/// <summary>
/// Measures whichever membrane parameters the user did not give, and corrects the traces for the bridge. It runs first.
/// </summary>
/// <param name="Recording">
/// The whole of it, since the steps are often in other sweeps or at other times than those analysed.
/// </param>
internal sealed record MembraneStage(Recording Recording) : Stage<MembraneResult>
{
    /// <summary>A smaller share of the input resistance is within the error of most measurements of it.</summary>
    private const double NotableBridgeShare = 0.15;

    /// <summary>With more, one compartment is a poor stand-in, and the theory has no other.</summary>
    private const double LargestSag = 0.25;

    private static readonly string[] Keys =
        [ParameterKey.TimeConstant, ParameterKey.LeakConductance, ParameterKey.RestingPotential];

    public override string Name => "membrane";

    public override IReadOnlyList<Dependency> Reads => [Dependency.Required<AssemblyResult>()];

    public override Outcome<MembraneResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        AssemblyResult assembly = input.Get<AssemblyResult>();
        string? path = input.Request.Model.Membrane.MeasureFrom;
        string name = Path.GetFileName(path) ?? "this recording";
        StepSource source = !Array.Exists(Keys, key => input.Parameters[key].Origin == Origin.Assumed) ? new(null, null)
            : path is null ? StepSource.FromOwnSweeps(Recording, input)
            : StepSource.FromFile(path, Recording.Source, input.Request.Input);
        cancellation.ThrowIfCancellationRequested();

        var values = new MembraneValues(input, log);
        if (source.Measured is { } measured)
        {
            values.Adopt(measured, name, isOwn: path is null);
            DescribeDoubts(measured, values, log);
        }
        else
        {
            bool isStepped = assembly.TestPulse is null && input.Ensemble.Conditions.Any(one => one.CurrentPa.Length > 1);
            DescribeObstacle(source.Obstacle, name, matters: path is not null || isStepped, log);
            if (assembly.HoldingLine is { } line)
            {
                values.Adopt(line);
            }
        }

        source.Notes.ToList().ForEach(note => log.Step($"{name}: {note}"));
        bool isCorrected = values.BridgeMOhm != 0 && CorrectBridge(input, values.BridgeMOhm, log);
        var result = new MembraneResult(source.Measured, name, values.Impedance, isCorrected);
        return log.Done(result with { HoldingLine = assembly.HoldingLine }) with { Revision = values.Revision() };
    }

    private static bool CorrectBridge(StageInput input, double bridgeMOhm, StageLog log)
    {
        Condition[] injected = [.. input.Ensemble.Conditions.Where(condition => condition.CurrentPa is not [0])];
        float paddingMv = 0f - (float)input.Request.Input.JunctionPotentialMv;
        foreach (Condition condition in injected)
        {
            Bridge.Subtract(condition, bridgeMOhm, paddingMv);
        }

        if (injected.Length > 0)
        {
            log.Step($"The drop of the injected current across a bridge error of {Ohms(bridgeMOhm)} was subtracted from Vm.");
        }

        return injected.Length > 0;
    }

    /// <summary>A test pulse is often too small to measure by, and nothing else rests on it.</summary>
    private static void DescribeObstacle(string? obstacle, string name, bool matters, StageLog log)
    {
        if (obstacle is not null)
        {
            Action<string, string> say = matters ? log.Warn : log.Note;
            say("membrane_not_measured", $"The membrane could not be measured from the current in {name}: {obstacle}.");
        }
    }

    private static void DescribeDoubts(PassiveMeasurement measured, MembraneValues values, StageLog log)
    {
        ImpedanceFit fit = measured.Fit;
        if (Math.Abs(fit.BridgeErrorMOhm.Value) > Math.Max(
            NotableBridgeShare * fit.InputResistanceMOhm.Value, fit.BridgeErrorMOhm.Margin))
        {
            string found = $"The responses to current jump by {Ohms(fit.BridgeErrorMOhm.Value)}, as with an unbalanced bridge.";
            if (values.BridgeMOhm == 0)
            {
                log.Warn("unbalanced_bridge", $"{found} Vm was NOT CORRECTED for it, since a given value "
                    + "may include it. The setting membrane.bridge_error corrects it.");
            }
            else
            {
                log.Note("unbalanced_bridge", $"{found} The leak and Vm are given without it.");
            }
        }

        if (fit.Impedance.Sag > LargestSag)
        {
            log.Note(
                "membrane_not_passive",
                $"The response to a current step sags by {Words.Percent(fit.Impedance.Sag)}. The inversion allows for that, but "
                + "the predicted cumulants are those of a passive membrane.");
        }

        if (measured.FluctuationMv > PassiveMeasurement.QuietMv && !values.AllowsForInput)
        {
            log.Warn(
                "input_during_steps",
                $"Vm fluctuates by {Words.Mv(measured.FluctuationMv)} (SD) beside the responses to current. If that is "
                + "synaptic input, the measured membrane includes its mean conductance, and the estimated input is too low.");
        }

        if (!measured.HasTimeConstant)
        {
            log.Note("membrane_uncertain", "The responses to current give the time constant too poorly to use it.");
        }
    }

    private static string Ohms(double valueMOhm) => Words.Amount(valueMOhm, "megaohms");
}
