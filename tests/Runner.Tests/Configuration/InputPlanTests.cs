using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Runner.Configuration.Assignments;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Runner.Tests.Configuration;

/// <summary>The settings that decide which stages an input gets.</summary>
public sealed class InputPlanTests
{
    [Fact]
    public void An_input_has_its_own_kind_stages_and_stimuli()
    {
        PipelineSettings pipeline = Parse("""
            inputs:
              - {path: a.h5, kind: evoked, stages: [clean], stimuli: [100 ms, 0.15 s]}
              - {path: b.h5, stimuli: {channel: IN 1}}
            stages: [clean, cumulants]
            """);

        AnalysisRequest first = Request(pipeline, 0), second = Request(pipeline, 1);
        Assert.Equal((RecordingKind.Evoked, 1, 2), (first.Input.Kind, first.Stages!.Count, second.Stages!.Count));
        Assert.Equal([100, 150], first.Input.Stimuli!.TimesMs!);
        Assert.Equal("IN 1", second.Input.ToReadOptionsWithStimuli().StimulusChannel);
    }

    [Theory]
    [InlineData("stages: [smooth]", "needs the result of 'invert'")]
    [InlineData("stages: []", "There are no stages")]
    [InlineData("kind: evokd", "evoked")]
    [InlineData("stimuli: [20 ms, 10 ms]", "later than the one before")]
    [InlineData("stimuli: [20]", "has no unit")]
    [InlineData("stimuli: {}", "either as times")]
    public void A_wrong_one_is_refused_before_any_file_is_read(string setting, string words) =>
        Assert.Contains(words, Assert.Throws<SettingsException>(() => Parse($"inputs: [{{path: a.h5, {setting}}}]")).Message);

    [Fact]
    public void Each_changes_the_fingerprint_and_so_does_writing_down_a_default()
    {
        string[] settings =
        [
            "group: false", "kind: steps", "stimuli: [1 ms]", "stimuli: [2 ms]", "stimuli: {channel: a}", "stages: [clean]",
            $"stages: [{string.Join(", ", StageCatalog.All.Select(stage => stage.Name))}]",
            "model: {synapses: [{name: excitatory}]}", "model: {synapses: [{name: excitatory, kernel: alpha}]}",
        ];
        var pipelines = settings.Select(setting => Parse($"inputs: [{{path: a.h5, {setting}}}]")).Append(Set("bandwidth=5ms"));

        Assert.Distinct(pipelines.Select(pipeline => new ResultSettings(pipeline, pipeline.Inputs[0]).Hash));
    }

    [Fact]
    public void Setting_one_stages_key_on_the_command_line_leaves_the_choice_of_stages_to_the_kind()
    {
        AnalysisRequest request = Request(Set("bandwidth=5ms", "stimuli=10ms,20ms"), 0);

        Assert.Null(request.Stages);
        Assert.Equal(5, Plan.StagesFor(RecordingKind.Repeats, request).OfType<SmoothStage>().Single().BandwidthMs);
        Assert.Equal([10, 20], request.Input.Stimuli!.TimesMs!);
        Assert.Equal(2, Request(Set("bandwidth=5ms", "stages=invert,smooth"), 0).Stages!.Count);
    }

    [Theory]
    [InlineData("model: {membrane: {time_constant: 9 ms}}", false)]
    [InlineData("model: {synapses: [{name: excitatory}]}", true)]
    public void Stages_can_tell_written_synapses_from_the_default(string model, bool isListed) =>
        Assert.Equal(isListed, Request(Parse($"inputs: a.h5\n{model}"), 0).AreSynapsesListed);

    private static PipelineSettings Parse(string text) => PipelineFile.Parse(text, "pipeline.yaml");

    private static PipelineSettings Set(params string[] options) =>
        CommandLinePipeline.Build(["a.h5"], options, Environment.CurrentDirectory);

    private static AnalysisRequest Request(PipelineSettings pipeline, int input) =>
        pipeline.RequestFor(pipeline.Inputs[input], []);
}
