using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Signals;

/// <summary>Decides which channel is Vm, and asks only when two qualify.</summary>
internal sealed class ChannelChoice(SourceFile file, FileContents contents, ReadOptions options, List<Note> notes)
{
    /// <summary>With more candidates than this, their samples are not compared.</summary>
    private const int MostCompared = 64;

    /// <summary>The remedy for Vm that was saved under another unit, to follow a condition.</summary>
    public static string Relabelling =>
        $"give the unit {Wording.Setting("unit", "mV")} and the true mV per stored unit {Wording.Setting("scale", "0.05")}";

    /// <summary>The sheet or series of the channel that was chosen.</summary>
    public string? Part { get; private set; }

    public Channel Choose()
    {
        Channel chosen = ChooseVm();
        Part = chosen.Part;
        return chosen;
    }

    private Channel ChooseVm()
    {
        if (options.Channel is not null)
        {
            return Find(options.Channel, "channel");
        }

        Channel[] candidates = [.. contents.Channels.Where(channel => ObjectionTo(channel) is null
            && channel.Name != options.Trials.TriggerChannel && channel.Name != options.CurrentChannel && !IsStimulus(channel))];
        if (candidates.Length == 0)
        {
            return options.AcceptAsVm && contents.Channels.Where(HasVoltageUnit).ToArray() is [Channel only]
                ? only
                : throw contents.NoVm?.Invoke() ?? NoVm(monitor: null);
        }

        candidates = Prefer(candidates, channel => channel.IsDeclaredVm);
        candidates = Prefer(candidates, channel => !SignalNames.IsSummary(channel.Name));
        Channel chosen = candidates.Length == 1 ? candidates[0] : ChooseByLevels(candidates);
        if (!options.AcceptAsVm && IsMonitor(chosen))
        {
            throw NoVm(monitor: chosen);
        }

        Channel[] others = [.. contents.Channels.Where(channel => channel != chosen && !IsCurrent(channel))];
        if (others.Length > 0)
        {
            notes.Add($"Took {Describe(chosen)} as Vm and left out {Wording.List(others.Select(Describe))}.");
        }

        return chosen;
    }

    /// <summary>The channel that a setting names: by its name, by a pattern or by its position from 0.</summary>
    public Channel Find(string name, string key)
    {
        IEnumerable<string> names =
            contents.Channels.Concat(contents.Outputs).Select(Describe)
                .Concat(contents.Others.Select(other => Wording.Quote(other.Name)));
        Channel[] exact = [.. contents.Channels.Where(channel => channel.Name == name)];
        Channel[] matches = exact.Length > 0
            ? exact
            : [.. contents.Channels.Where(channel => SignalNames.Matches(name, channel.Name))];
        return contents.Channels.Concat(contents.Outputs).FirstOrDefault(channel => Part is not null && channel.Part == Part
                && SignalNames.Matches($"{Part}?{name}", channel.Name))
            ?? (matches.Length == 1 && (exact.Length == 1 || !name.Contains('*')) ? matches[0] : null)
            ?? contents.Lookup?.Invoke(name)
            ?? (matches.Length == 1 ? matches[0] : null)
            ?? contents.Outputs.FirstOrDefault(output => SignalNames.Matches(name, output.Name))
            ?? (int.TryParse(name, out int position) ? contents.Channels.ElementAtOrDefault(position) : null)
            ?? throw file.Refuse(
                $"{(matches.Length > 1 ? "Several channels are" : "No channel is")} called {Wording.Quote(name)}; "
                + $"the file has {Wording.List(names)}.",
                $"Give one of these names, or a position counted from 0, as {key}.");
    }

    /// <summary>Why the channel's unit, metadata or name rule it out, as a phrase to follow "is".</summary>
    public string? ObjectionTo(Channel channel)
    {
        // A unit given for a whole folder must not turn its voltage-clamp files into Vm, so relabelling takes a scale too.
        bool relabelled = options.Unit is not null && (options.Scale is not null || options.AcceptAsVm)
            && (options.Channel is not null || contents.Channels.Count == 1);
        return channel switch
        {
            { Objection: { } objection } => objection,
            { IsDeclaredVm: true } => null,
            { ParsedUnit.Measure: not Measure.Voltage } when relabelled => null,
            _ when IsCurrent(channel) => "a current",
            { ParsedUnit.Measure: not Measure.Voltage } => "not a voltage",
            _ when SignalNames.IsCommand(channel.Name) => "a command or stimulus channel, by its name",
            _ => null,
        };
    }

    public static bool IsCurrent(Channel channel) =>
        channel.ParsedUnit is { } unit ? unit.Measure == Measure.Current : SignalNames.IsCurrent(channel.Name);

    public static string Describe(Channel channel) =>
        Wording.Quote(channel.Name)
        + (channel.ParsedUnit is null || SignalNames.UnitIn(channel.Name) == channel.Unit ? "" : $" ({channel.Unit})");

    private bool IsStimulus(Channel channel) => options.StimulusChannel is { } name
        && (SignalNames.Matches(name, channel.Name) || SignalNames.Matches($"{name}(*)", channel.Name)
            || SignalNames.Matches($"{channel.Part}?{name}", channel.Name)
            || (int.TryParse(name, out int position) && channel == contents.Channels.ElementAtOrDefault(position)));

    /// <summary>
    /// The likeliest voltage of a file is Vm by default only if it rests like a cell. One that does not, and is named as a
    /// monitor or
    /// stands beside a clamp's current, watches something else.
    /// </summary>
    private bool IsMonitor(Channel channel)
    {
        bool isBesideClamp = contents.Channels.Any(IsCurrent) && (channel.ParsedUnit is { Factor: 1000 }
            || contents.Channels.Any(other => other != channel && HasVoltageUnit(other)));
        return !channel.IsDeclaredVm && !SignalNames.IsVm(channel.Name) && HasVoltageUnit(channel)
            && (isBesideClamp || SignalNames.IsMonitor(channel.Name)) && !RestsLikeCell(channel);
    }

