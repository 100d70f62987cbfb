using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Runner.Configuration;

/// <summary>Words for the parameters that nobody gave, measured or fitted.</summary>
internal static class AssumedParameters
{
    /// <summary>A peak conductance only restates the quantal one, so is left out.</summary>
    public static IEnumerable<KeyValuePair<string, Parameter>> Among(IEnumerable<KeyValuePair<string, Parameter>> parameters) =>
        parameters.Where(each =>
            each.Value.Origin == Origin.Assumed
                && !each.Key.EndsWith(ParameterKey.PeakConductance(""), StringComparison.Ordinal));

    /// <summary>Such as "membrane.time_constant = 20 ms".</summary>
    public static IEnumerable<string> Describe(IEnumerable<KeyValuePair<string, Parameter>> parameters) =>
        Among(parameters).Select(each => $"{each.Key} = {Words.Amount(each.Value.Value, each.Value.Unit)}");

    /// <summary>The option that would state a parameter at the value that was assumed.</summary>
    public static string AsOption(string key, Parameter parameter) =>
        $"--set {(key == ParameterKey.InjectedCurrent ? "current" : key)}={Words.Number(parameter.Value)}{parameter.Unit}";
}
