using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Assembling;

/// <summary>Says which current the analysis uses, where it came from, and when to doubt it.</summary>
internal static class InjectedCurrent
{
    /// <returns>The current as a parameter, and whether Vm alone shows the sweeps to be a family of steps.</returns>
    public static (Parameter Current, bool LooksLikeSteps) Describe(
        Ensemble ensemble, AnalysisRequest request, List<Sweep> sweeps, TestPulse? pulse, StageLog log)
    {
        List<Sweep> unstated = sweeps.FindAll(sweep => sweep.CurrentPa is null);
        bool fromModel = request.Model.Current is not null;
        Origin origin = request.Input.CurrentPa is not null ? Origin.Given
            : unstated.Count == 0 ? Origin.File
            : fromModel ? Origin.Given
            : Origin.Assumed;
        IReadOnlyList<Condition> conditions = ensemble.Conditions;
        string? note = conditions.Count > 1 ? $"The mean for the first of {conditions.Count} currents."
            : pulse is not null ? "The holding current, without the test pulse."
            : conditions[0].CurrentPa.Length > 1 ? "The mean of a current that changes in time."
            : origin == Origin.Assumed ? "The file does not state the current."
            : null;
        log.Step(origin == Origin.Assumed && unstated.Count == sweeps.Count
            ? "The injected current was not recorded, and was taken to be 0."
            : $"The injected current, from the {(origin == Origin.Given ? "settings" : "file")}, was "
                + Words.List(conditions.Select(
                    condition => $"{InWords(condition.CurrentPa)} in {Words.Count(condition.Trials.Count, "sweep")}"))
                + ".");

        if (fromModel && unstated.Count < sweeps.Count && request.Input.CurrentPa is null)
        {
            log.Warn(
                "model_current_unused",
                "The file states its current, which was used instead of model.current. To replace it, set current on the input.");
        }

        var fan = origin == Origin.Assumed && unstated.Count == sweeps.Count
            ? StepFamily.Find([.. ensemble.Trials.Select(trial => trial.VoltageMv)], ensemble.Samples)
            : null;
        if (Doubt(sweeps, origin == Origin.Assumed ? unstated : [], fan) is { } doubt)
        {
            log.Warn(
                "doubtful_current",
                $"{doubt} Any response to a current is then mistaken for synaptic input. Give a steady current with the setting "
                + "current, or choose sweeps or a window in which none was injected.");
        }

        double meanPa = pulse is null ? conditions[0].MeanCurrentPa : conditions[0].CurrentPa[0];
        return (new Parameter(meanPa, "pA", origin) { Note = note }, fan is not null);
    }

    public static void WarnOfPooling(Ensemble ensemble, StageLog log) => log.Warn(
        "several_currents",
        $"The sweeps were recorded at {ensemble.Conditions.Count} different currents, and the model has one synapse type. "
        + "Each current was kept apart, but all were taken to have the same synaptic input. To analyse one, choose "
        + "it with the setting sweeps. To separate excitation and inhibition, list both under model.synapses.");

    /// <summary>Gives the model's current, if there is one, to the sweeps that state none.</summary>
    public static IEnumerable<Sweep> FillIn(IEnumerable<Sweep> sweeps, Waveform? modelCurrentPa, TimeGrid grid)
    {
        float[]? sampled = null;
        return modelCurrentPa is null
            ? sweeps
            : sweeps.Select(sweep => sweep with { CurrentPa = sweep.CurrentPa ?? (sampled ??= Sample(modelCurrentPa, grid)) });
    }

    public static string InWords(float[] currentPa) => currentPa.Length == 1
        ? Words.Pa(currentPa[0])
        : $"between {Words.Number(currentPa.Min())} and {Words.Pa(currentPa.Max())}";

    private static float[] Sample(Waveform waveform, TimeGrid grid)
    {
        float first = (float)waveform.At(grid.StartMs);
        float[]? values = null;
        for (int index = 1; index < grid.Count; index++)
        {
            float value = (float)waveform.At(grid[index]);
            if (values is not null || value != first)
            {
                (values ??= SweepCutter.Extend([], grid.Count, first))[index] = value;
            }
        }

        return values ?? [first];
    }

    private static string? Doubt(List<Sweep> sweeps, List<Sweep> assumed, (double TimeMs, double RangeMv)? fan)
    {
        string[] unreadable = [.. sweeps.Where(sweep => sweep.HasUnreadableCommand).Select(sweep => sweep.Id)];
        if (unreadable.Length > 0)
        {
            return $"A current was commanded in {Words.Sweeps(unreadable)}, but the file does not say what it was, so "
                + "it was IGNORED.";
        }

        if (assumed.Count == 0)
        {
            return null;
        }

        if (assumed.Count < sweeps.Count)
        {
            return $"The file states a current for some sweeps but not for {Words.Sweeps(assumed.Select(sweep => sweep.Id))}, "
                + "where it was ASSUMED to be 0.";
        }

        return fan is var (timeMs, rangeMv)
            ? $"The sweeps are plainly NOT REPEATS: near {Words.Ms(Math.Round(timeMs))} they settle at levels up to "
                + $"{Words.Mv(rangeMv)} apart, as in a family of current steps. The file states no current, so "
                + "it was ASSUMED to be 0 and the sweeps were pooled."
            : null;
    }
}
