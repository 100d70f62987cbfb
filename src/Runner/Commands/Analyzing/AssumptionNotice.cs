using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Commands.Analyzing;

/// <summary>What was assumed for any recording, as the options that would replace it.</summary>
internal sealed class AssumptionNotice
{
    private readonly OrderedDictionary<string, string> options = [];

    public void Add(IReadOnlyList<KeyValuePair<string, Parameter>> parameters, ModelSettings model)
    {
        foreach ((string key, Parameter parameter) in AssumedParameters.Among(parameters))
        {
            options.TryAdd(key, AssumedParameters.AsOption(key, parameter));
        }

        // A shape is not a number, so it is not among the parameters. One whose decay was fitted needs no stating.
        foreach (SynapseSettings synapse in model.Synapses.Where(synapse => synapse.Kernel.IsShapeAssumed
            && AssumedParameters.Among(parameters).Any(each => each.Key == ParameterKey.Decay(synapse.Name))))
        {
            options.TryAdd($"{synapse.Name}.shape", $"--set {synapse.Name}.shape=alpha");
        }
    }

    public void Print(TextWriter writer)
    {
        if (options.Count == 0)
        {
            return;
        }

        writer.WriteLine("note: These were assumed. Run again with your own cell's values where you know them:");
        writer.WriteLine($"  {string.Join(' ', options.Values)}");
        if (options.ContainsKey(ParameterKey.TimeConstant) || options.ContainsKey(ParameterKey.LeakConductance))
        {
            writer.WriteLine("  Or set measure_from to current steps from this cell, to have its membrane measured.");
        }
    }
}
