using RecordingPipeline.Runner.Batch;

namespace RecordingPipeline.Runner.Tests.Batch;

public sealed class ConditionTests
{
    private const string Windows = """
        inputs:
          - {path: data/*.h5, window: [0 ms, 100 ms], labels: {drug: before}}
          - {path: data/*.h5, window: [100 ms, 200 ms], labels: {drug: after}}
        model:
          membrane: {time_constant: 20 ms, resting_potential: -60 mV, leak_conductance: 10 nS}
          synapses: [{name: excitatory, quantal_conductance: 4 nS}]
        stages: [invert, smooth, deconvolve]
        output: {csv: true}
        """;

    [Fact]
    public void Windows_are_compared_in_pairs_with_the_same_bytes_from_shards_and_reruns()
    {
        using var lab = new Lab(3, Windows);
        lab.Run();
        var expected = Lab.Snapshot(lab.Results);
        string table = Path.Combine(lab.Results, "condition_comparison.csv");
        Assert.Matches(@"(?m)^drug,before,after,,excitatory\.rate,Hz,.*,paired,3,3,", File.ReadAllText(table));

        File.Delete(table);
        BatchResult rerun = lab.Run();
        Array.ForEach([2, 1], shard => Tool.Run("run", lab.PipelinePath, "--shard", $"{shard}/2", "--output", lab.PathOf("two")));
        Tool.Run("merge", lab.PipelinePath, "--output", lab.PathOf("two"));

        Assert.Equal(6, rerun.UpToDate);
        Assert.Equal(expected, Lab.Snapshot(lab.Results));
        Assert.Equal(expected, Lab.Snapshot(lab.PathOf("two")));

        lab.Configure(Lab.Inputs + Lab.Quick);
        lab.Run();
        Assert.Empty(Directory.GetFiles(lab.Results, "condition_*"));
    }
}
