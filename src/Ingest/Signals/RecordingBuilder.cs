using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Signals;

/// <summary>The steps from a file's channels to a recording, which are the same for every format.</summary>
internal sealed class RecordingBuilder
{
    private readonly SourceFile file;
    private readonly FileContents contents;
    private readonly ReadOptions options;
    private readonly List<Note> notes;
    private readonly ChannelChoice choice;

    public RecordingBuilder(SourceFile file, FileContents contents, ReadOptions options)
    {
        (this.file, this.contents, this.options) = (file, contents, options);
        notes = [.. contents.Notes];
        choice = new ChannelChoice(file, contents, options, notes);
    }

    /// <summary>The recording, and the reason to refuse it if its samples do not look like Vm.</summary>
    public (Recording Recording, RecordingException? Doubt) Build()
    {
        CheckOptions();
        Channel channel = choice.Choose();
        string? objection = choice.ObjectionTo(channel);
        double? factor = Unit.FactorOf(options.Unit ?? channel.Unit, Measure.Voltage);
        if (objection is not null && (factor is null || !options.AcceptAsVm) && channel.ParsedUnit?.Measure != Measure.Voltage)
        {
            throw file.Refuse(
                $"{ChannelChoice.Describe(channel)} is {objection}, not a membrane potential.",
                $"Name another channel. If the label is wrong, {ChannelChoice.Relabelling}.");
        }

        ChannelData data = channel.Read((factor ?? 1) * (options.Scale ?? 1));
        Levels levels = Levels.Of(data.Traces);
        if (double.IsNaN(levels.Median))
        {
            throw file.Refuse(
                $"{ChannelChoice.Describe(channel)} holds no samples.", "Name another channel, or check the export.");
        }

        MissingFacts.Require(file, options, channel, data, factor is null ? levels : null);
        notes.AddRange(data.Notes);
        NoteOverrides(channel, data);

        IReadOnlyList<Trace> traces =
            [.. data.Traces.Select(trace => trace with { SampleRateHz = options.SampleRateHz ?? trace.SampleRateHz })];
        var current = new RecordedCurrent(file, contents, choice, options, notes);
        objection ??= channel.IsDeclaredVm ? null : current.ClampEvidence(traces) ?? CounterEvidence(traces);
        RecordingException? doubt = Doubt(channel, objection, levels, factor!.Value);
        WarnOfStrangers(traces, levels);
        if (!channel.IsDeclaredVm && traces.Count > 1)
        {
            WarnOfSteppingSweeps(traces);
        }

        SweepSet.CheckRates(file.Path, traces);
        traces = new StimulusFinder(file, options, choice, notes).AddTo(current.AddTo(traces), channel, data);
        traces = new TrialCutter(file, options, choice, notes).Cut(traces, data.MarkedTrials);
        return (SweepSet.ToRecording(file.Path, contents.Format, channel.Name, traces, notes), doubt);
    }

    private static string? CounterEvidence(IReadOnlyList<Trace> traces) =>
        traces.All(
            trace => trace.Values is [>= 0, _, _, _, ..] values && SampleGrid.LooksLikeTimes(values.Length, at => values[at]))
            ? "a clock or a counter: it starts from zero or above and only rises"
            : null;

    private void CheckOptions()
    {
        if (options.Unit is not null && Unit.FactorOf(options.Unit, Measure.Voltage) is null)
        {
            throw file.Refuse($"{Wording.Quote(options.Unit)} is not a unit of voltage.", "Set unit to V, mV or uV.");
        }

        if (options.TimeUnit is not null && Unit.FactorOf(options.TimeUnit, Measure.Time) is null)
        {
            throw file.Refuse($"{Wording.Quote(options.TimeUnit)} is not a unit of time.", "Set time_unit to s, ms or us.");
        }

        if (options.Scale is { } scale && (scale == 0 || !double.IsFinite(scale)))
        {
            throw file.Refuse($"The scale is {Wording.Number(scale)}.", "Set scale to a finite number other than 0.");
        }
    }

