using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Signals;

/// <summary>Gives sweeps their stimulus times: from the channel that a setting names, or from the file's protocol.</summary>
internal sealed class StimulusFinder(SourceFile file, ReadOptions options, ChannelChoice choice, List<Note> notes)
{
    /// <summary>No spike reaches this, and a trigger pulse of 5 V on a line that rests at -0.05 V does.</summary>
    private const float HighestSpikeMv = 100;

    public IReadOnlyList<Trace> AddTo(IReadOnlyList<Trace> traces, Channel vm, ChannelData data)
    {
        if (options.StimulusChannel == "none")
        {
            return [.. traces.Select(trace => trace with { StimulusTimesMs = null })];
        }

        double[][]? times = options.StimulusChannel is { } name
            ? FromChannel(choice.Find(name, "stimuli.channel"), traces, vm)
            : new ProtocolStimuli(traces, notes).Among(data.OtherOutputs);
        return times is null ? traces : [.. traces.Zip(times, (trace, timesMs) => trace with { StimulusTimesMs = timesMs })];
    }

    private double[][] FromChannel(Channel channel, IReadOnlyList<Trace> traces, Channel vm)
    {
        string name = Wording.Quote(channel.Name), what = "events";
        if (channel.Name == vm.Name)
        {
            throw file.Refuse(
                $"{name} is taken both as Vm and as the source of the stimuli.",
                "Name the postsynaptic cell with channel, and the trigger or the presynaptic cell under stimuli.");
        }

        double[][] times = new EventTimes(file, options).Within(traces, channel, lines =>
        {
            Trace[]? cell = AsVm(channel, lines);
            what = cell is null ? "pulses" : "spikes";
            return cell is null
                ? [.. Pulses.Of(lines).Select(pulses => pulses.Select(pulse => pulse.Start).ToArray())]
                : Pulses.SpikesOf(cell);
        });
        int count = times.Sum(timesMs => timesMs.Length);
        notes.Add(count > 0 ? $"The stimuli are the {count} {what} of {name}." : throw file.Refuse(
            $"{name} has no {what} within the sweeps, so it gives no stimuli.",
            "Name another channel under stimuli, or list their times there."));
        return times;
    }

    /// <summary>The traces in mV, if they have the levels of a cell.</summary>
    private Trace[]? AsVm(Channel channel, IReadOnlyList<Trace> lines)
    {
        Levels levels = Levels.Of(lines);
        bool isCell = channel.ParsedUnit is null or { Measure: Measure.Voltage } && !SignalNames.IsCommand(channel.Name);
        if (!isCell || Unit.FactorOf(levels.LikelyUnit ?? levels.Times(options.Scale ?? 1).LikelyUnit, Measure.Voltage)
            is not { } factor)
        {
            return null;
        }

        factor *= levels.LikelyUnit is null ? options.Scale ?? 1 : 1;
        Trace[] scaled =
            [.. lines.Select(line => line with { Values = Array.ConvertAll(line.Values, value => (float)(value * factor)) })];
        return scaled.All(line => Levels.Extremes(line.Values) is ( > -2 * HighestSpikeMv, < HighestSpikeMv))
            ? scaled
            : null;
    }
}
