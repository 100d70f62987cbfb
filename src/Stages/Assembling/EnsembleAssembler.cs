using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Assembling;

/// <summary>Turns the sweeps of a recording into trials on one time axis, and keeps account of what that took.</summary>
internal sealed class EnsembleAssembler(AnalysisRequest request, double stepMs, StageLog log)
{
    private readonly InputSettings input = request.Input;

    /// <summary>The sweeps that became trials, with their currents as stated.</summary>
    public List<Sweep> Used { get; } = [];

    /// <summary>Corrects the junction potential and turns infinite samples into missing ones, in place.</summary>
    /// <returns>Whether any sample is missing.</returns>
    public static bool Correct(Recording recording, double junctionPotentialMv) => recording.Sweeps
        .Select(sweep => sweep.VoltageMv).Distinct()
        .Sum(voltage => (long)Samples.ShiftAndMarkMissing(voltage, (float)-junctionPotentialMv)) > 0;

    /// <summary>The sweeps must have been corrected. A current from the model serves those that state none.</summary>
    public (Ensemble Traces, SweepLayout Layout) Assemble(IReadOnlyList<Sweep> sweeps, bool anyMissing, Waveform? modelCurrentPa)
    {
        List<Sweep> chosen = WithGivenStimuli(SweepChoice.Choose(sweeps, input));
        RepeatPolicy.RequireOneProtocol(chosen);
        TimeGrid grid = SweepCutter.GridOf(chosen, stepMs, input.Window);
        DescribeChoice(sweeps, chosen, grid);

        List<Sweep> cut = WithoutEmpty([.. chosen.Select(sweep => SweepCutter.Cut(sweep, grid))]);
        SweepLayout layout = RepeatPolicy.Arrange([.. InjectedCurrent.FillIn(cut, modelCurrentPa, grid)], stepMs, request, log);
        List<SweepGroup> groups = layout.Groups;

        HashSet<string> kept = [.. groups.SelectMany(group => group.Ids)];
        Used.AddRange(cut.Where(sweep => kept.Contains(sweep.Id)));
        int count = Used.Max(sweep => sweep.VoltageMv.Length);
        DescribeGaps(count, anyMissing);
        DescribeLostStimuli(chosen.Where(sweep => kept.Contains(sweep.Id)));
        return (new Ensemble(grid with { Count = count }, [.. groups.Select(group => ToCondition(group, count))]), layout);
    }

    private static Condition ToCondition(SweepGroup group, int count) => new(
        group.CurrentPa.Length == 1 ? group.CurrentPa : SweepCutter.Extend(group.CurrentPa, count, group.CurrentPa[^1]),
        [.. group.Sweeps.Select(sweep => new Trial(sweep.Id, SweepCutter.Extend(sweep.VoltageMv, count, float.NaN))
        {
            StimulusTimesMs = sweep.StimulusTimesMs ?? [],
        })]);

    private List<Sweep> WithGivenStimuli(List<Sweep> sweeps) => input.Stimuli?.TimesMs is { } timesMs
        ? sweeps.ConvertAll(sweep => sweep with { StimulusTimesMs = [.. timesMs] })
        : sweeps;

    private void DescribeLostStimuli(IEnumerable<Sweep> uncut)
    {
        static int Count(IEnumerable<Sweep> sweeps) => sweeps.Sum(sweep => sweep.StimulusTimesMs?.Count ?? 0);
        var (all, kept) = (Count(uncut), Count(Used));
        if (kept < all)
        {
            log.Warn(
                "stimuli_outside_traces",
                $"{Words.Percent(1 - (double)kept / all)} of the stimuli lie outside the analysed part of their sweeps, and "
                + "are left out. Check stimuli and window, which both count from the start of the sweep.");
        }
    }

    private List<Sweep> WithoutEmpty(List<Sweep> sweeps)
    {
        ILookup<bool, Sweep> byContent = sweeps.ToLookup(sweep => Array.Exists(sweep.VoltageMv, float.IsFinite));
        if (!byContent[true].Any())
        {
            throw new AnalysisException(
                "Every sample of the chosen sweeps is missing.",
                "Check the file with inspect, or choose other sweeps or another window.");
        }

        if (byContent[false].Any())
        {
            log.Warn(
                "empty_sweeps",
                $"The analysis leaves out {Words.Sweeps(byContent[false].Select(sweep => sweep.Id))}, with no samples to use.");
        }

        return [.. byContent[true]];
    }

    private void DescribeChoice(IReadOnlyList<Sweep> sweeps, List<Sweep> chosen, TimeGrid grid)
    {
        if (chosen.Count < sweeps.Count)
        {
            IEnumerable<string> left = sweeps.Select(sweep => sweep.Id).Except(chosen.Select(sweep => sweep.Id));
            log.Step($"The analysis excluded {Words.Sweeps(left)} of the {sweeps.Count} recorded.");
        }

        if (input.Window is { } window)
        {
            double endMs = grid.EndMs + stepMs;
            log.Step($"Each sweep was analysed from {Words.Ms(grid.StartMs)} to {Words.Ms(endMs)}.");
            if (window.EndMs > endMs + stepMs)
            {
                log.Warn(
                    "window_beyond_end",
                    $"The window ends at {Words.Ms(window.EndMs)}, but the sweeps end at {Words.Ms(endMs)}.");
            }
        }

        if (input.JunctionPotentialMv != 0)
        {
            log.Step($"A liquid junction potential of {Words.Mv(input.JunctionPotentialMv)} was subtracted from every sample.");
        }

        if (input.JunctionPotentialMv < 0)
        {
            log.Warn(
                "negative_junction_potential",
                $"The junction potential is negative, so every sample was raised by {Words.Mv(-input.JunctionPotentialMv)}. "
                + "The usual correction lowers Vm: for that, give junction_potential as a positive value.");
        }
    }

    private void DescribeGaps(int count, bool anyMissing)
    {
        List<Sweep> shorter = Used.FindAll(sweep => sweep.VoltageMv.Length < count);
        if (shorter.Count > 0)
        {
            int shortest = shorter.Min(sweep => sweep.VoltageMv.Length);
            string sentence =
                $"The sweeps last from {Words.Ms(shortest * stepMs)} to {Words.Ms(count * stepMs)}; they were aligned "
                + $"at their starts, and the end of {Words.Sweeps(shorter.Select(sweep => sweep.Id))} was treated as missing.";
            log.Step(sentence);
            if (shortest < 0.9 * count)
            {
                log.Warn("unequal_sweeps", sentence + " Late times therefore rest on fewer trials.");
            }
        }

        long missing = anyMissing ? Used.Sum(sweep => (long)Samples.CountMissing(sweep.VoltageMv)) : 0;
        if (missing > 0)
        {
            log.Step($"The analysis left out {Words.Count(missing, "missing or infinite sample")}.");
        }
    }
}
