namespace RecordingPipeline.Ingest.Signals;

/// <summary>Lines up other channels with Vm, when each has its own start and rate.</summary>
internal static class Alignment
{
    /// <summary>For each sweep, the trace of the other channel that goes with it. Null if they cannot be paired.</summary>
    public static Trace[]? Partners(IReadOnlyList<Trace> sweeps, IReadOnlyList<Trace> others)
    {
        if (others.Count == sweeps.Count || others.Count == 1)
        {
            return [.. sweeps.Select((_, index) => others[Math.Min(index, others.Count - 1)])];
        }

        Trace[][] found = [.. sweeps.Select(sweep => others.Where(other => Overlap(sweep, other)).Take(2).ToArray())];
        return found.All(partners => partners.Length == 1) ? [.. found.Select(partners => partners[0])] : null;
    }

    /// <summary>
    /// How much later than the sweep its partner starts. Traces that would not even overlap were not given one clock by their
    /// writer, and start together.
    /// </summary>
    public static double LagMs(Trace sweep, Trace partner) =>
        Overlap(sweep, partner) ? partner.StartMs!.Value - sweep.StartMs!.Value : 0;

    public static bool Overlap(Trace first, Trace second) =>
        first.StartMs < second.StartMs + LengthMs(second) - 1e-6 && second.StartMs < first.StartMs + LengthMs(first) - 1e-6;

    /// <summary>The partner's values at the sweep's sample times, each held until the next. NaN where it has none.</summary>
    public static float[] OnTimesOf(Trace sweep, Trace partner)
    {
        double step = partner.SampleRateHz / sweep.SampleRateHz ?? 1;
        double first = -LagMs(sweep, partner) * partner.SampleRateHz / 1000 ?? 0;
        float[] source = partner.Values;
        if (source.Length == sweep.Values.Length && SweepSet.IsSameRate(step, 1) && Math.Abs(first) < 1)
        {
            return source;
        }

        float[] values = new float[sweep.Values.Length];
        for (int index = 0; index < values.Length; index++)
        {
            // Rounding may leave the partner a sample short at either end.
            double position = first + (index * step) + 1e-3;
            values[index] = position >= -1 && position < source.Length + 1 && source.Length > 0
                ? source[Math.Clamp((int)position, 0, source.Length - 1)]
                : float.NaN;
        }

        return values;
    }

    public static double? LengthMs(Trace trace) => trace.Values.Length * 1000.0 / trace.SampleRateHz;
}
