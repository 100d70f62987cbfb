using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Passive;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Assembling;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Passive;

/// <summary>What the sweeps that might show the membrane gave. Both are null if no current changes in them.</summary>
/// <param name="Measured">Null if nothing is good enough to use.</param>
/// <param name="Obstacle">Why not, as a clause.</param>
internal sealed record StepSource(PassiveMeasurement? Measured, string? Obstacle)
{
    /// <summary>What the reader of another file had to say.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    public static StepSource FromFile(string path, string inputPath, InputSettings settings)
    {
        Recording other = ReadOther(path, inputPath, settings);
        EnsembleAssembler.Correct(other, settings.JunctionPotentialMv);
        StepSource source = Measure(other.Sweeps, 1000 / other.SampleRateHz) with { Notes = other.Notes };
        return source is not (null, null) ? source : throw new AnalysisException(
            $"The membrane cannot be measured from {path}: it states no square step of current, nor any other that changes.",
            "Name a recording of small hyperpolarising steps in membrane.measure_from, or give the membrane's values instead.");
    }

    /// <summary>
    /// Uses the whole recording, since the steps are often in other sweeps or at other times than those analysed.
    /// </summary>
    public static StepSource FromOwnSweeps(Recording recording, StageInput input)
    {
        AnalysisRequest request = input.Request;
        if (request.Input.CurrentPa is not null)
        {
            return new StepSource(null, null);
        }

        double stepMs = input.Ensemble.Samples.StepMs;
        List<Sweep> sweeps =
        [
            .. InjectedCurrent.FillIn(
                recording.Sweeps.ExceptBy(request.Input.ExcludeSweeps, sweep => sweep.Id),
                request.Model.Current is null ? null : input.Neuron.CurrentPa,
                SweepCutter.GridOf(recording.Sweeps, stepMs, null)),
        ];
        StepSource source = Measure(sweeps, stepMs);
        return source.Measured is { IsFromSteps: true } measured
            ? source with { Measured = WithOwnBaselines(measured, input, sweeps) }
            : source;
    }

    /// <summary>
    /// Rest wanders from sweep to sweep, so it is read from the analysed sweeps where they share the steps' protocol and timing.
    /// </summary>
    private static PassiveMeasurement WithOwnBaselines(PassiveMeasurement measured, StageInput input, List<Sweep> sweeps)
    {
        bool isFamily = input.Get<AssemblyResult>().IsStepFamily;
        HashSet<string> analysed =
            [.. (isFamily ? input.Ensemble.Conditions[0].Trials : input.Ensemble.Trials).Select(trial => trial.Id)];
        Sweep stepped = sweeps.First(sweep => sweep.Id == measured.Used[0].SweepId);
        HeldStretch[] own =
        [
            .. sweeps
                .Where(sweep => analysed.Contains(sweep.Id) && sweep.CurrentPa is not null
                    && sweep.Protocol == stepped.Protocol && sweep.VoltageMv.Length == stepped.VoltageMv.Length)
                .Select(sweep =>
                    HeldStretch.Cut(sweep.VoltageMv, sweep.CurrentPa!, measured.Baselines[0].Span, input.Ensemble.Samples.StepMs))
                .Where(measured.IsSameRest),
        ];
        return own.Length > 0 ? measured with { Baselines = own } : measured;
    }

    private static StepSource Measure(IEnumerable<Sweep> sweeps, double stepMs)
    {
        const string TooPoor = "the responses are too noisy, too short or too far from those of a passive cell";
        List<SweepGroup> groups = SweepGroup.ByCurrent(sweeps.Where(sweep => sweep.CurrentPa is { Length: > 1 }), stepMs)
            .FindAll(group => group.CurrentPa.Length > 1);
        StepTrial?[] trials =
        [
            .. from repeats in groups
               from timing in CurrentStep.In(repeats.CurrentPa, stepMs)
               from sweep in repeats.Sweeps
               select StepTrial.Cut(sweep.Id, sweep.VoltageMv, repeats.CurrentPa, timing, stepMs),
        ];
        StepTrial[] usable = [.. trials.OfType<StepTrial>()];
        if (groups.Count == 0 || (trials.Length > 0 && usable.Length == 0))
        {
            return new(null, groups.Count == 0 ? null : "every response holds spikes or gaps, or rises by more than 30 mV");
        }

        PassiveMeasurement? measured = trials.Length > 0
            ? PassiveMeasurement.FromSteps(usable, stepMs)
            : PassiveMeasurement.FromWaveform(
                groups[0].CurrentPa, [.. groups[0].Sweeps.Select(sweep => (sweep.Id, sweep.VoltageMv))], stepMs);
        return new StepSource(measured, measured is null ? TooPoor : null);
    }

    /// <summary>A file of the same kind is read like the input, but a rate that it states is never overridden.</summary>
    private static Recording ReadOther(string path, string inputPath, InputSettings input)
    {
        ReadOptions same = input.ToReadOptions() with { Trials = new TrialOptions() };
        bool sameKind = Path.GetExtension(path).Equals(Path.GetExtension(inputPath), StringComparison.OrdinalIgnoreCase);
        ReadOptions[] attempts = sameKind ? [same with { SampleRateHz = null, TimeUnit = null }, new(), same] : [new(), same];
        RecordingException? first = null;
        foreach (ReadOptions options in attempts)
        {
            try
            {
                return RecordingReader.Read(path, options);
            }
            catch (RecordingException refusal)
            {
                first ??= refusal;
            }
        }

        throw new AnalysisException($"The file in membrane.measure_from, {path}, cannot be read. {first!.Cause}", first.Remedy);
    }
}
