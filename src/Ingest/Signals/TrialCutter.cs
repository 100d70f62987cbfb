using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Signals;

/// <summary>
/// Cuts continuous traces into trials: at given times, at a period, at trigger pulses or as the file marks them.
/// </summary>
internal sealed class TrialCutter(SourceFile file, ReadOptions readOptions, ChannelChoice choice, List<Note> notes)
{
    private readonly TrialOptions options = readOptions.Trials;

    public IReadOnlyList<Trace> Cut(IReadOnlyList<Trace> traces, IReadOnlyList<TrialSpan> marked)
    {
        CheckOptions();
        bool hasOnsets = options.HasOnsets;
        if (!hasOnsets && (!options.FromFile || marked.Count == 0))
        {
            return traces;
        }

        double[][]? triggers = options.TriggerChannel is null ? null : new EventTimes(file, readOptions).Within(
            traces, choice.Find(options.TriggerChannel, "trials.trigger"), lines => [.. lines.Select(PulseOnsets)]);
        List<Trace> trials = [];
        List<string> incomplete = [];
        foreach ((int index, Trace trace) in traces.Index())
        {
            TrialSpan[] spans = hasOnsets ? Spans(trace, Onsets(trace, triggers?[index])) : Marked(marked, traces, index);
            string prefix = traces.Count > 1 && hasOnsets ? $"{trace.Id}." : "";
            trials.AddRange(Slice(trace, [.. spans.Select(span => span with { Id = prefix + span.Id })], incomplete));
        }

        if (trials.Count == 0)
        {
            throw file.Refuse(
                incomplete.Count > 0 ? "No trial lies wholly inside the recording." : "No trial onset was found.",
                hasOnsets
                    ? "Check the times, duration and trigger level under the setting trials."
                    : $"Leave the file's table of trials aside {Wording.Setting("trials.from_file", "false")}.");
        }

        notes.Add(hasOnsets
            ? $"Cut the recording into {trials.Count} trials."
            : $"Cut the trace into the {trials.Count} trials that the file marks; "
                + "set trials.from_file to false to keep it whole.");
        if (incomplete.Count > 0)
        {
            notes.Add($"Left out trials that reach beyond the recording: {Wording.List(incomplete)}.");
        }

        return trials;
    }

    private void CheckOptions()
    {
        if (new object?[] { options.StartsMs, options.PeriodMs, options.TriggerChannel }.Count(source => source is not null) > 1
            || options.PeriodMs is not (null or > 0) || options.DurationMs is not (null or > 0) || !(options.BeforeMs >= 0))
        {
            throw file.Refuse(
                "The setting trials is contradictory.", "Give one of starts, every and trigger, and positive lengths.");
        }
    }

    /// <summary>The file's trials that start in one stretch of a series with pauses, counted from that stretch.</summary>
    private static TrialSpan[] Marked(IReadOnlyList<TrialSpan> marked, IReadOnlyList<Trace> traces, int index)
    {
        double graceMs = 500 / traces[index].SampleRateHz!.Value;
        double startMs = traces[index].StartMs - traces[0].StartMs ?? 0;
        double nextMs = traces.ElementAtOrDefault(index + 1)?.StartMs - traces[0].StartMs ?? double.PositiveInfinity;
        return [.. marked.Where(span => (index == 0 || span.StartMs >= startMs - graceMs) && span.StartMs < nextMs - graceMs)
            .Select(span => span with { StartMs = span.StartMs - startMs })];
    }

    private double[] Onsets(Trace trace, double[]? triggersMs)
    {
        if (triggersMs is not null)
        {
            // Pulses within a trial's given duration are part of its train.
            List<double> onsetsMs = [];
            foreach (double timeMs in triggersMs)
            {
                if (onsetsMs.Count == 0 || timeMs >= onsetsMs[^1] + (options.DurationMs ?? 0) - (500 / trace.SampleRateHz))
                {
                    onsetsMs.Add(timeMs);
                }
            }

            return [.. onsetsMs];
        }

        if (options.PeriodMs is not { } periodMs)
        {
            return [.. options.StartsMs!];
        }

        double count = Math.Max(0, Math.Ceiling(((LengthMs(trace) - options.FirstMs) / periodMs) - 1e-9));
        file.CheckSize(count, 1);
        return [.. Enumerable.Range(0, (int)count).Select(index => options.FirstMs + (index * periodMs))];
    }

    /// <summary>Pulses may go either way from the baseline. A line that holds nothing but noise has none.</summary>
    private int[] PulseOnsets(Trace trigger)
    {
        float[] values = trigger.Values;
        (double low, double high) = Levels.Extremes(values);
        (double baseline, double noise) = Pulses.RestOf(values);
        double peak = high - baseline >= baseline - low ? high : low, level = options.TriggerLevel ?? ((baseline + peak) / 2);
        if (options.TriggerLevel is null && RecordedCurrent.IsNoisy(values)
            && !Pulses.StandsOut(Math.Abs(peak - baseline), noise))
        {
            return [];
        }

        List<int> onsets = [];
        bool armed = false;
        for (int index = 0; index < values.Length; index++)
        {
            // A pulse must fall halfway back before the next counts, so that noise on an edge makes one onset.
            double height = (values[index] - baseline) / (level - baseline);
            if (armed && height >= 1)
            {
                onsets.Add(index);
            }

            armed = height < 0.5 || (armed && !(height >= 1));
        }

        return [.. onsets];
    }

    private TrialSpan[] Spans(Trace trace, double[] onsetsMs)
    {
        double[] sorted = [.. onsetsMs.Order()];
        double durationMs = options.PeriodMs - options.BeforeMs ?? (sorted.Length > 1
            ? sorted.Zip(sorted.Skip(1), (first, next) => next - first).Min() - options.BeforeMs
            : LengthMs(trace) - sorted.FirstOrDefault());
        if (sorted.Length > 1 && options.DurationMs > durationMs + (500 / trace.SampleRateHz))
        {
            notes.Add(Note.Warning("The trials overlap, so they are not independent: shorten trials.duration or trials.before."));
        }

        return [.. onsetsMs.Select((onsetMs, index) => new TrialSpan($"{index + 1}", onsetMs, durationMs))];
    }

    private List<Trace> Slice(Trace trace, TrialSpan[] spans, List<string> incomplete)
    {
        double samplesPerMs = trace.SampleRateHz!.Value / 1000;
        List<(string Id, int Start, int Count)> slices = [];
        foreach (TrialSpan span in spans)
        {
            double start = Math.Round((span.StartMs - options.BeforeMs) * samplesPerMs);
            double count = Math.Round(((options.DurationMs ?? span.DurationMs) + options.BeforeMs) * samplesPerMs);
            if (start >= 0 && count >= 1 && start + count <= trace.Values.Length)
            {
                slices.Add((span.Id, (int)start, (int)count));
            }
            else
            {
                incomplete.Add(span.Id);
            }
        }

        SizeLimits.Check(file.Path, slices.Count, 0, slices.Sum(slice => (long)slice.Count));
        return [.. slices.Select(slice => trace.Cut(slice.Start, slice.Count) with { Id = slice.Id })];
    }

    private static double LengthMs(Trace trace) => Alignment.LengthMs(trace)!.Value;
}
