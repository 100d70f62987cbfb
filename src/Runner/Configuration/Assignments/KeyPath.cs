using RecordingPipeline.Runner.Configuration.Binding;
using RecordingPipeline.Runner.Configuration.Yaml;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Configuration.Assignments;

/// <summary>The full path of a key given to <c>--set</c>, which may leave out any steps that can be inferred.</summary>
/// <param name="Steps">From the top of pipeline.yaml. After a list comes an index, a name or <see cref="EveryItem"/>.</param>
/// <param name="Type">Of the value at its end.</param>
internal sealed record KeyPath(IReadOnlyList<string> Steps, SettingType Type)
{
    public const string EveryItem = "*";

    private static readonly HashSet<string> KnownSteps =
        [.. SettingPaths.Under(typeof(PipelineSettings)).SelectMany(path => path.Split('.'))];

    /// <summary>Whether any key of pipeline.yaml has this name.</summary>
    public static bool IsKnownStep(string name) => KnownSteps.Contains(name);

    /// <param name="key">Such as unit, smooth.bandwidth or model.synapses[0].kernel.decay.</param>
    /// <param name="synapses">The names that may stand for a synapse without "synapses" before them.</param>
    /// <param name="place">For messages.</param>
    public static KeyPath Resolve(string key, IReadOnlyCollection<string> synapses, Place place)
    {
        var path = new KeyPath([], SettingType.OfRecord(typeof(PipelineSettings)));
        foreach (string step in key.Split(['.', '[', ']'], StringSplitOptions.TrimEntries).Where(step => step.Length > 0))
        {
            path = path.Follow(step, synapses, place);
        }

        return path.Steps.Count > 0 ? path : throw place.Refuse("The key is missing. Write KEY=VALUE, such as unit=mV.");
    }

    /// <summary>Whether it is a key of the shared model's synapse that does not say which synapse.</summary>
    public bool IsOfAnySynapse => Steps is ["model", "synapses", EveryItem, ..];

    /// <summary>Which synapse is not compared, because a name and a number may stand for the same one.</summary>
    public bool MayLieIn(KeyPath whole) => Steps.Count > whole.Steps.Count
        && whole.Steps.Index()
            .All(step => step.Item == Steps[step.Index] || step.Index > 0 && Steps[step.Index - 1] == "synapses");

    private KeyPath Follow(string step, IReadOnlyCollection<string> synapses, Place place)
    {
        // Options are spelt with hyphens, so keys will be too. The name of a label or synapse is kept as it is.
        string snakeCase = step.Replace('-', '_').ToLowerInvariant();
        bool isName = Type.Kind == SettingKind.Map || synapses.Contains(step);
        step = !isName && KnownSteps.Contains(snakeCase) ? snakeCase : step;
        switch (Type.Kind)
        {
            case SettingKind.Map:
                return Then(step, Type.Item);
            case SettingKind.List when Type.Item.Kind == SettingKind.Stage:
                Type stage = KnownStages.Find(step)?.GetType() ?? throw place.Refuse(KnownStages.Unknown(step));
                return Then(step, SettingType.OfRecord(stage));
            case SettingKind.List when Type.Item.Kind == SettingKind.Record:
                return step.All(char.IsAsciiDigit) || LongForm.HasName(Type.Item) && Routes(Type.Item.Type, step).Count == 0
                    ? Then(step, Type.Item)
                    : Then(EveryItem, Type.Item).Follow(step, synapses, place);
            case SettingKind.Record when SettingKey.Of(Type.Type).FirstOrDefault(key => key.Name == step) is { } key:
                return Then(step, key.TypeWithin(Type.Dimension));
            case SettingKind.Record:
                return RouteTo(step, synapses, place).Split('.')
                    .Aggregate(this, (path, next) => path.Follow(next, synapses, place));
            default:
                throw place.Refuse($"'{Steps[^1]}' has no part '{step}'. It takes {Expectation.Of(Type)}.");
        }
    }

    private KeyPath Then(string step, SettingType type) => new([.. Steps, step], type);

    // The way from this record to a name that lies deeper.
    private string RouteTo(string name, IReadOnlyCollection<string> synapses, Place place)
    {
        bool isTop = Steps.Count == 0;
        List<string> routes = Routes(Type.Type, name);
        return isTop && routes.Contains($"inputs.{name}") ? $"inputs.{name}"
            : isTop && KnownStages.Find(name) is not null ? $"stages.{name}"
            : routes.Count == 1 ? routes[0]
            : routes.Find(route => route.EndsWith("kernel.shape", StringComparison.Ordinal)) is { } kernelShape ? kernelShape
            : routes.Count > 1 ? throw place.Refuse($"'{name}' could mean {Suggestion.Either(routes)}. Say which.")
            : synapses.Contains(name) && Routes(Type.Type, "synapses") is [var list] ? $"{list}.{name}"
            : throw place.Refuse(UnknownKey(name, synapses));
    }

    private string UnknownKey(string name, IReadOnlyCollection<string> synapses)
    {
        string[] own = [.. SettingKey.Of(Type.Type).Select(key => key.Name)];
        IEnumerable<string> deeper = SettingPaths.Under(Type.Type).SelectMany(path => path.Split('.'));
        string? nearest = Expectation.Nearest(name, [.. own.Concat(deeper).Concat(synapses).Distinct()]);
        string valid = Steps.Count == 0 ? "Any key of pipeline.yaml can be set." : $"Valid keys: {string.Join(", ", own)}.";
        return $"Unknown key '{name}'.{Suggestion.DidYouMean(nearest)} {valid}";
    }

    // An input's own model and stages repeat every key of the shared ones, which are the ones meant. A shared input repeats
    // the keys of a synapse, and has to be named.
    private static List<string> Routes(Type record, string name) =>
    [
        .. SettingPaths.Under(record)
            .Where(path => path.Split('.')[^1] == name && path.Split('.') is not ["inputs", "model" or "stages", _, ..])
            .Where(path => !path.Contains("shared_input.", StringComparison.Ordinal)),
    ];
}
