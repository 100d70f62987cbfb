using System.Globalization;
using System.Text.Json.Nodes;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Ingest;

namespace RecordingPipeline.Runner.Tests.Kinds;

/// <summary>From a file to the tables and numbers that a user reads, with the stages that the kind chooses.</summary>
public sealed class StatesAndRepeatsTests : IDisposable
{
    private static readonly string[] KnownCell =
    [
        "membrane.time_constant=20ms", "membrane.resting_potential=-70mV", "membrane.leak_conductance=10nS",
        "excitatory.reversal_potential=0mV", "excitatory.shape=exponential", "excitatory.decay=3ms",
        "excitatory.quantal_conductance=1nS", "excitatory.amplitude_cv=0",
    ];

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void States_get_their_times_rates_and_verdict()
    {
        // Up for the last 400 ms of every second.
        double[] ratesHz = [.. Enumerable.Range(0, 15_000).Select(ms => ms % 1000 < 600 ? 20.0 : 800)];

        JsonNode summary = Analyse(Write(Respond(Waveform.Sampled(new(0, 1, ratesHz.Length), ratesHz), 15_000)), KnownCell);

        Assert.Equal("states", (string?)summary["kind"]);
        Dictionary<string, string>[] ups = [.. Rows("states").Where(row => row["state"] == "up")];
        Assert.Equal(15, ups.Length);
        Assert.All(ups.Index(), up => Assert.InRange(Number(up.Item["start_s"]) - up.Index, 0.6, 0.64));
        Assert.Equal("", ups[^1]["duration_s"]);
        Assert.Equal(0.4, (double)summary["states"]!["up"]!["median_duration_s"]!, 0.02);
        Assert.Equal(800, Value(summary, "excitatory.up_rate"), 80.0);
        Assert.Equal(20, Value(summary, "excitatory.down_rate"), 5.0);
        Assert.Equal("consistent", (string?)summary["comparison"]!["verdict"]);
        Assert.Equal(8, Rows("state_statistics").Length);
    }