    /// <summary>In whatever unit, since a wrong one has its own refusal. Pulses of volts give away a monitor's offset.</summary>
    private bool RestsLikeCell(Channel channel)
    {
        const double HighestRestMv = -20, HighestPulseMv = 1000;
        IReadOnlyList<Trace> traces = channel.Read(options.Scale ?? 1).Traces;
        Levels levels = Levels.Of(traces);
        return Unit.FactorOf(levels.LikelyUnit, Measure.Voltage) is { } factor && factor * levels.Median <= HighestRestMv
            && traces.All(trace => factor * Levels.Extremes(trace.Values).Highest < HighestPulseMv);
    }

    private static bool HasVoltageUnit(Channel channel) => channel.ParsedUnit?.Measure == Measure.Voltage;

    private static Channel[] Prefer(Channel[] channels, Func<Channel, bool> isBetter) =>
        channels.Any(isBetter) ? [.. channels.Where(isBetter)] : channels;

    private Channel ChooseByLevels(Channel[] candidates)
    {
        if (candidates.Length > MostCompared)
        {
            throw Ambiguous(candidates);
        }

        Dictionary<Channel, Levels?> levels = candidates.Distinct().ToDictionary(channel => channel, LevelsOf);
        Channel[] likely = [.. candidates.Where(channel => levels[channel] is not { } known || CouldBeVm(channel, known))];
        if (likely.Length == 0)
        {
            Channel? misscaled = candidates.FirstOrDefault(channel => levels[channel]?.LikelyUnit is not null);
            throw file.Refuse(
                $"None of {Wording.List(candidates.Select(Describe))} has the values of a membrane potential"
                + (contents.Channels.Any(IsCurrent) && misscaled is null ? ", as in a voltage clamp recording." : "."),
                misscaled is null
                    ? "Give a current-clamp recording. If one of them is Vm, name it with channel, and give its unit and scale."
                    : $"If the unit is wrong, name the channel {Wording.Setting("channel", misscaled.Name)} "
                        + $"and give the right one {Wording.Setting("unit", levels[misscaled]!.Value.LikelyUnit!)}.");
        }

        // Beside a channel in mV, one in V is a monitor; beside one that is called Vm, one without a unit is something else.
        likely = Prefer(likely, channel => channel.ParsedUnit is not { Factor: 1000 } || SignalNames.IsVm(channel.Name));
        likely = Prefer(likely, channel => channel.ParsedUnit is not { Factor: 1000 } || !SignalNames.IsMonitor(channel.Name));
        likely = Prefer(likely, channel => channel.ParsedUnit is not null || SignalNames.IsVm(channel.Name));

        // Without any unit, numbers near -0.07 beside numbers near -70 are a current in nA.
        bool hasUnits = options.Unit is not null || likely.Any(channel => channel.ParsedUnit is not null);
        likely = Prefer(likely, channel => hasUnits || levels[channel] is null or { LikelyUnit: "mV" });
        return likely.Length == 1 ? likely[0] : throw Ambiguous(likely);
    }

    private bool CouldBeVm(Channel channel, Levels levels) =>
        Unit.FactorOf(options.Unit ?? channel.Unit, Measure.Voltage) is { } factor
            ? levels.Times(factor).IsLikelyVm
            : levels.LikelyUnit is not null;

    /// <summary>Null if it cannot be read, and so cannot be ruled out. If it is chosen, its refusal follows.</summary>
    private Levels? LevelsOf(Channel channel)
    {
        try
        {
            return Levels.Of(channel.Read(options.Scale ?? 1).Traces);
        }
        catch (RecordingException)
        {
            return null;
        }
    }

    private RecordingException Ambiguous(Channel[] channels) => new(
        file.Path,
        $"Several channels could be Vm: {Wording.List(channels.Select(Describe))}.",
        $"Name one {Wording.Setting("channel", channels[0].Name)}"
        + (contents.Lookup is null ? "." : ", or take several as sweeps with a pattern such as \"*\"."))
    {
        MissingSettings = [("channel", channels[0].Name)],
        Parts = channels.DistinctBy(channel => channel.Part).Count() == channels.Length
            ? [.. channels.Select(channel => channel.Name)]
            : [],
    };

    private RecordingException NoVm(Channel? monitor)
    {
        if (contents.Channels.Count == 0)
        {
            return file.Refuse("The file holds no series of numbers.", "Give a file with membrane-potential traces.");
        }

        string reasons = Wording.List(contents.Channels.Select(channel => $"{Describe(channel)} is "
            + (channel == monitor ? "a monitor, by its values" : ObjectionTo(channel) ?? "not Vm")));
        Channel? voltage = contents.Channels.FirstOrDefault(HasVoltageUnit);
        string cause = contents.Channels.Any(IsCurrent)
            ? $"There is no {(voltage is null ? "voltage channel" : "membrane potential")}, "
                + $"as in a voltage clamp recording: {reasons}."
            : $"There is no membrane potential: {reasons}.";
        return file.Refuse(cause, "Give a current-clamp recording. " + (voltage is null
            ? $"If a channel is Vm under a wrong label, {(contents.Channels.Count > 1 ? "name it with channel, " : "")}"
                + $"{Relabelling}."
            : $"If {Wording.Quote(voltage.Name)} is Vm after all, name it {Wording.Setting("channel", voltage.Name)} and say so "
                + $"{Wording.Setting("accept_as_vm", "true")}."));
    }
}
