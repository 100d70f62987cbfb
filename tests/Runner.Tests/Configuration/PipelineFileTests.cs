using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Tests.Configuration;

public sealed class PipelineFileTests
{
    internal const string Example = """
        version: 1
        inputs:
          - path: sample-data/*.h5          # a glob
          - path: pair/cell2.h5
            unit: V
            sample_rate: 10 kHz
            exclude_sweeps: [v0]
            labels: {animal: 007, condition: no}
            model: {membrane: {time_constant: 25 ms}}
        model:
          membrane: {time_constant: 20 ms, resting_potential: -60 mV, leak_conductance: 10 nS}
          synapses:
            - name: excitatory
              reversal_potential: 0 mV
              kernel: {shape: alpha, decay: 2.5 ms}
              quantal_conductance: 4 nS
              amplitude_cv: 0
        stages:
          - clean
          - cumulants
          - invert
          - smooth: {cross_validation: trials}
          - deconvolve
          - fit: {free: [quantal_conductance]}
          - compare
        output: {directory: results, csv: false, report: true}
        schedule: {cron: "0 2 * * *", time_zone: Europe/Paris}
        """;

    internal static PipelineSettings Parse(string text) => PipelineFile.Parse(text, "pipeline.yaml");

    internal static string Canonical(object settings) => SettingsJson.Of(settings).ToJsonString();

    [Fact]
    public void Every_part_of_a_full_pipeline_arrives()
    {
        PipelineSettings settings = Parse(Example);

        InputEntry second = settings.Inputs[1];
        Assert.Equal(["sample-data/*.h5", "pair/cell2.h5"], settings.Inputs.Select(input => input.Path));
        Assert.Equal(10_000, second.Input.SampleRateHz);
        Assert.Equal(["v0"], second.Input.ExcludeSweeps);
        Assert.Equal(("007", "no"), (second.Labels["animal"], second.Labels["condition"]));
        Assert.Equal(new MembraneSettings { TimeConstantMs = 25, RestingPotentialMv = -60, LeakConductanceNs = 10 },
            second.Model.Membrane);
        Assert.Equal(20, settings.Inputs[0].Model.Membrane.TimeConstantMs);
        Assert.Equal(new KernelSettings { Shape = KernelShape.Alpha, DecayMs = 2.5 }, second.Model.Synapses.Single().Kernel);
        Assert.Equal(
            "clean cumulants invert smooth deconvolve fit compare",
            string.Join(' ', settings.Stages!.Select(stage => stage.Name)));
        Assert.Equal("Europe/Paris", settings.Schedule!.TimeZone);
    }

    [Theory]
    [InlineData("inputs: a.h5", "inputs: [{path: a.h5}]")]
    [InlineData(@"inputs: [data\a.h5]", @"inputs: ['data\a.h5']")]
    [InlineData("inputs: {path: a, sweeps: 3, current: -0.05 nA}", "inputs: [{path: a, sweeps: ['3'], current: [-50 pA]}]")]
    [InlineData("inputs: a\nmodel: {synapses: {ampa: {rate: 0.5 kHz}}}",
        "inputs: a\nmodel: {synapses: [{name: ampa, rate: {value: 500Hz}}]}")]
    [InlineData(
        "inputs: a\nmodel: {synapses: {kernel: exponential}}", "inputs: a\nmodel: {synapses: [{kernel: {shape: Exponential}}]}")]
    [InlineData("inputs: a\nstages:\n- invert:", "inputs: a\nstages: [invert: {}]")]
    [InlineData("inputs: a\nstages: [clean: {mask: [1 s, 2 s]}]", "inputs: a\nstages: [clean: {mask: [[1 s, 2 s]]}]")]
    [InlineData("inputs: a\nwatch: true", "inputs: a\nwatch: {}")]
    [InlineData("inputs: a\nwatch: false", "inputs: a")]
    [InlineData("inputs: a\noutput: {csv: yes}", "inputs: a\noutput: {csv: true, report: true}")]
    [InlineData("inputs: [&rig {path: a, unit: V}, {<<: *rig, path: b}]", "inputs: [{path: a, unit: V}, {path: b, unit: V}]")]
    [InlineData("inputs: {path: a, labels: {x: 1, y: 2}}", "inputs: {path: a, labels: {y: 2, x: 1}}")]
    public void Two_ways_of_writing_the_same_settings_resolve_to_the_same_text(string brief, string full) =>
        Assert.Equal(Canonical(Parse(full)), Canonical(Parse(brief)));

    [Fact]
    public void Named_files_are_found_beside_the_pipeline_and_listed()
    {
        using var folder = new ScratchFolder();
        string rate = folder.Write("lab/tables/rate.csv", "time_s,rate_Hz\n0,0\n1,100\n");
        string path = folder.Write("lab/pipeline.yaml", @"{inputs: a.h5, model: {synapses: [{rate: {file: tables\rate.csv}}]}}");

        PipelineSettings settings = PipelineFile.Load(path);

        Assert.Equal([rate], SettingsFiles.Of(settings.Inputs[0]));
        Assert.Equal(folder.PathOf("lab/results"), settings.OutputDirectory);
    }

    [Fact]
    public void A_table_that_cannot_be_used_is_a_settings_error()
    {
        using var folder = new ScratchFolder();
        folder.Write("rate.csv", "time_s,rate_Hz\n0,0\n1,-100\n");
        string path = folder.Write("pipeline.yaml", "{inputs: a.h5, model: {synapses: [{rate: {file: rate.csv}}]}}");

        Assert.Contains("rate.csv", Assert.Throws<SettingsException>(() => PipelineFile.Load(path)).Message);
    }

    [Fact]
    public void The_pipeline_in_the_checkout_has_two_conditions_a_train_and_a_response()
    {
        PipelineSettings settings = PipelineFile.Load(Checkout.PathOf("pipeline.yaml"));

        Assert.Equal(
            ["control", "ttx", null, null], settings.Inputs.Select(input => input.Labels.GetValueOrDefault("condition")));
        Assert.Equal(10, Runner.Batch.Inputs.InputFinder.Find(settings).Recordings.Count(job => job.Paths.Count == 1));
    }
}
