using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Stages.Results;

/// <summary>Where the traces came from.</summary>
internal sealed record RecordingSource(IReadOnlyList<string> Paths, string Format, string Channel, double SampleRateHz);

/// <summary>All that is known of one recording. It never changes: each stage's outcome gives a new one.</summary>
/// <param name="Source">The files and the channel.</param>
/// <param name="Ensemble">As the last stage that supplied traces left them.</param>
/// <param name="Stride">Results are given at every this-many-th sample: 1 unless the recording is very long.</param>
/// <param name="Model">With every revision so far.</param>
internal sealed record Analysis(RecordingSource Source, Ensemble Ensemble, int Stride, ModelEstimate Model)
{
    public RecordingKind Kind { get; init; }

    /// <summary>Why it is taken to be of that kind, as a sentence.</summary>
    public string KindReason { get; init; } = "";

    /// <summary>Those that were listed, or else that the kind chose.</summary>
    public IReadOnlyList<Stage> Stages { get; init; } = [];

    /// <summary>Of the stages that were done, in order.</summary>
    public IReadOnlyList<object> Results { get; init; } = [];

    public IReadOnlyList<Diagnostic> Diagnostics { get; init; } = [];

    /// <summary>What was done to the traces, as sentences fit for a methods section.</summary>
    public IReadOnlyList<string> CleaningSteps { get; init; } = [];

    /// <summary>The verdict of the last stage that gave one.</summary>
    public Comparison? Comparison { get; init; }

    public NeuronModel Neuron => Model.Neuron;

    public IReadOnlyDictionary<string, Parameter> Parameters => Model.Parameters;

    /// <summary>The times of every result array.</summary>
    public TimeGrid Grid => Ensemble.GridAt(Stride);

    /// <summary>The messages of the diagnostics that are warnings.</summary>
    public IReadOnlyList<string> Warnings => [.. OfSeverity(Severity.Warning).Select(warning => warning.Message)];

    public IEnumerable<Diagnostic> OfSeverity(Severity severity) => Diagnostics.Where(each => each.Severity == severity);

    /// <summary>Null if its stage was not listed or was skipped.</summary>
    public TResult? Find<TResult>()
        where TResult : class => Results.OfType<TResult>().LastOrDefault();

    public Analysis After(Outcome outcome) => this with
    {
        Ensemble = outcome.Traces ?? Ensemble,
        Model = Model.With(outcome.Revision),
        Results = outcome.Result is { } result ? [.. Results, result] : Results,
        Diagnostics = [.. Diagnostics, .. outcome.Diagnostics],
        CleaningSteps = [.. CleaningSteps, .. outcome.CleaningSteps],
        Comparison = outcome.Comparison ?? Comparison,
    };
}