    private void NoteOverrides(Channel channel, ChannelData data)
    {
        if (options.Unit is not null && channel.ParsedUnit is { } stated && stated != Unit.Parse(options.Unit))
        {
            notes.Add($"The file gives the unit as {channel.Unit}; the setting unit overrides it with {options.Unit}.");
        }

        if (options.Scale is { } scale)
        {
            notes.Add($"The stored values were multiplied by {Wording.Number(scale)}, as the setting scale asks.");
        }

        if (options.SampleRateHz is { } givenHz
            && data.Traces.FirstOrDefault(trace => trace.SampleRateHz is { } hz
                && !SweepSet.IsSameRate(hz, givenHz)) is { } other)
        {
            notes.Add($"The file gives the sample rate as {Wording.Number(other.SampleRateHz!.Value)} Hz; "
                + $"the setting sample_rate overrides it with {Wording.Number(givenHz)} Hz.");
        }
    }

    /// <summary>A matrix or a table may hold a current or a monitor beside its sweeps, and nothing names it.</summary>
    private void WarnOfStrangers(IReadOnlyList<Trace> traces, Levels levels)
    {
        const int SamplesPerSweep = 20;
        string[] strangers = !levels.IsLikelyVm ? [] : [.. traces
            .Where(trace => Levels.Of([trace], SamplesPerSweep) is { Median: not double.NaN } own
                && (!own.IsPossibleVm || own.Low > -10))
            .Select(trace => trace.Id)];
        if (strangers.Length > 0)
        {
            notes.Add(Note.WarningOn(
                strangers,
                $"Unlike the others, these sweeps are never near a resting potential: {Wording.List(strangers)}. "
                + "If they are another signal or the cell was lost, leave them out with exclude_sweeps."));
        }
    }

    /// <summary>An unnamed current of some -60 pA has the level of a membrane potential, but not its shape.</summary>
    private void WarnOfSteppingSweeps(IReadOnlyList<Trace> traces)
    {
        string[] stepping = [.. traces.Where(ClampSigns.StepsLikeCurrent).Select(trace => trace.Id)];
        if (stepping.Length > 0 && stepping.Length < traces.Count)
        {
            notes.Add(Note.WarningOn(
                stepping,
                $"Unlike the others, these sweeps jump between flat levels, as no free membrane does: {Wording.List(stepping)}. "
                + "If they are the injected current, leave them out with exclude_sweeps, and state it with current."));
        }
    }

    private RecordingException? Doubt(Channel channel, string? objection, Levels levels, double factor)
    {
        string name = Wording.Quote(channel.Name);
        string accept = Wording.Setting("accept_as_vm", "true");
        RecordingException? doubt = null;
        if (objection is not null)
        {
            doubt = file.Refuse($"{name} is {objection}.", $"Give a current-clamp recording or, if this is Vm, say so {accept}.");
        }
        else if (!levels.IsPossibleVm)
        {
            string? likely = levels.Times(1 / factor).LikelyUnit;
            string fix = likely is null
                ? $"If the gain was wrong, give the true factor that corrects it {Wording.Setting("scale", "0.1")}"
                : $"The stored numbers look like {likely}; if they are, say so {Wording.Setting("unit", likely)}";
            doubt = new RecordingException(
                file.Path,
                $"Read as {options.Unit ?? channel.Unit}, {name} runs from {levels} mV, "
                + "an implausible scale for a membrane potential: it is not intracellular, or its unit or gain is wrong.",
                $"{fix}, or take the values as they are {accept}.")
            {
                MissingSettings = likely is null ? [] : [("unit", likely)],
            };
        }
        else if (!levels.IsUsualRest)
        {
            notes.Add(Note.Warning(
                $"The median of {name} is {Wording.Rounded(levels.Median)} mV, which is not a plausible resting potential: "
                + "check the offset and gain."));
        }

        if (doubt is not null && options.AcceptAsVm)
        {
            notes.Add(Note.Warning($"{doubt.Cause} It was taken as Vm because accept_as_vm is set."));
            return null;
        }

        return doubt;
    }
}
