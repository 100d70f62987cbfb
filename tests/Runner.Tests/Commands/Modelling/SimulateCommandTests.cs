using RecordingPipeline.Ingest;

namespace RecordingPipeline.Runner.Tests.Commands.Modelling;

public sealed class SimulateCommandTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_sample_data_are_what_their_script_makes()
    {
        string script = File.ReadAllText(Checkout.PathOf("sample-data/remake.sh")).Replace("\\\n", "", StringComparison.Ordinal);

        // The options that a function of the script adds to those that it is called with.
        string[] Added(string function) => script.Split($"\n{function}() {{")[1].Split("\"$@\"")[1].Split('\n')[0]
            .Split(' ', StringSplitOptions.RemoveEmptyEntries);
        string[][] commands =
            [.. script.Split('\n').Select(line => line.Split(' ')).Where(words => words is [.., "--output", _])];
        Assert.Equal(12, commands.Length);
        foreach (string[] words in commands)
        {
            string made = folder.PathOf(Path.GetFileName(words[^1])), kept = Checkout.PathOf($"sample-data/{words[^1]}");
            string[] options = [.. words[2..^1], made, .. Added(words[0]), .. Added("simulate")];

            Assert.Equal(0, Tool.Run(["simulate", Checkout.PathOf($"sample-data/{words[1]}"), .. options]).ExitCode);

            Assert.Equal(Samples(kept), Samples(made), (a, b) => Math.Abs(a - b) < 1e-4);
            if (words[0] == "repeats")
            {
                Assert.Equal(Truth(kept), Truth(made), (a, b) => Math.Abs(a - b) < 1e-5);
            }

            Assert.False(RecordingReader.LooksLikeRecording(Path.ChangeExtension(made, ".truth.csv")));
        }
    }

    [Theory]
    [InlineData("cell.h5")]
    [InlineData("cell.arrow")]
    public void Each_current_gets_its_own_trials(string name)
    {
        ToolResult result =
            Simulate("{synapses: [{rate: 0 Hz}]}", name, "--trials 2 --stationary --current -100pA,0pA --current 0.05nA");

        Assert.Equal(0, result.ExitCode);
        Recording recording = RecordingReader.Read(folder.PathOf(name));
        Assert.Equal([-100, -100, 0, 0, 50, 50], recording.Sweeps.Select(sweep => sweep.CurrentPa![0]));
        Assert.Equal([-70, -70, -60, -60, -55, -55], recording.Sweeps.Select(sweep => Math.Round(sweep.VoltageMv[0], 3)));
        Assert.Equal(500, recording.Sweeps[0].VoltageMv.Length);
    }

    [Fact]
    public void The_models_current_and_the_true_rate_are_written_and_drift_spans_the_file()
    {
        const string Step = "{shape: step, start: 20 ms, amplitude:";

        Simulate($"{{current: {Step} 30 pA}}, synapses: [{{rate: {Step} 1e-3 Hz}}}}]}}", "cell.h5", "--trials 4 --drift -2mV");

        Sweep third = RecordingReader.Read(folder.PathOf("cell.h5")).Sweeps[2];
        Assert.Equal([0, 30], third.CurrentPa![199..201]);
        Assert.Equal([0, 1e-3], Truth(folder.PathOf("cell.h5"))[199..201]);
        Assert.Equal(-61, third.VoltageMv[0], 1e-4);
    }

    [Theory]
    [InlineData("cell.csv", "--seed 1", ".h5")]
    [InlineData("cell.h5", "--trials 0", "at least one trial")]
    [InlineData("cell.h5", "--trials 2000000000", "at most 2 billion")]
    [InlineData("cell.h5", "--noise 0.2", "--noise")]
    [InlineData("cell.h5", "--noise-cutoff 0Hz", "cut-off")]
    [InlineData("cell.h5", "--current 3mV", "--current")]
    public void A_mistake_is_explained_and_nothing_is_written(string name, string options, string explanation)
    {
        ToolResult result = Simulate("{synapses: [{rate: 100 Hz}]}", name, options);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(explanation, result.Error, StringComparison.Ordinal);
        Assert.Single(Directory.GetFileSystemEntries(folder.Root));
    }

    private static float[] Samples(string path) => [.. RecordingReader.Read(path).Sweeps.SelectMany(sweep => sweep.VoltageMv)];

    private static double[] Truth(string path) => CsvColumns.Read(Path.ChangeExtension(path, ".truth.csv"))["excitatory_rate_Hz"];

    private ToolResult Simulate(string model, string name, string options) => Tool.Run(
        ["simulate", folder.Write("model.yaml", $"model: {model}\n"), "--duration", "50ms", "--output", folder.PathOf(name),
            .. options.Split(' ')]);
}
