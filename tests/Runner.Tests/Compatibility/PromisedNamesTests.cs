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

    // Each kind under its default stages. The two windows are conditions, and a written list keeps the split cheap.
    private const string Kinds = """
        inputs:
          - {path: events.h5, window: [0 s, 5 s], labels: {drug: before}, model: {membrane: {measure_from: steps.h5}}}
          - {path: events.h5, window: [5 s, 10 s], labels: {drug: after}, review: review.csv}
          - train.h5
          - states.h5
          - response.h5
          - {path: response.h5, stages: [clean, split: {state: both}]}
          - currents.h5
        result_step: 10 ms
        output: {directory: kinds, csv: true, report: false}
        """;

    [Fact]
    public void Every_promised_name_is_there_and_every_name_is_promised()
    {
        // A line holds a place, then the names in it.
        string[] promised = [.. File.ReadLines(Checkout.PathOf(List)).Select(line => line.Split(": "))
            .SelectMany(line => line[1].Split(' ').Select(name => $"{line[0]}: {name}"))];
        string[] present =
            [.. CommandNames(), .. SettingNames("settings", typeof(PipelineSettings), []), .. ResultNames(), .. NamesOfKinds()];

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
        Make("predict", "predict/passage.csv", "--duration", "10ms", "--threshold=-38mV", "--method", "simulation",
            "--trials", "100");
        Assert.Equal(1, Tool.Run("run", folder.Write("pipeline.yaml", Pipeline)).ExitCode);

        return
        [
            .. JsonNames("inspect --json", JsonNode.Parse(Tool.Run("inspect", folder.PathOf("long.h5"), "--json").Output)),
            .. Columns(folder.PathOf("long.truth.csv")).Select(name => $"simulate truth: {name}"),
            .. Directory.GetFiles(folder.PathOf("predict")).Order().SelectMany(
                path => Columns(path).Select(name => $"predict {Path.GetFileNameWithoutExtension(path)}: {name}")),
            .. NamesIn(folder.PathOf("results")),
        ];
    }

    private static IEnumerable<string> NamesOfKinds()
    {
        using var folder = new ScratchFolder();
        void Simulate(string name, string model, string options) => Assert.Equal(0, Tool.Run(
        [
            "simulate", folder.Write($"{name}.yaml", $"model: {{{model}}}"), "--output", folder.PathOf($"{name}.h5"),
            "--stationary", "--sample-rate", "4kHz", "--noise", "0.05mV", .. options.Split(' '),
        ]).ExitCode);
        static string Synapse(string rate) => $"synapses: [{{quantal_conductance: 1 nS, amplitude_cv: 0.3, rate: {rate}}}]";
        const string Response = "{shape: transient, baseline: 10 Hz, amplitude: 900 Hz, start: 200 ms, time_to_peak: 20 ms}";
        folder.Write("states.csv", "time_ms,rate_Hz\n" + string.Concat(
            Enumerable.Range(0, 1000).Select(row => $"{10 * row},{(row % 100 < 60 ? 10 : 900)}\n")));
        folder.Write("review.csv", "time_s,action\n7,add\n");

        Simulate("events", Synapse("10 Hz"), "--duration 10s --trials 1");
        Simulate("steps", Synapse("0 Hz") + ", current: {shape: step, amplitude: -40 pA, start: 100 ms, end: 400 ms}",
            "--duration 600ms --trials 3");
        Simulate("train", Synapse("0 Hz"), "--duration 800ms --trials 12 --stimuli 100ms,150ms,200ms,250ms,650ms");
        Simulate("states", Synapse("{file: states.csv}"), "--duration 10s --trials 1");
        Simulate("response", Synapse(Response), "--duration 500ms --trials 10 --spikes 2Hz");
        Simulate("currents", Synapse(Response), "--duration 400ms --trials 4 --current=0pA,-150pA");
        Assert.Equal(0, Tool.Run("run", folder.Write("pipeline.yaml", Kinds)).ExitCode);

        // These follow from the labels, the parameters and the synapses' names, by rules that the first batch pins.
        return [.. NamesIn(folder.PathOf("kinds")).Where(name => !name.StartsWith("summary table", StringComparison.Ordinal)
            && !name.StartsWith("summary.json.labels", StringComparison.Ordinal)
            && !name.Contains(": inhibitory", StringComparison.Ordinal))];
    }

    private static IEnumerable<string> NamesIn(string results) => Directory.GetFiles(results, "*", SearchOption.AllDirectories)
        .Where(path => !Path.GetRelativePath(results, path).Contains(".vmpipe", StringComparison.Ordinal)).Order()
        .SelectMany(path => (Path.GetExtension(path) switch
        {
            ".csv" => Columns(path).Select(name => $"{Path.GetFileNameWithoutExtension(path)} table: {name}"),
            ".json" => JsonNames(Path.GetFileName(path), JsonNode.Parse(File.ReadAllBytes(path))),
            _ => [],
        }).Prepend($"results: {Path.GetFileName(path)}"));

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
