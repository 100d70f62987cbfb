using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Pipeline;

/// <summary>Everything that the result of one recording depends on, apart from the content of its files.</summary>
/// <param name="Paths">One file, or several whose sweeps are trials of one recording.</param>
/// <param name="Input">How to read them, and which part to analyse.</param>
/// <param name="Model">What the user says of the cell and its synapses.</param>
/// <param name="Stages">As the user listed them. Null lets the kind of recording choose.</param>
/// <param name="Seed">Of all resampling and simulation.</param>
/// <param name="ResultStepMs">
/// The time between rows of the results. Null gives every sample unless the sweeps are very long.
/// </param>
internal sealed record AnalysisRequest(
    IReadOnlyList<string> Paths,
    InputSettings Input,
    ModelSettings Model,
    IReadOnlyList<Stage>? Stages,
    int Seed,
    double? ResultStepMs)
{
    /// <summary>Settings for stages that the kind may choose, from <c>--set smooth.bandwidth</c>. They add no stage.</summary>
    public IReadOnlyList<Stage> StageSettings { get; init; } = [];

    /// <summary>Lends the arrays that the files are read into. No result depends on it.</summary>
    public SweepArrays? Arrays { get; init; }

    /// <summary>Whether the user wrote the synapse types, so that a stage should add none.</summary>
    public bool AreSynapsesListed
    {
        get => field || Model.Synapses is not [var only] || only != new SynapseSettings();
        init;
    }
}
