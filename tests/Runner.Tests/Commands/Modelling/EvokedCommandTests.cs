using System.Globalization;
using System.Text.Json.Nodes;

namespace RecordingPipeline.Runner.Tests.Commands.Modelling;

public sealed class EvokedCommandTests : IDisposable
{
    private const string Model = """
        model:
          membrane: {time_constant: 20 ms, resting_potential: -60 mV, leak_conductance: 10 nS}
          synapses:
            - {name: excitatory, kernel: {shape: alpha, decay: 2 ms}, quantal_conductance: 1 nS, rate: 1 Hz}
            - name: inhibitory
              reversal_potential: -90 mV
              kernel: {shape: exponential, decay: 6 ms}
              quantal_conductance: 0.7 nS
              amplitude_cv: 0.2
              rate: 0 Hz
        """;

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Simulated_IPSPs_come_back_with_their_truth_in_tables_and_a_report()
    {
        Assert.Equal(0, Simulate(
            "--stimuli", "50ms,100ms,150ms", "--stimulated", "inhibitory", "--sites", "4", "--artefact", "1mV").ExitCode);
        Assert.Equal(0,
            Tool.Run("analyze", folder.PathOf("pair.h5"), "--output", folder.PathOf("out"), "--set", "output.csv=true").ExitCode);

        string results = Path.GetDirectoryName(
            Directory.GetFiles(folder.PathOf("out"), "responses.csv", SearchOption.AllDirectories).Single())!;
        string truth = folder.PathOf("pair.responses.truth.csv"), found = Path.Combine(results, "responses.csv");
        JsonNode summary = JsonNode.Parse(File.ReadAllText(Path.Combine(results, "summary.json")))!;
        Assert.All(["trial", "stimulus", "time_s"], name => Assert.Equal(Column(truth, name), Column(found, name)));
        Assert.InRange(Column(truth, "amplitude_mV").Zip(Column(found, "amplitude_mV"), (a, b) => Math.Abs(Number(a) - Number(b)))
            .Average(), 0, 0.05);
        Assert.StartsWith("The first IPSP averages −", (string?)summary["headline"], StringComparison.Ordinal);
        Assert.Equal(4, (double)summary["parameters"]!["release.sites"]!["value"]!);
        Assert.All(Column(Path.Combine(results, "timecourse.csv"), "excitatory_rate_Hz"), cell => Assert.Equal("", cell));
        Assert.All(["binomial release model", "Variance against mean", "Amplitude at each stimulus"],
            words => Assert.Contains(words, File.ReadAllText(Path.Combine(results, "report.html")), StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("--sites 4", "--sites: There are no stimuli")]
    [InlineData("--stimuli 100ms,50ms", "--stimuli: Give rising times")]
    [InlineData("--stimuli 1s", "before the end of --duration")]
    [InlineData("--stimuli 50ms --sites -1", "--sites: Give a number")]
    [InlineData("--stimuli 50ms --release-probability 1.5", "--release-probability")]
    [InlineData("--stimuli 50ms --stimulated nmda", "Choose from: excitatory, inhibitory")]
    public void Options_that_make_no_connection_are_refused(string options, string message)
    {
        var result = Simulate(options.Split(' '));

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(message, result.Error, StringComparison.Ordinal);
        Assert.False(File.Exists(folder.PathOf("pair.h5")));
    }

    private ToolResult Simulate(params string[] options) => Tool.Run(
    [
        "simulate", folder.Write("model.yaml", Model), "--output", folder.PathOf("pair.h5"), "--duration", "300ms",
        "--trials", "40", "--noise", "0.05mV", .. options,
    ]);

    private static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);

    private static string[] Column(string path, string name)
    {
        string[][] rows = [.. File.ReadLines(path).Select(line => line.Split(','))];
        return [.. rows.Skip(1).Select(row => row[Array.IndexOf(rows[0], name)])];
    }
}
