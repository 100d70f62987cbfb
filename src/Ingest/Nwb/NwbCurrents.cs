using System.Numerics.Tensors;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Nwb;

/// <summary>Gives each response its injected current: the stimulus on the response's own times, plus the bias.</summary>
internal sealed class NwbCurrents(ReadOptions options)
{
    /// <summary>No cell takes a microampere. Beyond it the numbers are picoamperes that are labelled as amperes.</summary>
    private const float LargestPa = 1e6f;

    private readonly NwbSliceReader reader = new(options);
    private readonly CurrentPool pool = new();
    private readonly List<string> implausible = [];
    private readonly List<string> unmatched = [];
    private bool hasBias;

    /// <param name="stretches">The response, which pauses in its timestamps may have divided.</param>
    public IEnumerable<Trace> AddTo(Trace[] stretches, NwbSweep sweep)
    {
        Trace[]? played = sweep.Stimulus is { Series: { Data.LongAxes.Length: <= 1 } series } slice
            && Unit.FactorOf(series.Unit, Measure.Current) is { } factor
            ? Alignment.Partners(stretches, reader.Read(slice, sweep.Id, factor, keepWhole: stretches.Length == 1).Traces)
            : null;
        return stretches.Select((trace, index) => AddTo(trace, sweep, played?[index]));
    }

    private Trace AddTo(Trace trace, NwbSweep sweep, Trace? stimulus)
    {
        NwbSeries series = sweep.Response.Series;
        if (series.IsZeroCurrent)
        {
            return trace with { CurrentPa = [0] };
        }

        // Writers store 0 or NaN for a bias that they do not know, so without a stimulus 0 says nothing.
        double biasPa = 1e12 * series.Group.Dataset("bias_current")?.ReadNumber() ?? 0;
        if (sweep is { Stimulus: null, IsUnpaired: false } && biasPa == 0 || trace.Values.Length == 0)
        {
            return trace;
        }

        float[]? current = sweep.IsUnpaired ? null : sweep.Stimulus is null ? [0] : OnTimesOf(trace, stimulus);
        if (current is null || Math.Abs(biasPa) > LargestPa || Levels.Extremes(current) is ( < -LargestPa, _) or (_, > LargestPa))
        {
            (current is null ? unmatched : implausible).Add(trace.Id);
            return trace with { HasUnreadableCommand = true };
        }

        hasBias |= biasPa != 0;
        float[] total = new float[current.Length];
        TensorPrimitives.Add(current, (float)biasPa, total);
        return trace with { CurrentPa = pool.Share(total) };
    }

    /// <summary>
    /// NWB does not say whether a stimulus was commanded or recorded. Noise that no other sweep repeats was recorded.
    /// </summary>
    public List<Trace> Finish(IReadOnlyList<Trace> traces, List<Note> notes)
    {
        HashSet<float[]> recorded = [.. traces.Select(trace => trace.CurrentPa).OfType<float[]>().CountBy(current => current)
            .Where(uses => uses.Value == 1 && RecordedCurrent.IsNoisy(uses.Key)).Select(uses => uses.Key)];
        if (hasBias || traces.Any(trace => trace.CurrentPa is { Length: > 1 }))
        {
            notes.Add($"The injected current is the file's stimulus{(hasBias ? ", if any, plus its bias current" : "")}; "
                + (recorded.Count > 0
                    ? "the stimulus is noisy, so it is taken to be a recording."
                    : "it is taken to be a command."));
        }

        if (unmatched.Count > 0)
        {
            notes.Add($"No stimulus could be matched to these sweeps, so their current is unknown: {Wording.List(unmatched)}.");
        }

        if (implausible.Count > 0)
        {
            notes.Add(Note.Warning(
                "The stimulus or bias of these sweeps is over 1 uA, so its unit is wrong and their current is unknown: "
                + $"{Wording.List(implausible)}."));
        }

        return [.. traces.Select(
            trace => trace with { IsCurrentRecorded = trace.CurrentPa is { } current && recorded.Contains(current) })];
    }

    /// <summary>
    /// Null if the stimulus does not cover the response. One that starts and ends at zero is off outside its own times.
    /// </summary>
    private static float[]? OnTimesOf(Trace response, Trace? stimulus)
    {
        if (stimulus is not { Values: [float first, ..] and [.., float last] }
            || (stimulus.Values.Length != response.Values.Length && (stimulus.SampleRateHz * response.SampleRateHz) is null))
        {
            return null;
        }

        float[] current = Alignment.OnTimesOf(response, stimulus);
        int start = Array.FindIndex(current, float.IsFinite), end = Array.FindLastIndex(current, float.IsFinite) + 1;
        bool sharesClock = stimulus.StartMs is null || Alignment.Overlap(response, stimulus);
        if (start < 0 || (!sharesClock && current != stimulus.Values && (start > 0 || end < current.Length
            || Alignment.LengthMs(stimulus) > 1.01 * Alignment.LengthMs(response))))
        {
            return null;
        }

        if (first == 0 && last == 0)
        {
            current.AsSpan(0, start).Clear();
            current.AsSpan(end).Clear();
        }

        return float.IsFinite(current[0] + current[^1]) || current == stimulus.Values ? current : null;
    }
}
