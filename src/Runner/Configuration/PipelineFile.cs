using RecordingPipeline.Runner.Configuration.Binding;
using RecordingPipeline.Runner.Configuration.Yaml;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Configuration;

/// <summary>Reads pipeline.yaml. Whatever is wrong with it is a <see cref="SettingsException"/>.</summary>
internal static class PipelineFile
{
    public const string DefaultName = "pipeline.yaml";

    public static PipelineSettings Load(string path) => Parse(ReadText(path), path);

    /// <summary>The file's text, in whichever encoding it was saved.</summary>
    public static string ReadText(string path) => SettingsText.Read(path);

    /// <summary>Reads text as if it lay at <paramref name="path"/>.</summary>
    public static PipelineSettings Parse(string text, string path) =>
        Bind(SettingsDocument.Parse(text, path, "inputs"), SettingsDocument.FolderOf(path));

    public static PipelineSettings Bind(MapNode root, string baseDirectory)
    {
        root = WithWholeModels(root);
        var settings = SettingsBinder.Bind<PipelineSettings>(root, baseDirectory);
        IEnumerable<ModelSettings> withTables = settings.Inputs.Select(input => input.Model)
            .Where(model => SettingsFiles.Of(model).Count > 0)
            .DistinctBy(model => SettingsJson.Of(model).ToJsonString());
        foreach (ModelSettings model in withTables)
        {
            SettingsDocument.Resolve(model);
        }

        InputEntry Complete(InputEntry input, Node written) => input with
        {
            Path = WrittenPath.Localise(input.Path, baseDirectory),
            AreSynapsesListed = ((written as MapNode)?["model"] as MapNode)?["synapses"] is not null,
        };

        ListNode inputs = LongForm.OfList(root["inputs"]!, SettingType.OfRecord(typeof(InputEntry)));
        return settings with
        {
            BaseDirectory = baseDirectory,
            Inputs = [.. settings.Inputs.Zip(inputs.Items, Complete)],
        };
    }

    // Merging before binding lets an override state part of a kernel or rate, and still be checked as a whole.
    private static MapNode WithWholeModels(MapNode root)
    {
        if (root["model"] is not MapNode shared || root["inputs"] is not { } inputs || inputs is ScalarNode { IsEmpty: true })
        {
            return root;
        }

        Node WithModel(Node item) => LongForm.OfRecord(item, typeof(InputEntry)) is { } input
            ? input.With("model", input["model"] is { } own ? ModelOverride.Merge(shared, own) : shared)
            : item;

        ListNode list = LongForm.OfList(inputs, SettingType.OfRecord(typeof(InputEntry)));
        return root.With("inputs", list with { Items = [.. list.Items.Select(WithModel)] });
    }
}
