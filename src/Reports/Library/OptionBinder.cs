using System.Collections;
using RecordingPipeline.Analytics;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline;

/// <summary>Turns a caller's options into settings, and holds them to the same rules as pipeline.yaml.</summary>
internal static class OptionBinder
{
    public static AnalysisRequest RequestOf(AnalysisOptions options)
    {
        var input = new InputSettings
        {
            Kind = options.Kind,
            Window = options.WindowMs is var (start, end) ? new TimeWindow(start, end) : null,
            JunctionPotentialMv = options.JunctionPotentialMv,
            Stimuli = options.StimulusTimesMs is { } timesMs ? new() { TimesMs = [.. timesMs] } : null,
        };
        var model = new ModelSettings
        {
            Membrane = new()
            {
                TimeConstantMs = options.TimeConstantMs,
                RestingPotentialMv = options.RestingPotentialMv,
                LeakConductanceNs = options.LeakConductanceNs,
            },
        };
        model = options.Synapses is { } synapses ? model with { Synapses = [.. synapses.Select(SettingsOf)] } : model;
        Stage[]? stages = options.Stages?.Select(StageNamed).ToArray();

        string[] problems = [.. Problems(input), .. Problems(model), .. Plan.Check(stages).Select(each => each.Problem)];
        return problems.Length > 0
            ? throw new AnalysisException(string.Join(' ', problems), "Correct the options.")
            : new AnalysisRequest([], input, model, stages, options.Seed, null)
            {
                AreSynapsesListed = options.Synapses is not null,
            };
    }

    private static SynapseSettings SettingsOf(SynapseOptions synapse)
    {
        var kernel = new KernelSettings { DecayMs = synapse.DecayMs, RiseMs = synapse.RiseMs };
        return new SynapseSettings
        {
            Name = synapse.Name,
            ReversalPotentialMv = synapse.ReversalPotentialMv,
            Kernel = synapse.Shape is { } shape ? kernel with { Shape = shape } : kernel,
            QuantalConductanceNs = synapse.QuantalConductanceNs,
            AmplitudeCv = synapse.AmplitudeCv,
        };
    }

    private static Stage StageNamed(string name) => StageCatalog.All.FirstOrDefault(stage => stage.Name == name)
        ?? throw new AnalysisException(
            $"Unknown stage '{name}'.", Suggestion.Choose(name, [.. StageCatalog.All.Select(stage => stage.Name)]).TrimStart());

    private static IEnumerable<string> Problems(object settings) =>
    [
        .. SettingKey.Of(settings.GetType())
            .SelectMany(key => Problems(key.ValueIn(settings), key.TypeWithin(Dimension.None), key.Name)),
        .. (settings as ICheckedSettings)?.Check().Select(each => each.Problem) ?? [],
    ];

    private static IEnumerable<string> Problems(object? value, SettingType type, string name) => value switch
    {
        double number when !double.IsFinite(number) => [$"{name} is not a finite number."],
        double number when !type.Allows(number) => [$"{name} must be {type.DescribeRange()}."],
        TimeWindow window when !(window.StartMs >= 0 && window.EndMs > window.StartMs && double.IsFinite(window.EndMs)) =>
            [$"{name} must start at 0 ms or later, and end after it starts."],
        Enum choice when !Enum.IsDefined(choice.GetType(), choice) => [$"{name} must be {Suggestion.Either(type.Choices)}."],
        IEnumerable items when type.Kind == SettingKind.List =>
            items.Cast<object>().SelectMany(item => Problems(item, type.Item, name)),
        not null when type.Kind == SettingKind.Record => Problems(value),
        _ => [],
    };
}