    [Fact]
    public void The_jumps_between_states_are_not_taken_for_events()
    {
        // Even the down states are too busy for single events.
        double[] ratesHz = [.. Enumerable.Range(0, 15_000).Select(ms => ms % 1000 < 600 ? 1500.0 : 6000)];

        JsonNode summary = Analyse(Write(Respond(Waveform.Sampled(new(0, 1, ratesHz.Length), ratesHz), 15_000)), ["kind=states"]);

        Assert.Null(summary["parameters"]!["excitatory.quantal_conductance"]!["value"]);
        Assert.Null(summary["parameters"]!["excitatory.up_rate"]!["value"]);
        Assert.Contains("in the down states", summary.ToJsonString(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_trace_without_states_gets_an_empty_table_and_a_warning()
    {
        JsonNode summary = Analyse(Write(Respond(Waveform.Constant(500), 10_000)), ["stages=[clean, states, state_input]"]);

        Assert.Empty(Rows("states"));
        Assert.Contains("no_states", summary["warning_codes"]!.AsArray().Select(code => (string?)code));
    }

    [Fact]
    public void Repeats_get_gains_baselines_and_a_response()
    {
        double[] gains = [.. Enumerable.Range(0, 24).Select(trial => trial % 2 == 0 ? 0.6 : 1.4)];
        float[][] traces =
            [.. gains.Select((gain, trial) => Respond(Waveform.Transient(50 * gain, 900 * gain, 200, 40), 600, trial)
            .Select(mv => mv + trial % 3 - 1).ToArray())];

        JsonNode summary = Analyse(Write(traces), [.. KnownCell, "trial_input.stimulus=190ms"]);

        Assert.All(Rows("trials").Index(), row =>
        {
            Assert.Equal(gains[row.Index], Number(row.Item["gain"]), 0.35);
            Assert.Equal(-70 + row.Index % 3 - 1, Number(row.Item["baseline_mV"]), 0.6);
        });
        Assert.Equal(0.4, Value(summary, "trial_gain_cv"), 0.07);
        Assert.Equal(50, Value(summary, "excitatory.spontaneous_rate"), 12.0);
        Assert.Equal(10, Value(summary, "excitatory.response_latency"), 4.0);

        // The count carries the error of the fitted size, whose truth is 1 nS.
        const double Events = 0.9 * Math.E * 40;
        JsonNode count = summary["parameters"]!["excitatory.response_events"]!;
        Assert.Equal(Events, (double)count["value"]! * Value(summary, "excitatory.quantal_conductance"), 10.0);
        Assert.InRange(Events, (double)count["low"]!, (double)count["high"]!);
        Assert.InRange((double)count["high"]! / (double)count["low"]!, 1, 1.6);
        Assert.Equal(24, Rows("trial_inputs").DistinctBy(row => row["sweep"]).Count());
    }

    [Fact]
    public void Repeats_are_split_by_the_state_before_the_stimulus()
    {
        float[][] traces =
            [.. Enumerable.Range(0, 18)
                .Select(trial => Respond(Waveform.Transient(trial % 3 == 0 ? 700 : 20, 2000, 200, 20), 400, trial))];
        string path = Write(traces);

        JsonNode summary = Analyse(path, ["stages=[clean, split: {state: up}]"]);

        Assert.Equal(6, (int)summary["recording"]!["trials"]!);
        Assert.Contains("up state in 6 trials and a down state in 12", (string?)summary["headline"], StringComparison.Ordinal);
        Assert.All(Rows("trial_states").Index(), row => Assert.Equal(row.Index % 3 == 0 ? "up" : "down", row.Item["state"]));
        ToolResult none = Run(path, [.. KnownCell, "split.state=up", "split.threshold=-20mV"]);
        Assert.Equal(1, none.ExitCode);
        Assert.Contains("No trial is left", none.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_real_slow_oscillation_is_recognised()
    {
        JsonNode summary =
            Analyse(Prerequisite.PublicRecording("../more-recordings/numpy/Intra-Rec-Sample.npz"),
                ["unit=mV", "time_unit=s", "stages=[clean, states]"]);

        // The trace stays near -59 mV from 103.3 s to 105.4 s, and rises seven times from 108 s to 109.7 s, twice to a spike.
        Assert.Equal("states", (string?)summary["kind"]);
        Dictionary<string, string>[] ups = [.. Rows("states").Where(row => row["state"] == "up")];
        Assert.Single(ups, row => Number(row["start_s"]) < 103.4 && Number(row["end_s"]) > 105.4);
        Assert.Equal(7, ups.Count(row => Number(row["start_s"]) is > 108 and < 109.7));
    }

    private static float[] Respond(Waveform rateHz, int durationMs, int trial = 0) => Simulator.Run(
        new NeuronModel(new Membrane(20, -70, 10), [new Synapse("excitatory", 0, Kernel.Exponential(3), 1) { RateHz = rateHz }]),
        new TimeGrid(0, 0.2, 5 * durationMs), 1,
        new SimulationOptions
        {
            Seed = 1,
            FirstTrial = trial,
            Start = InitialState.Stationary,
            Rig = new() { NoiseMv = 0.05 }
        })[0];

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static double Value(JsonNode summary, string key) => (double)summary["parameters"]![key]!["value"]!;

    private string Write(params float[][] traces)
    {
        Sweep[] sweeps = [.. traces.Select((trace, index) => new Sweep($"{index}", trace) { CurrentPa = [0] })];
        RecordingWriter.Write(folder.PathOf("cell.h5"), new Recording("simulated", "simulated", "vm", 5000, sweeps));
        return folder.PathOf("cell.h5");
    }

    private ToolResult Run(string path, string[] settings) => Tool.Run(
        ["analyze", path, "--output", folder.PathOf("out"), .. settings.Append("output.csv=true")
            .SelectMany(set => new[] { "--set", set })]);

    private JsonNode Analyse(string path, string[] settings)
    {
        ToolResult result = Run(path, settings);
        Assert.True(result.ExitCode == 0, result.Error);
        return JsonNode.Parse(File.ReadAllText(Result("summary.json")))!;
    }

    private string Result(string name) => Directory.GetFiles(folder.PathOf("out"), name, SearchOption.AllDirectories).Single();

    private Dictionary<string, string>[] Rows(string table)
    {
        string[][] lines = [.. File.ReadLines(Result(table + ".csv")).Select(line => line.Split(','))];
        return Array.ConvertAll(lines[1..], line => lines[0].Zip(line).ToDictionary());
    }
}
