using System.Text.Json.Nodes;
using RecordingPipeline.Runner.Configuration;

namespace RecordingPipeline.Runner.Tests.Commands.Inspecting;

public sealed class RigFileTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Inspect_shows_the_stimuli_of_a_named_channel()
    {
        string output = Tool.Run("inspect", Fixture("pauses.smr"), "--json", "--set", "stimuli.channel=Shock").Output;

        Assert.Equal([2, 2, 6], JsonNode.Parse(output)!["sweeps"]!.AsArray().Select(sweep => (double)sweep!["stimulus_times_ms"]![0]!));
    }

    [Fact]
    public void Init_writes_an_input_for_each_series_in_current_clamp()
    {
        File.Copy(Fixture("day.dat"), folder.PathOf("day.dat"));
        Tool.Execute(folder.Root, "init");

        Assert.Equal(
            ["1.2 steps/Vmon", "1.3 rest/Vmon", "1.4 steps/Vmon"],
            PipelineFile.Load(folder.PathOf("pipeline.yaml")).Inputs.Select(input => input.Input.Channel));
    }

    private static string Fixture(string name) => Checkout.PathOf($"tests/Ingest.Tests/Fixtures/{name}");
}
