using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Signals;

/// <summary>
/// Cuts continuous traces into trials: at given times, at a period, at trigger pulses or as the file marks them.
/// </summary>
internal sealed class TrialCutter(SourceFile file, TrialOptions options, ChannelChoice choice, List<Note> notes)
{
    public IReadOnlyList<Trace> Cut(IReadOnlyList<Trace> traces, IReadOnlyList<TrialSpan> marked)
    {
        CheckOptions();
        bool hasOnsets = options.StartsMs is not null || options.PeriodMs is not null || options.TriggerChannel is not null;
        if (!hasOnsets && (!options.FromFile || marked.Count == 0))
        {
            return traces;
        }

        IReadOnlyList<Trace>? triggers = options.TriggerChannel is null ? null : ReadTrigger(options.TriggerChannel, traces);
        List<Trace> trials = [];
        List<string> incomplete = [];
        foreach ((int index, Trace trace) in traces.Index())
        {
            IReadOnlyList<TrialSpan> spans = hasOnsets ? Spans(trace, Onsets(trace, triggers?[index])) : marked;
            string prefix = traces.Count > 1 ? $"{trace.Id}." : "";
            trials.AddRange(Slice(trace, [.. spans.Select(span => span with { Id = prefix + span.Id })], incomplete));
        }

        if (trials.Count == 0)
        {
            throw file.Refuse(
                incomplete.Count > 0 ? "No trial lies wholly inside the recording." : "No trial onset was found.",
                "Check the times, duration and trigger level under the setting trials.");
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

    private IReadOnlyList<Trace> ReadTrigger(string name, IReadOnlyList<Trace> traces)
    {
        IReadOnlyList<Trace> triggers = choice.Find(name, "trials.trigger").Read(1).Traces;
        return triggers.Count == traces.Count ? triggers : throw file.Refuse(
            $"The trigger channel {Wording.Quote(name)} has {triggers.Count} sweeps and Vm has {traces.Count}.",
            "Name a channel that was recorded with Vm in trials.trigger.");
    }

    private double[] Onsets(Trace trace, Trace? trigger)
    {
        if (trigger is not null)
        {
            double rateHz = trigger.Values.Length == trace.Values.Length ? trace.SampleRateHz!.Value
                : trigger.SampleRateHz ?? trace.SampleRateHz!.Value;
            return [.. PulseOnsets(trigger, rateHz)];
        }

        if (options.PeriodMs is not { } periodMs)
        {
            return [.. options.StartsMs!];
        }

        double count = Math.Max(0, Math.Ceiling(((LengthMs(trace) - options.FirstMs) / periodMs) - 1e-9));
        file.CheckSize(count, 1);
        return [.. Enumerable.Range(0, (int)count).Select(index => options.FirstMs + (index * periodMs))];
    }

    /// <summary>
    /// Pulses may go either way from the baseline. Those within a trial's given duration are part of its train.
    /// </summary>
    private IEnumerable<double> PulseOnsets(Trace trigger, double rateHz)
    {
        float[] values = trigger.Values;
        if (values.Length == 0)
        {
            yield break;
        }

        (double low, double high) = Levels.Extremes(values);
        double baseline = BaselineOf(values);
        double level = options.TriggerLevel ?? ((baseline + (high - baseline >= baseline - low ? high : low)) / 2);
        bool armed = false;
        double readyMs = double.NegativeInfinity;
        for (int index = 0; index < values.Length; index++)
        {
            // A pulse must fall halfway back before the next counts, so that noise on an edge makes one onset.
            double height = (values[index] - baseline) / (level - baseline), timeMs = index * 1000 / rateHz;
            if (armed && height >= 1 && timeMs >= readyMs)
            {
                readyMs = timeMs + (options.DurationMs ?? 0) - (500 / rateHz);
                yield return timeMs;
            }

            armed = height < 0.5 || (armed && !(height >= 1));
        }
    }

    /// <summary>
    /// A line that is high half the time has its median at either level, so a low quantile decides for the lower.
    /// </summary>
    private static double BaselineOf(float[] values)
    {
        int spacing = Math.Max(1, values.Length / 10_007);
        float[] sorted = [.. Enumerable.Range(0, values.Length / spacing).Select(index => values[index * spacing])
            .Where(float.IsFinite).Order()];
        return sorted.Length == 0 ? double.NaN : sorted[sorted.Length * 2 / 5];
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

    private static double LengthMs(Trace trace) => trace.Values.Length * 1000.0 / trace.SampleRateHz!.Value;
}
