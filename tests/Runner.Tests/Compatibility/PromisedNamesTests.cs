using System.CommandLine;
using System.Text.Json.Nodes;
using RecordingPipeline.Runner.Commands;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Runner.Configuration.Binding;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Tests.Compatibility;

/// <summary>Users script against these names, so promised-names.txt only ever grows.</summary>
public sealed class PromisedNamesTests
{
    private const string List = "tests/Runner.Tests/Compatibility/promised-names.txt";

    private const string Pipeline = """
        inputs: [repeats.h5, currents.h5, long.h5, {path: repeats.h5, sweeps: [absent]}]
        model: {membrane: {time_constant: 20 ms, resting_potential: -60 mV, leak_conductance: 10 nS}}
        stages: [clean, cumulants, invert, smooth, deconvolve, fit: {rank_kernels: true}, compare]
        result_step: 10 ms
        output: {csv: true, figures: false}
        """;

    [Fact]
    public void Every_promised_name_is_there_and_every_name_is_promised()
    {
        // A line holds a place, then the names in it.
        string[] promised = [.. File.ReadLines(Checkout.PathOf(List)).Select(line => line.Split(": "))
            .SelectMany(line => line[1].Split(' ').Select(name => $"{line[0]}: {name}"))];
        string[] present =
            [.. CommandNames().Concat(SettingNames("settings", typeof(PipelineSettings), [])).Concat(ResultNames())];

        string gone = string.Join('\n', promised.Except(present)), added = string.Join('\n', present.Except(promised));
        Assert.True(gone.Length == 0, $"These names are promised to users, and are gone:\n{gone}");
        Assert.True(added.Length == 0, $"If these names are to be kept for ever, add them to {List}:\n{added}");
    }

    private static IEnumerable<string> CommandNames() => CommandList.Create().SelectMany(command => command.Options
        .SelectMany(option => option.Aliases.Prepend(option.Name)).Select(name => $"vmpipe {command.Name}: {name}")
        .Prepend($"vmpipe: {command.Name}"));

    /// <summary>Each record's keys and choices, under the first key that holds it.</summary>
    private static IEnumerable<string> SettingNames(string place, Type record, HashSet<Type> seen) =>
        !seen.Add(record) ? [] : SettingKey.Of(record).SelectMany(key =>
        {
            SettingType type = key.TypeWithin(Dimension.None), item = type.Kind == SettingKind.List ? type.Item : type;
            string inner = $"{place}.{key.Name}";
            IEnumerable<string> within = item.Kind switch
            {
                SettingKind.Record => SettingNames(inner, item.Type, seen),
                SettingKind.Choice => item.Choices.Select(choice => $"{inner}: {choice}"),
                SettingKind.Stage when place == "settings" => KnownStages.All.SelectMany(
                    stage => SettingNames($"{inner}.{stage.Name}", stage.GetType(), seen).Prepend($"{inner}: {stage.Name}")),
                _ => [],
            };
            return within.Prepend($"{place}: {key.Name}");
        });

    private static List<string> ResultNames()
    {
        using var folder = new ScratchFolder();
        string model = Checkout.PathOf("tests/Runner.Tests/Compatibility/Version1/lab/model.yaml");
        void Make(string command, string output, params string[] options) => Assert.Equal(
            0, Tool.Run([command, model, "--stationary", "--output", folder.PathOf(output), .. options]).ExitCode);
        Make("simulate", "repeats.h5", "--duration", "500ms", "--trials", "20", "--noise", "0.1mV");
        Make("simulate", "currents.h5", "--duration", "300ms", "--trials", "10", "--current=0pA,-100pA");
        Make("simulate", "long.h5", "--duration", "20s", "--trials", "1", "--sample-rate", "5kHz");
        Make("predict", "predict/prediction.csv", "--duration", "10ms", "--covariance-from", "0ms", "--conductance",
            "--density", folder.PathOf("predict/density.csv"), "--spectrum", folder.PathOf("predict/spectrum.csv"));
        Assert.Equal(1, Tool.Run("run", folder.Write("pipeline.yaml", Pipeline)).ExitCode);

        string[] results = [.. Directory.GetFiles(folder.PathOf("results"), "*", SearchOption.AllDirectories)
            .Where(path => !Path.GetRelativePath(folder.Root, path).Contains(".vmpipe", StringComparison.Ordinal)).Order()];
        return
        [
            .. JsonNames("inspect --json", JsonNode.Parse(Tool.Run("inspect", folder.PathOf("long.h5"), "--json").Output)),
            .. Columns(folder.PathOf("long.truth.csv")).Select(name => $"simulate truth: {name}"),
            .. Directory.GetFiles(folder.PathOf("predict")).Order().SelectMany(
                path => Columns(path).Select(name => $"predict {Path.GetFileNameWithoutExtension(path)}: {name}")),
            .. results.Select(path => $"results: {Path.GetFileName(path)}"),
            .. results.Where(path => Path.GetExtension(path) == ".csv").SelectMany(
                path => Columns(path).Select(name => $"{Path.GetFileNameWithoutExtension(path)} table: {name}")),
            .. results.Where(path => Path.GetExtension(path) == ".json").SelectMany(
                path => JsonNames(Path.GetFileName(path), JsonNode.Parse(File.ReadAllBytes(path)))),
        ];
    }

    private static string[] Columns(string path) => File.ReadLines(path).First().Split(',');

    /// <summary>The keys, and the names of checks and tests. Resolved settings repeat the keys of pipeline.yaml.</summary>
    private static IEnumerable<string> JsonNames(string place, JsonNode? node) => node switch
    {
        JsonValue value when place is "summary.json.quality.name" or "summary.json.comparison.tests.name" =>
            [$"{place}: {value}"],
        JsonArray list => list.SelectMany(item => JsonNames(place, item)),
        JsonObject map when place != "summary.json.settings" => map.SelectMany(pair =>
            JsonNames($"{place}.{(place == "summary.json.parameters" ? "*" : pair.Key)}", pair.Value)
                .Prepend($"{place}: {pair.Key}")),
        _ => [],
    };
}
