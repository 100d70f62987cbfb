using System.Numerics.Tensors;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Signals;

/// <summary>
/// Uses a file's current channel: as the injected current where no command is stored, and as a check on the rest.
/// </summary>
internal sealed class RecordedCurrent
{
    private readonly SourceFile file;
    private readonly ReadOptions options;
    private readonly List<Note> notes;
    private readonly Channel[] channels;
    private IReadOnlyList<Trace>? recorded;

    public RecordedCurrent(SourceFile file, FileContents contents, ChannelChoice choice, ReadOptions options, List<Note> notes)
    {
        (this.file, this.options, this.notes) = (file, options, notes);
        channels = options.CurrentChannel switch
        {
            null => [.. contents.Channels.Where(
                channel => ChannelChoice.IsCurrent(channel)
                    && choice.ObjectionTo(channel) is not null && channel.Part == choice.Part)],
            "none" => [],
            string name => [choice.Find(name, "current_channel")],
        };
    }

    private double? Factor => channels.Length == 1 ? Unit.FactorOf(channels[0].Unit, Measure.Current) : null;

    /// <summary>Whether noise, and not a protocol, makes most samples differ from the one before in either direction.</summary>
    public static bool IsNoisy(float[] current)
    {
        int count = Math.Min(current.Length, 20_000), reversals = 0, direction = 0;
        for (int index = 1; index < count; index++)
        {
            int change = current[index].CompareTo(current[index - 1]);
            reversals += change * direction < 0 ? 1 : 0;
            direction = change == 0 ? direction : change;
        }

        return reversals > 4 + (count / 20);
    }

    /// <summary>Sweeps that differ show noise. A waveform that repeats exactly is a command, however irregular.</summary>
    public static bool WereRecorded(float[][] currents) =>
        currents.Any(IsNoisy) && !(currents.Length > 1 && currents[0].AsSpan().SequenceEqual(currents[1]));

    /// <summary>What shows that the voltage was clamped, as a phrase to follow "is". Null if nothing does.</summary>
    public string? ClampEvidence(IReadOnlyList<Trace> traces) =>
        (channels.Length > 0
            ? ClampSigns.IsClamped(traces, () => Matching(traces))
            : traces.All(trace => trace.IsCurrentRecorded)
                && ClampSigns.IsClamped(traces, () => [.. traces.Select(trace => trace with { Values = trace.CurrentPa! })]))
            ? "a voltage clamp command: it stays flat or jumps between flat levels, beside a recorded current"
            : null;

    public IReadOnlyList<Trace> AddTo(IReadOnlyList<Trace> traces)
    {
        bool hasCommand = options.CurrentChannel is null && traces.All(trace => trace.CurrentPa is not null);
        if (channels.Length == 0 || (hasCommand && channels.Length > 1))
        {
            return traces;
        }

        if (Matching(traces) is not { } currents)
        {
            return hasCommand ? traces : WithoutCurrent(traces);
        }

        string name = Wording.Quote(channels[0].Name);
        if (hasCommand)
        {
            CompareWithCommand(traces, currents, name);
            return traces;
        }

        bool isNoisy = WereRecorded([.. currents.Select(current => current.Values)]);
        if (isNoisy)
        {
            notes.Add($"The injected current is the recorded channel {name}, noise included, not a command. "
                + "If that channel is something else, set current_channel to none.");
        }

        return [.. traces.Zip(currents, (trace, current) =>
            trace with { CurrentPa = current.Values, IsCurrentRecorded = isNoisy, HasUnreadableCommand = false })];
    }

    private Trace[]? Matching(IReadOnlyList<Trace> traces)
    {
        if (Factor is not { } factor)
        {
            return null;
        }

        recorded ??= channels[0].Read(factor).Traces;
        if (Alignment.Partners(traces, recorded) is not { } partners)
        {
            return null;
        }

        Trace[] currents = [.. traces.Zip(partners, (trace, partner) => partner with
        {
            Values = Alignment.Overlap(trace, partner) && options.SampleRateHz is null
                ? Alignment.OnTimesOf(trace, partner)
                : partner.Values,
        })];
        return traces.Zip(currents).All(pair => pair.First.Values.Length == pair.Second.Values.Length) ? currents : null;
    }

    private IReadOnlyList<Trace> WithoutCurrent(IReadOnlyList<Trace> traces)
    {
        string names = Wording.List(channels.Select(ChannelChoice.Describe));
        string problem =
            channels.Length > 1 ? $"Several channels hold a current ({names}); name the injected one with current_channel"
            : Factor is null ? $"The file gives no unit of current for {names}"
            : $"The sweeps of {names} do not match those of Vm";
        if (options.CurrentChannel is not null)
        {
            throw file.Refuse(
                $"{problem}.", "Name another current_channel, or give the current itself with the setting current.");
        }

        notes.Add($"{problem}. The injected current is unknown.");
        return channels.Length > 1
            ? traces
            : [.. traces.Select(trace => trace with { HasUnreadableCommand = trace.CurrentPa is null })];
    }

    /// <summary>
    /// A holding current set on the amplifier, or an external command switched off, shows only in the recording.
    /// </summary>
    private void CompareWithCommand(IReadOnlyList<Trace> traces, IReadOnlyList<Trace> currents, string name)
    {
        foreach ((Trace trace, Trace current) in traces.Zip(currents).Where(pair => pair.First.Values.Length > 0))
        {
            double commandPa = TensorPrimitives.Average<float>(trace.CurrentPa);
            double recordedPa = TensorPrimitives.Average<float>(current.Values);
            if (Math.Abs(commandPa - recordedPa) > 20 + (0.1 * Math.Abs(commandPa)))
            {
                notes.Add(Note.Warning(
                    $"In sweep {trace.Id} the command averages {Wording.Rounded(commandPa)} pA but channel {name} recorded "
                    + $"{Wording.Rounded(recordedPa)} pA. The command is used; set current_channel to use the recording."));
                return;
            }
        }
    }
}
