namespace RecordingPipeline.Ingest.Signals;

/// <summary>A departure from a line's resting level, in samples and in the line's unit.</summary>
internal readonly record struct Pulse(int Start, int Length, double Height);

/// <summary>Finds the pulses of a trigger line and the spikes of a cell.</summary>
internal static class Pulses
{
    /// <summary>A line's noise does not reach this many times its median deviation, which is 6.7 SD.</summary>
    private const double NoiseDeviations = 10;

    /// <summary>Crosstalk and ringing stay below this share of the largest pulse.</summary>
    private const double SmallestShare = 0.1;

    /// <summary>The phases of a biphasic pulse, and its ringing, follow within this.</summary>
    private const double JoinedMs = 0.25;

    /// <summary>
    /// The pulses of each trace, either way from its baseline. One level serves all traces, so that one without pulses does not
    /// offer its noise. A pulse that is under way at the first sample has no onset, and is left out.
    /// </summary>
    public static Pulse[][] Of(IReadOnlyList<Trace> traces)
    {
        Dictionary<float[], (double Level, double Noise)> rests = traces.Select(trace => trace.Values).Distinct()
            .ToDictionary(values => values, RestOf);
        double largest = rests.Select(entry => LargestDeparture(entry.Key, entry.Value.Level)).Where(double.IsFinite)
            .DefaultIfEmpty().Max();
        return [.. traces.Select(trace =>
        {
            (double level, double noise) = rests[trace.Values];
            double threshold = Math.Max(SmallestShare * largest, NoiseDeviations * noise);
            return Find(trace.Values, level, threshold, JoinedMs * trace.SampleRateHz / 1000 ?? 0).ToArray();
        })];
    }

    /// <summary>
    /// The sample at which each spike rises through a level 50 mV under the highest peak, within -20 to -10 mV: above what a
    /// current pulse reaches without a spike, and under the last spikes of a train.
    /// </summary>
    public static int[][] SpikesOf(IReadOnlyList<Trace> tracesMv)
    {
        const double RearmingMv = 10;
        double levelMv = Math.Clamp(tracesMv.Max(trace => Levels.Extremes(trace.Values).Highest) - 50, -20, -10);
        return [.. tracesMv.Select(trace =>
        {
            List<int> spikes = [];
            bool armed = false;
            for (int index = 0; index < trace.Values.Length; index++)
            {
                float mV = trace.Values[index];

                // Padding is exactly zero and stays so, which a spike does not.
                if (armed && mV >= levelMv && !(mV == 0 && trace.Values.ElementAtOrDefault(index + 1) == 0))
                {
                    spikes.Add(index);
                }

                armed = mV < levelMv - RearmingMv || (armed && mV < levelMv);
            }

            return spikes.ToArray();
        })];
    }

    /// <summary>
    /// The resting level and the median deviation from it. A line that is high half the time has its median at either level, so
    /// a low quantile decides for the lower.
    /// </summary>
    public static (double Level, double Noise) RestOf(float[] values)
    {
        int spacing = Math.Max(1, values.Length / 10_007);
        float[] sorted = [.. Enumerable.Range(0, values.Length / spacing).Select(index => values[index * spacing])
            .Where(float.IsFinite).Order()];
        if (sorted.Length == 0)
        {
            return (double.NaN, double.NaN);
        }

        // Two fifths of normal deviations lie within 0.8 of the median one, and a line may be high for the other samples.
        // A quiet digitised line mostly sits on one value, and its noise is the odd step of the converter to either side.
        float level = sorted[sorted.Length * 2 / 5];
        double median = sorted.Select(value => Math.Abs(value - level)).Order().ElementAt(sorted.Length * 2 / 5);
        double flicker = Math.Min(level - sorted[sorted.Length / 100], sorted[^(1 + (sorted.Length / 100))] - level);
        return (level, median > 0 ? median * 1.25 : RecordedCurrent.IsNoisy(values) ? flicker / 2 : 0);
    }

    /// <summary>Whether the largest departure from rest is a pulse, and not the tail of the noise.</summary>
    public static bool StandsOut(double departure, double noise) => departure > NoiseDeviations * noise;

    private static double LargestDeparture(float[] values, double level)
    {
        (float lowest, float highest) = Levels.Extremes(values);
        return Math.Max(highest - level, level - lowest);
    }

    private static IEnumerable<Pulse> Find(float[] values, double level, double threshold, double joinedSamples)
    {
        for (int start = 0; start < values.Length; start++)
        {
            if (!(Math.Abs(values[start] - level) > threshold))
            {
                continue;
            }

            // A pulse lasts until the line has stayed under half the threshold, so that noise on an edge makes one onset.
            int last = start;
            double height = values[start] - level;
            for (int index = start + 1; index < values.Length && index - last <= 1 + joinedSamples; index++)
            {
                double departure = values[index] - level;
                last = Math.Abs(departure) > threshold / 2 ? index : last;
                height = Math.Abs(departure) > Math.Abs(height) ? departure : height;
            }

            if (start > 0)
            {
                yield return new Pulse(start, last + 1 - start, height);
            }

            start = last;
        }
    }
}
