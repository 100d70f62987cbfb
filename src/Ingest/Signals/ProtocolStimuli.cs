using System.Numerics.Tensors;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Signals;

/// <summary>
/// Picks out the brief stimuli among a protocol's outputs. Sweeps with stimuli are analysed as evoked release, so an output
/// that could as well drive a scope, a shutter or a camera is left out.
/// </summary>
internal sealed class ProtocolStimuli(IReadOnlyList<Trace> sweeps, List<Note> notes)
{
    /// <summary>Shocks last under 1 ms, and flashes and pulses that fire one spike up to 10 ms.</summary>
    private const double LongestPulseMs = 10;

    /// <summary>Smaller pulses into another cell test its membrane and do not fire it.</summary>
    private const double SmallestPulseMv = 50, SmallestPulsePa = 200;

    /// <summary>A shock's artefact or a monosynaptic response starts within this; a sensory response does not.</summary>
    private const double LatestResponseMs = 5;

    /// <summary>For each sweep, the times of its stimuli. Null unless the outputs leave no doubt of them.</summary>
    public double[][]? Among(IEnumerable<Channel> outputs)
    {
        List<(Channel Output, double[][] TimesMs)> found = [];
        foreach (Channel output in outputs.Where(output => !SignalNames.IsEquipment(output.Name)))
        {
            if (BriefPulses(output) is not { } timesMs)
            {
                continue;
            }

            if (DoubtAbout(output, timesMs) is { } doubt)
            {
                notes.Add($"The pulses on {Wording.Quote(output.Name)} were not taken as stimuli: {doubt}. "
                    + "If they are, name that output as the channel under stimuli.");
            }
            else if (!found.Exists(other => IsPartOf(timesMs, other.TimesMs)))
            {
                // A gate around a train starts with its first pulse, and is no second stimulus.
                found.RemoveAll(other => IsPartOf(other.TimesMs, timesMs));
                found.Add((output, timesMs));
            }
        }

        string names = Wording.List(found.Select(each => Wording.Quote(each.Output.Name)));
        if (found.Count > 0)
        {
            notes.Add(found.Count == 1
                ? $"The stimuli are the brief pulses that the protocol gives on {names}."
                : $"Several outputs give brief pulses ({names}), so the stimuli are unknown. "
                    + "Name one as the channel under stimuli.");
        }

        return found.Count == 1 ? found[0].TimesMs : null;
    }

    private static bool IsPartOf(double[][] timesMs, double[][] wholeMs) =>
        timesMs.Zip(wholeMs).All(sweep => !sweep.First.Except(sweep.Second).Any());

    private double[][]? BriefPulses(Channel output)
    {
        ChannelData data = output.Read(output.ParsedUnit?.Factor ?? 1);
        if (Alignment.Partners(sweeps, data.Traces) is not { } lines || lines.Any(line => line.SampleRateHz is null)
            || (data.NeedsClock && !sweeps.Zip(lines).All(pair => Alignment.Overlap(pair.First, pair.Second))))
        {
            return null;
        }

        double smallest = output.ParsedUnit?.Measure switch
        {
            Measure.Voltage => SmallestPulseMv,
            Measure.Current => SmallestPulsePa,
            _ => 0,
        };
        bool mustDepolarise = output.ParsedUnit?.Measure == Measure.Current;
        Pulse[][] pulses = [.. Pulses.Of(lines).Select(found =>
            found.Where(pulse => (mustDepolarise ? pulse.Height : Math.Abs(pulse.Height)) >= smallest).ToArray())];
        bool areBrief = pulses.Zip(lines).All(line =>
            line.First.All(pulse => (pulse.Length - 1) * 1000 / line.Second.SampleRateHz <= LongestPulseMs));
        double[][] timesMs = [.. sweeps.Select((sweep, index) => pulses[index]
            .Select(pulse => Math.Round(
                (pulse.Start * 1000.0 / lines[index].SampleRateHz!.Value) + Alignment.LagMs(sweep, lines[index]), 6))
            .Where(timeMs => timeMs >= 0 && timeMs < Alignment.LengthMs(sweep)).ToArray())];
        return areBrief && timesMs.Any(times => times.Length > 0) ? timesMs : null;
    }

    private string? DoubtAbout(Channel output, double[][] timesMs)
    {
        (Trace Sweep, double[] TimesMs)[] played = [.. sweeps.Zip(timesMs).Where(pair => pair.Second.Length > 0)];
        return played.All(each => FillsSweep(each.Sweep, each.TimesMs)) ? "they run through the whole sweep, as a clock does"
            : played.All(each => each.TimesMs.All(timeMs => CommandChangesAt(each.Sweep, timeMs)))
                ? "they mark changes of this cell's own current"
            : played.All(each => each.TimesMs.Length == 1) && output.ParsedUnit?.Measure != Measure.Current
                && !RespondsAtOnce(played)
                ? $"a single pulse may trigger anything, and Vm does not answer it within {LatestResponseMs} ms"
            : null;
    }

    /// <summary>Clampex holds for 1/64 of a sweep at either end, which the margin allows for.</summary>
    private static bool FillsSweep(Trace sweep, double[] timesMs)
    {
        double lengthMs = Alignment.LengthMs(sweep)!.Value, periodMs = (timesMs[^1] - timesMs[0]) / (timesMs.Length - 1);
        return timesMs.Length > 2 && timesMs[0] < lengthMs / 32 && lengthMs - timesMs[^1] < periodMs + (lengthMs / 32)
            && timesMs.Zip(timesMs.Skip(1)).All(pair => pair.Second - pair.First < 1.1 * periodMs);
    }

    private static bool CommandChangesAt(Trace sweep, double timeMs)
    {
        int at = SampleAt(sweep, timeMs);
        return sweep is { CurrentPa: { Length: > 1 } current, IsCurrentRecorded: false }
            && current[Math.Clamp(at - 2, 0, current.Length - 1)] != current[Math.Min(at + 1, current.Length - 1)];
    }

    /// <summary>Whether the mean sweep moves three times as far after the pulse as in equal spans before it.</summary>
    private static bool RespondsAtOnce((Trace Sweep, double[] TimesMs)[] played)
    {
        const int EarlierSpans = 9;
        double[] earlier = [.. Enumerable.Range(1, EarlierSpans).Select(span => Movement(-span * LatestResponseMs))
            .Where(double.IsFinite).Order()];
        return earlier.Length > 0 && Movement(0) > 3 * earlier[earlier.Length / 2];

        double Movement(double fromMs)
        {
            float[] mean = new float[Math.Clamp(SampleAt(played[0].Sweep, LatestResponseMs), 2, 10_000)];
            int count = 0;
            foreach ((Trace sweep, double[] timesMs) in played)
            {
                int start = SampleAt(sweep, timesMs[0] + fromMs) - 1;
                if (start >= 0 && start + mean.Length <= sweep.Values.Length)
                {
                    TensorPrimitives.Add(mean, sweep.Values.AsSpan(start, mean.Length), mean);
                    count++;
                }
            }

            return (mean.Max() - mean.Min()) / count;
        }
    }

    private static int SampleAt(Trace sweep, double timeMs) => (int)Math.Round(timeMs * sweep.SampleRateHz!.Value / 1000);
}
