using RecordingPipeline.Analytics;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Assembling;

/// <summary>Applies the settings that name sweeps: sweeps, exclude_sweeps and current.</summary>
internal static class SweepChoice
{
    /// <summary>The chosen sweeps in recording order, each with the current that the settings give it.</summary>
    public static List<Sweep> Choose(IReadOnlyList<Sweep> sweeps, InputSettings input)
    {
        RequireKnown(sweeps, input.Sweeps ?? [], "sweeps");
        RequireKnown(sweeps, input.ExcludeSweeps, "exclude_sweeps");
        HashSet<string> ids = [.. (input.Sweeps ?? sweeps.Select(sweep => sweep.Id)).Except(input.ExcludeSweeps)];
        List<Sweep> chosen = [.. sweeps.Where(sweep => ids.Contains(sweep.Id))];
        if (chosen.Count == 0)
        {
            throw new AnalysisException("No sweep is left to analyse.", "Change sweeps or exclude_sweeps.");
        }

        if (input.CurrentPa is not { } currents)
        {
            return chosen;
        }

        Func<string, double> currentOf = CurrentById(sweeps, chosen, input, currents);
        return [.. chosen.Select(sweep => sweep with { CurrentPa = [(float)currentOf(sweep.Id)], HasUnreadableCommand = false })];
    }

    private static Func<string, double> CurrentById(
        IReadOnlyList<Sweep> sweeps, List<Sweep> chosen, InputSettings input, IReadOnlyList<double> currents)
    {
        if (currents.Count == 1)
        {
            return _ => currents[0];
        }

        // A list of sweeps pairs with the currents in the order written, which need not be the order of recording.
        List<string>[] orders =
        [
            [.. input.Sweeps ?? sweeps.Select(sweep => sweep.Id)],
            [.. (input.Sweeps ?? sweeps.Select(sweep => sweep.Id)).Except(input.ExcludeSweeps)],
            [.. sweeps.Select(sweep => sweep.Id)],
        ];
        List<string> order = orders.FirstOrDefault(ids => ids.Count == currents.Count) ?? throw new AnalysisException(
            $"The setting current has {Words.Count(currents.Count, "value")} for {Words.Count(chosen.Count, "sweep")}.",
            "Give one value for all sweeps, or one for each.");
        return id => currents[order.IndexOf(id)];
    }

    private static void RequireKnown(IReadOnlyList<Sweep> sweeps, IReadOnlyList<string> ids, string setting)
    {
        string[] unknown = [.. ids.Except(sweeps.Select(sweep => sweep.Id))];
        if (unknown.Length > 0)
        {
            throw new AnalysisException(
                $"The setting {setting} names {Words.Sweeps(unknown)}, which the recording does not have.",
                $"Choose among its ids: {Words.List(sweeps.Select(sweep => sweep.Id))}.");
        }
    }
}
