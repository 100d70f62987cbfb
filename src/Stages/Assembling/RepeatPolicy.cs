using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Passive;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Stages.Assembling;

/// <summary>The groups of sweeps to analyse, and what they are.</summary>
/// <param name="Groups">The first is the one with the least current.</param>
/// <param name="IsStepFamily">Whether they are responses to a family of currents, and so no repeats.</param>
/// <param name="HoldingLine">Null unless they are held at several steady currents.</param>
internal sealed record SweepLayout(List<SweepGroup> Groups, bool IsStepFamily = false, HoldingLine? HoldingLine = null);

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

    /// <param name="sweeps">In recording order, with their currents.</param>
    public static SweepLayout Arrange(List<Sweep> sweeps, double stepMs, AnalysisRequest request, StageLog log)
    {
        List<SweepGroup> groups = SweepGroup.ByCurrent(sweeps, stepMs);
        if (groups.Count == 1)
        {
            return new SweepLayout(groups);
        }

        // Currents that the user wrote, or that two listed synapse types need, are meant to differ.
        if (request.Input.CurrentPa is null && request.Model.Synapses.Count == 1
            && AtAdjustedBias(sweeps, groups, log) is { } pooled)
        {
            return new SweepLayout([pooled]);
        }

        List<SweepGroup> single = groups.FindAll(group => group.Sweeps.Count == 1);
        if (2 * single.Count > sweeps.Count)
        {
            // Averaged data come as one trace at each holding current, which serves only to separate two synapse types.
            bool maySeparate = SecondSynapse.MayBeAdded(request) || request.Model.Synapses.Count > 1;
            return maySeparate && request.Input.Kind != Results.RecordingKind.Steps && LineOf(groups) is { } line
                ? new SweepLayout(groups, HoldingLine: line)
                : Family(groups, request, log);
        }

        if (single.Count > 0)
        {
            log.Warn(
                "unrepeated_current",
                $"The analysis leaves out {Words.Sweeps(single.SelectMany(group => group.Ids))}, "
                + "whose current no other sweep repeats.");
            groups = [.. groups.Except(single)];
        }

        return new SweepLayout(groups, HoldingLine: LineOf(groups));
    }

    private static SweepGroup? AtAdjustedBias(List<Sweep> sweeps, List<SweepGroup> groups, StageLog log)
    {
        float[] CurrentOf(Sweep sweep) => groups.First(group => group.Sweeps.Contains(sweep)).CurrentPa;
        if (HoldingBias.SharedCurrent([.. sweeps.Select(sweep => (CurrentOf(sweep), sweep.VoltageMv))]) is not { } sharedPa)
        {
            return null;
        }

        log.Step(
            $"The holding current was adjusted between {Words.Number(groups.Min(group => group.CurrentPa[0]))} and "
            + $"{Words.Pa(groups.Max(group => group.CurrentPa[0]))} while Vm stayed level, so the sweeps were taken as "
            + "repeats at its mean.");
        return new SweepGroup(sharedPa, sweeps);
    }

    private static HoldingLine? LineOf(List<SweepGroup> groups)
    {
        Condition AsCondition(SweepGroup group) =>
            new(group.CurrentPa, [.. group.Sweeps.Select(sweep => new Trial(sweep.Id, sweep.VoltageMv))]);
        return groups.Count > 1 && TestPulse.AreOtherwiseSteady([.. groups.Select(group => group.CurrentPa)])
            && HoldingLine.Of([.. groups.Select(AsCondition)]) is { HoldsFromStart: true } line
            ? line
            : null;
    }

    /// <summary>
    /// With the quietest sweep first. The others are kept only if they will be cleaned and searched for events.
    /// </summary>
    private static SweepLayout Family(List<SweepGroup> groups, AnalysisRequest request, StageLog log)
    {
        // On top of a holding current, the sweep with no step is the quiet one, not the one whose step cancels the holding.
        SweepGroup quietest = groups.MinBy(group => Math.Round(CurrentSize.StepPa(group.CurrentPa)))!;
        string found =
            $"The sweeps received {groups.Count} different currents, as in a family of steps, so they are not repeats.";
        string choice = $"{Words.Sweeps(quietest.Ids)}, whose step is nearest zero "
            + $"(a current of {InjectedCurrent.InWords(quietest.CurrentPa)}). Choose another with the setting sweeps.";
        if (request.Stages is { } listed && listed.Count(stage => stage.Name is "clean" or "events") < 2)
        {
            log.Warn("step_family", $"{found} The analysis covers ONLY {choice}");
            return new SweepLayout([quietest], IsStepFamily: true);
        }

        log.Note("step_family", $"{found} Cumulants and time courses are those of {choice}");
        return new SweepLayout([quietest, .. groups.Except([quietest])], IsStepFamily: true);
    }
}
