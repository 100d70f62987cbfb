using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Stages.Comparing;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The model and its values in the methods paragraph, if a result rests on them.</summary>
internal sealed class ModelPresenter : Presenter
{
    public override Section? SectionOf(Analysis analysis, Timeline timeline) =>
        analysis.Find<InputResult>() is null && analysis.Find<CompareResult>()?.Predicted is null
            ? null
            : new("model", "The model") { Methods = Phrases.Paragraph(Model(analysis)) };

    private static IEnumerable<string> Model(Analysis analysis)
    {
        yield return "The cell was modelled as a passive, isopotential membrane driven by Poisson shot-noise conductances "
            + $"(Brigham and Destexhe, 2015){Values(analysis, "membrane")}.";
        foreach (var synapse in analysis.Neuron.Synapses)
        {
            string shape = synapse.Kernel.Shape switch
            {
                KernelShape.Exponential => "an exponential",
                KernelShape.Alpha => "an alpha-function",
                KernelShape.Biexponential => "a biexponential",
                _ => "a tabulated",
            };
            yield return $"Events at {synapse.Name} synapses had {shape} time course{Values(analysis, synapse.Name)}.";
        }
    }

    private static string Values(Analysis analysis, string owner)
    {
        string values = Words.List(analysis.Parameters
            .Where(entry => Phrases.Owner(entry.Key) == owner && entry.Key != ParameterKey.MeanRate(owner))
            .Where(entry => entry.Key != ParameterKey.DetectedRate(owner) && entry.Key != ParameterKey.DetectionLimit(owner))
            .Where(entry => double.IsFinite(entry.Value.Value))
            .Select(entry => $"{Phrases.Property(entry.Key)} {Value(entry.Value)}"), longest: int.MaxValue);
        return values.Length == 0 ? "" : ", with " + values;
    }

    private static string Value(Parameter parameter)
    {
        string value = Numbers.WithUnit(parameter.ValueText(), parameter.Unit);
        string interval = parameter.IntervalText() is { Length: > 0 } ends ? $"; 95% interval {ends}" : "";
        return parameter.Origin == Origin.Given ? value : $"{value} ({parameter.OriginText()}{interval})";
    }
}
