using System.CommandLine;
using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Runner.Batch.Storage;
using RecordingPipeline.Runner.Commands.Plumbing;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Commands.Modelling;

/// <summary>
/// What <c>predict</c> and <c>simulate</c> share: a model file, a duration, a starting state and files to write.
/// </summary>
internal abstract class ModelCommand : SyncToolCommand
{
    private readonly Argument<string> modelFile = new("MODEL.yaml") { Description = "The model, with a rate for every synapse." };

    private readonly Option<bool> stationary = new("--stationary")
    {
        Description = "Start as if the first rates and current had always been on. Default: start from rest.",
    };

    protected ModelCommand(string name, string description, string outputDescription)
        : base(name, description)
    {
        Output = new("--output") { Description = outputDescription, HelpName = "FILE", Required = true };
        Add(modelFile);
        Add(Output);
        Add(Duration);
        Add(stationary);
    }

    protected Option<string> Output { get; }

    protected QuantityOption Duration { get; } =
        new("--duration", "Such as 100ms.", Dimension.Time) { Positive = true, Required = true };

    /// <summary>The library's range checks, made before any work, are faults of the command line.</summary>
    protected static void CheckUsage(Action check)
    {
        try
        {
            check();
        }
        catch (AnalysisException error)
        {
            throw new SettingsException(error.Message);
        }
    }

    /// <summary>The path given to an option, if it was given.</summary>
    protected static string? PathOf(ParseResult arguments, Option<string> option, params string[] endings) =>
        arguments.GetValue(option) is var path
            && (path is null || endings.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase))
            ? path
            : throw new SettingsException($"{option.Name}: '{path}' must end in {string.Join(" or ", endings)}.");

    /// <summary>The file appears whole or not at all.</summary>
    protected static void Write(ResultTable table, string path, Terminal terminal)
    {
        string folder = Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!).FullName;
        string partial = Path.Combine(folder, $".{Path.GetRandomFileName()}{Path.GetExtension(path)}");
        try
        {
            table.Write(partial);
            Disk.Real.Replace(partial, path);
        }
        finally
        {
            File.Delete(partial);
        }

        terminal.Output.WriteLine($"Wrote {path}.");
    }

    protected InitialState StartOf(ParseResult arguments) =>
        arguments.GetValue(stationary) ? InitialState.Stationary : InitialState.Rest;

    /// <summary>Refuses outputs that would replace each other or a table that the model reads.</summary>
    protected NeuronModel LoadModel(ParseResult arguments, Terminal terminal, params string?[] outputs)
    {
        List<string> named = [];
        NeuronModel model = ModelFile.Load(arguments.GetRequiredValue(modelFile), terminal.Error, named);
        HashSet<string> taken = named.Select(Links.Follow).ToHashSet(new PathComparer());
        foreach (string path in outputs.OfType<string>())
        {
            if (Directory.Exists(path) || !taken.Add(Links.Follow(Path.GetFullPath(path))))
            {
                throw new SettingsException(
                    $"{path} is a folder, a table that the model reads, or another output. Choose another name.");
            }
        }

        return model;
    }
}
