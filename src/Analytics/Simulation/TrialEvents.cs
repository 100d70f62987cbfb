using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Simulation;

/// <summary>All the events that reach each synapse type in a trial: its own, and those that it shares.</summary>
internal sealed class TrialEvents
{
    private static readonly EventSizes Unsized = EventSizes.Gamma(0);

    private readonly NeuronModel model;
    private readonly SimulationOptions options;
    private readonly EventStream[] streams;
    private readonly EventSource[] sources;

    public TrialEvents(NeuronModel model, double beginMs, TimeGrid samples, SimulationOptions options)
    {
        (this.model, this.options, streams) = (model, options, model.Streams());
        sources = [.. streams.Select(stream => new EventSource(stream, beginMs, samples, options))];
    }

    /// <summary>Replaces the list's contents by one synapse's events, in order of time.</summary>
    public void Draw(int synapse, int trial, List<SynapticEvent> events)
    {
        double gain = new RandomStream(options.Seed, trial, Draws.Gain).NextFactor(options.GainSpread);
        var own = new RandomStream(options.Seed, trial, Draws.Events + synapse);
        EventSizes sizes = model.Synapses[synapse].Sizes;
        sources[synapse].Draw(own, gain, sizes, events);
        int ownCount = events.Count;
        for (int stream = model.Synapses.Count; stream < streams.Length; stream++)
        {
            if (streams[stream].Targets.Contains(synapse))
            {
                // Every type draws the same times from the stream's numbers, and their sizes from its own.
                List<SynapticEvent> shared = [];
                sources[stream].Draw(new RandomStream(options.Seed, trial, Draws.Events + stream), gain, Unsized, shared);
                foreach (SynapticEvent each in shared)
                {
                    events.Add(each with { Size = sizes.Draw(own) });
                }
            }
        }

        if (events.Count > ownCount)
        {
            events.Sort((first, second) => first.TimeMs.CompareTo(second.TimeMs));
        }
    }
}
