using System.Runtime.CompilerServices;
using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Simulation;

/// <summary>A presynaptic event, and its size relative to the mean.</summary>
internal readonly record struct SynapticEvent(double TimeMs, double Size);

/// <summary>Draws one stream's inhomogeneous Poisson events by thinning, so their times are not tied to any step.</summary>
internal sealed class EventSource
{
    private const double ShortestSegmentMs = 2;
    private const int MostSegments = 1 << 20;
    private const double MostEvents = 2e8;

    private readonly Waveform rateHz;
    private readonly SimulationOptions options;
    private readonly TimeGrid segments;
    private readonly (double Low, double High)[] boundsHz;
    private readonly double beginMs;
    private readonly double startMs;

    /// <param name="beginMs">Events start here. Until the first sample they come at its rate.</param>
    public EventSource(EventStream stream, double beginMs, TimeGrid samples, SimulationOptions options)
    {
        (rateHz, this.options, this.beginMs, startMs) = (stream.RateHz, options, beginMs, samples.StartMs);

        // A burst is centred on its time, so bursts just outside the trial reach into it.
        double marginMs = options.BurstSize > 1 ? 5 * options.BurstSize * options.BurstIntervalMs : 0;
        double spanMs = samples.EndMs - beginMs + 2 * marginMs;
        int count = (int)Math.Clamp(spanMs / ShortestSegmentMs, 1, MostSegments);
        segments = new TimeGrid(beginMs - marginMs, spanMs / count, count);
        boundsHz = new (double, double)[count];
        for (int segment = 0; segment < count; segment++)
        {
            boundsHz[segment] = rateHz.Range(Math.Max(startMs, segments[segment]), Math.Max(startMs, segments[segment + 1]));
        }

        if (boundsHz.Sum(bounds => bounds.High) * segments.StepMs / 1000 > MostEvents)
        {
            throw new AnalysisException(
                $"In one trial, {stream.Description} would have more than 200 million events.",
                "Lower its rate or the duration.");
        }
    }

    /// <summary>Replaces the list's contents by one trial's events, in order of time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Draw(RandomStream random, double gain, EventSizes sizes, List<SynapticEvent> events)
    {
        events.Clear();
        double perHz = gain / options.BurstSize * segments.StepMs / 1000, wait = random.NextExponential();
        for (int segment = 0; segment < boundsHz.Length; segment++)
        {
            (double low, double high) = boundsHz[segment];
            double expected = high * perHz;
            for (; wait < expected; wait += random.NextExponential())
            {
                double timeMs = segments[segment] + wait / expected * segments.StepMs, level = random.NextDouble() * high;
                if (level < low || level < rateHz.At(Math.Max(startMs, timeMs)))
                {
                    AddBurst(random, timeMs, sizes, events);
                }
            }

            wait -= expected;
        }

        if (options.BurstSize > 1)
        {
            events.Sort((first, second) => first.TimeMs.CompareTo(second.TimeMs));
        }
    }

    private void AddBurst(RandomStream random, double centreMs, EventSizes sizes, List<SynapticEvent> events)
    {
        int count = options.BurstSize > 1 ? 1 + (int)(random.NextExponential() / -Math.Log(1 - 1 / options.BurstSize)) : 1;
        for (int index = 0; index < count; index++)
        {
            double timeMs = centreMs + (index - (count - 1) / 2.0) * options.BurstIntervalMs;
            if (timeMs >= beginMs)
            {
                events.Add(new SynapticEvent(timeMs, sizes.Draw(random)));
            }
        }
    }
}
