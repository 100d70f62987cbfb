using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Signals;

/// <summary>Carries the events of another channel over to the sweeps of Vm, each channel by its own clock.</summary>
internal sealed class EventTimes(SourceFile file, ReadOptions options)
{
    /// <summary>For each sweep, the times of the events within it, from its start.</summary>
    /// <param name="detect">Finds the samples at which events start, in each trace of a sampled channel.</param>
    public double[][] Within(IReadOnlyList<Trace> sweeps, Channel channel, Func<IReadOnlyList<Trace>, int[][]> detect)
    {
        if (channel.ReadEventsMs is { } readEvents)
        {
            return OnOneClock(sweeps, [.. readEvents().Order()]);
        }

        Trace[] lines = [.. channel.Read(1).Traces];
        bool isPaired = lines.Length == sweeps.Count;
        foreach (ref Trace line in lines.AsSpan())
        {
            // A channel that shares the sweeps' length shares their rate, which a setting may have corrected.
            int length = line.Values.Length;
            bool sharesRate = options.SampleRateHz is not null && sweeps.Any(sweep => sweep.Values.Length == length);
            line = line with { SampleRateHz = (sharesRate ? null : line.SampleRateHz) ?? sweeps[0].SampleRateHz };
        }

        double[][] timesMs = lines.Length == 0 ? [] : [.. detect(lines).Zip(lines, (samples, line) =>
            samples.Select(sample => sample * 1000.0 / line.SampleRateHz!.Value).ToArray())];
        if (isPaired && (!HaveOwnTimes(lines) || !HaveOwnTimes(sweeps) || lines.Length == 1))
        {
            return [.. sweeps.Select((sweep, index) => Inside(sweep, timesMs[index], Alignment.LagMs(sweep, lines[index])))];
        }

        if (HaveOwnTimes(lines) && HaveOwnTimes(sweeps))
        {
            return OnOneClock(
                sweeps, [.. lines.Zip(timesMs).SelectMany(line => line.Second.Select(time => time + line.First.StartMs!.Value))
                    .Order()]);
        }

        // One waveform beside a matrix of sweeps was played in each.
        return lines is [Trace only] && sweeps.All(sweep => sweep.Values.Length == only.Values.Length)
            ? [.. sweeps.Select(sweep => Inside(sweep, timesMs[0], 0))]
            : throw file.Refuse(
                $"The channel {Wording.Quote(channel.Name)} has {lines.Length} sweeps and Vm has {sweeps.Count}.",
                "Name a channel that was recorded with Vm.");
    }

    /// <summary>Whether the traces follow one another on the file's clock, and do not each count from zero.</summary>
    private static bool HaveOwnTimes(IReadOnlyList<Trace> traces) =>
        traces.All(trace => trace.StartMs is not null) && traces.DistinctBy(trace => trace.StartMs).Count() == traces.Count;

    private static double[][] OnOneClock(IReadOnlyList<Trace> sweeps, double[] timesMs) =>
        [.. sweeps.Select(sweep => Inside(sweep, timesMs, -sweep.StartMs ?? 0))];

    private static double[] Inside(Trace sweep, double[] timesMs, double lagMs)
    {
        double lengthMs = Alignment.LengthMs(sweep)!.Value;
        return [.. timesMs.Select(timeMs => Math.Round(timeMs + lagMs, 6)).Where(timeMs => timeMs >= 0 && timeMs < lengthMs)];
    }
}
