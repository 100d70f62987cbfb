using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Stages.Assembling;

/// <summary>Decides which sweeps count as repeats of each other.</summary>
internal static class RepeatPolicy
{
    public static void RequireOneProtocol(IEnumerable<Sweep> sweeps)
    {
        var protocols = sweeps.GroupBy(sweep => sweep.Protocol).ToList();
        if (protocols.Count > 1)
        {
            IEnumerable<string> groups = protocols.Select(group =>
                $"{(group.Key is null ? "no name" : $"\"{group.Key}\"")} in {Words.Sweeps(group.Select(sweep => sweep.Id))}");
            throw new AnalysisException(
                $"The sweeps belong to {protocols.Count} protocols, so they are not repeats: {string.Join("; ", groups)}.",
                "List the sweeps of one protocol in the setting sweeps.");
        }
    }

    /// <summary>Whether most sweeps have a current that no other repeats.</summary>
    public static bool IsStepFamily(List<SweepGroup> groups) =>
        groups.Count > 1 && 2 * groups.Count(group => group.Sweeps.Count == 1) > groups.Sum(group => group.Sweeps.Count);

    /// <summary>The groups to analyse, out of groups that are in order of their current's distance from zero.</summary>
    public static List<SweepGroup> Keep(List<SweepGroup> groups, StageLog log)
    {
        List<SweepGroup> repeated = groups.FindAll(group => group.Sweeps.Count > 1);
        List<SweepGroup> single = groups.FindAll(group => group.Sweeps.Count == 1);
        if (groups.Count == 1 || single.Count == 0)
        {
            return groups;
        }

        if (IsStepFamily(groups))
        {
            // On top of a holding current, the sweep with no step is the quiet one, not the one whose step cancels the holding.
            SweepGroup quietest = groups.MinBy(group => Math.Round(CurrentSize.StepPa(group.CurrentPa)))!;
            log.Warn(
                "step_family",
                $"The sweeps received {groups.Count} different currents, as in a family of steps, so they are not repeats. "
                + $"The analysis covers ONLY {Words.Sweeps(quietest.Ids)}, whose step is nearest zero "
                + $"(a current of {InjectedCurrent.InWords(quietest.CurrentPa)}). Choose another with the setting sweeps.");
            return [quietest];
        }

        log.Warn(
            "unrepeated_current",
            $"The analysis leaves out {Words.Sweeps(single.SelectMany(group => group.Ids))}, "
            + "whose current no other sweep repeats.");
        return repeated;
    }
}
