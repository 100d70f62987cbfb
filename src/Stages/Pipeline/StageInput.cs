using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Pipeline;

/// <summary>What one stage may see: the traces and the model as they now stand, and the results that it declared.</summary>
internal sealed class StageInput(Stage stage, Analysis soFar, AnalysisRequest request)
{
    /// <summary>What the user wrote. A value that was written has the origin Given among the parameters.</summary>
    public AnalysisRequest Request => request;

    public RecordingKind Kind => soFar.Kind;

    /// <summary>As the last stage that supplied traces left them.</summary>
    public Ensemble Ensemble => soFar.Ensemble;

    public int Stride => soFar.Stride;

    public TimeGrid Grid => soFar.Grid;

    public ModelEstimate Model => soFar.Model;

    public NeuronModel Neuron => soFar.Neuron;

    public IReadOnlyDictionary<string, Parameter> Parameters => soFar.Parameters;

    public int Seed => request.Seed;

    /// <summary>A result that was declared as required.</summary>
    public TResult Get<TResult>()
        where TResult : class => Find<TResult>()
        ?? throw new InvalidOperationException($"Stage '{stage.Name}' gets {typeof(TResult).Name} without requiring it.");

    /// <summary>A declared result, or null if its stage was not listed or was skipped.</summary>
    public TResult? Find<TResult>()
        where TResult : class => stage.Reads.Any(read => read.Result == typeof(TResult))
        ? soFar.Find<TResult>()
        : throw new InvalidOperationException($"Stage '{stage.Name}' reads {typeof(TResult).Name} without declaring it.");
}
