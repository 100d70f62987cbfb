using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Configuration;

/// <summary>One item of <c>inputs</c>: some files, and what applies to them.</summary>
internal sealed record InputEntry : ICheckedSettings
{
    /// <summary>As written, so relative to <see cref="PipelineSettings.BaseDirectory"/> unless it is absolute.</summary>
    [Setting("path", "A file, a folder or a glob such as data/**/*.abf. Each file is one recording.", IsShorthand = true)]
    public required string Path { get; init; }

    [Setting("group", "Takes the sweeps of all these files as the trials of one recording.")]
    public bool Group { get; init; }

    [Setting("labels", "Columns to add to the summary, such as {animal: m12, condition: control}.")]
    public IReadOnlyDictionary<string, string> Labels { get; init; } = new Dictionary<string, string>();

    [InlineSettings]
    public InputSettings Input { get; init; } = new();

    /// <summary>The whole model of these files: the shared one with their overrides merged in.</summary>
    [Setting("model", "Overrides the shared model for these files, key by key. Synapses are matched by name.")]
    public ModelSettings Model { get; init; } = new();

    [Setting("stages", "Replaces the shared list of stages for these files.")]
    public IReadOnlyList<Stage>? Stages { get; init; }

    /// <summary>Whether their model has the key synapses, which bound settings cannot tell from its default.</summary>
    public bool AreSynapsesListed { get; init; }

    public IEnumerable<(string Key, string Problem)> Check() => Plan.Check(Stages);
}
