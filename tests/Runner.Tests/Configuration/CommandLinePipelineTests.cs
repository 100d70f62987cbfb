using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Runner.Configuration.Assignments;
using static RecordingPipeline.Runner.Tests.Configuration.PipelineFileTests;

namespace RecordingPipeline.Runner.Tests.Configuration;

public sealed class CommandLinePipelineTests
{
    private const string Decay = "model: {synapses: [{kernel: {decay: 1.5 ms}}]}";
    private const string Exponential = "model: {synapses: [{kernel: {shape: exponential, decay: 3 ms}}]}";
    private const string Tau = "model: {membrane: {time_constant: 25 ms}}";

    [Theory]
    [InlineData("model.membrane.time_constant=25ms", Tau)]
    [InlineData("membrane.time_constant=25 ms", Tau)]
    [InlineData("time_constant=0.025s", Tau)]
    [InlineData("model={membrane: {time_constant: 25ms}}", Tau)]
    [InlineData("model.synapses.0.kernel.decay=1.5ms", Decay)]
    [InlineData("model.synapses[0].kernel.decay=1.5ms", Decay)]
    [InlineData("model.synapses.excitatory.kernel.decay=1.5ms", Decay)]
    [InlineData("model.excitatory.kernel.decay=1.5ms", Decay)]
    [InlineData("synapses.kernel.decay=1.5ms", Decay)]
    [InlineData("excitatory.decay=1.5ms", Decay)]
    [InlineData("kernel.decay=1.5ms", Decay)]
    [InlineData("decay=1.5ms", Decay)]
    [InlineData("Membrane.time-constant=25ms", Tau)]
    [InlineData("excitatory.shape=exponential", "model: {synapses: [{kernel: exponential}]}")]
    [InlineData("excitatory.rate=500Hz", "model: {synapses: [{rate: 500 Hz}]}")]
    [InlineData("excitatory.amplitude_cv=1;inhibitory.reversal_potential=-80mV",
        "model: {synapses: [{amplitude_cv: 1}, {name: inhibitory, reversal_potential: -80 mV}]}")]
    [InlineData("excitatory.reversal_potential=0mV;inhibitory.reversal_potential=-80mV",
        "model: {synapses: [{reversal_potential: 0 mV}, {name: inhibitory, reversal_potential: -80 mV}]}")]
    [InlineData("excitatory.decay=3ms;kernel=exponential", Exponential)]
    [InlineData("excitatory.decay=3ms;synapses.0.kernel=exponential", Exponential)]
    [InlineData("decay=3ms;excitatory.kernel=exponential", Exponential)]
    [InlineData("inhibitory.decay=3ms;kernel=exponential;reversal_potential=-80mV",
        "model: {synapses: [{name: inhibitory, reversal_potential: -80 mV, kernel: {shape: exponential, decay: 3 ms}}]}")]
    [InlineData("gaba.reversal_potential=-80mV;model.synapses.1.name=gaba",
        "model: {synapses: [{}, {name: gaba, reversal_potential: -80 mV}]}")]
    [InlineData("smooth.bandwidth=5ms;stages=[invert, smooth]", "stages: [invert, smooth: {bandwidth: 5 ms}]")]
    [InlineData("stages=invert,smooth", "stages: [invert, smooth]")]
    [InlineData("stages=invert,smooth,deconvolve,fit;stages.fit.free=[decay]",
        "stages: [invert, smooth, deconvolve, fit: {free: [decay]}]")]
    [InlineData("stages=invert,smooth,deconvolve,fit;fit.free=[]", "stages: [invert, smooth, deconvolve, fit: {free: []}]")]
    [InlineData("output.csv=true;report=false;seed=7", "output: {csv: true, report: false}, seed: 7")]
    public void A_key_means_what_it_would_in_a_file(string assignments, string yaml) =>
        Assert.Equal(Canonical(Parse($"{{inputs: [a, b], {yaml}}}")), Canonical(Build(assignments)));

    [Theory]
    [InlineData("unit=V;sample_rate=10kHz", "unit: V, sample_rate: 10 kHz", "unit: V, sample_rate: 10 kHz")]
    [InlineData("exclude_sweeps=v0", "exclude_sweeps: [v0]", "exclude_sweeps: [v0]")]
    [InlineData("inputs.exclude_sweeps=[v0, v1]", "exclude_sweeps: [v0, v1]", "exclude_sweeps: [v0, v1]")]
    [InlineData("inputs.0.sweeps=1,2", "sweeps: [1, 2]", "")]
    [InlineData("inputs[1].unit=V;unit=mV", "unit: mV", "unit: V")]
    [InlineData("inputs.0.channel=IN #1", "channel: 'IN #1'", "")]
    [InlineData("inputs.0.window=1s,2s", "window: [1 s, 2 s]", "")]
    [InlineData("current=-50pA", "current: -50 pA", "current: -50 pA")]
    [InlineData("labels.animal=m1", "labels: {animal: m1}", "labels: {animal: m1}")]
    [InlineData("inputs.1.time_constant=25ms", "", Tau)]
    public void An_input_key_applies_to_every_file_unless_one_is_chosen(string assignments, string first, string second) =>
        Assert.Equal(Canonical(Parse($"inputs: [{{path: a, {first}}}, {{path: b, {second}}}]")), Canonical(Build(assignments)));

    [Theory]
    [InlineData("unit", "KEY=VALUE")]
    [InlineData("=V", "KEY=VALUE")]
    [InlineData("unit=", "has no value")]
    [InlineData("sample_rat=1kHz", "Did you mean 'sample_rate'?")]
    [InlineData("excitatroy.decay=1ms", "Did you mean 'excitatory'?")]
    [InlineData("smoth.bandwidth=1ms", "Did you mean 'smooth'?")]
    [InlineData("membrane.time_constant=25", "has no unit")]
    [InlineData("file=a.csv", "could mean")]
    [InlineData("seed.x=1", "has no part")]
    [InlineData("inputs.2.unit=V", "no item 2")]
    [InlineData("sweeps=1;inputs.sweeps=2", "Duplicate key")]
    [InlineData("decay=1ms;excitatory.decay=2ms", "Duplicate key")]
    [InlineData("synapses.0.rate=1Hz;excitatory.rate=2Hz", "Duplicate key")]
    [InlineData("stages=[invert];fit.free=[]", "not among the stages")]
    [InlineData("inhibitory.decay=5ms", "needs a reversal_potential")]
    [InlineData("decay=1ms;excitatory.amplitude_cv=1;inhibitory.reversal_potential=-80mV", "several synapses")]
    public void A_wrong_assignment_is_refused_by_name(string assignments, string reason)
    {
        string message = Assert.Throws<SettingsException>(() => Build(assignments)).Message;

        Assert.StartsWith("--set ", message);
        Assert.Contains(reason, message);
    }

    private static PipelineSettings Build(string assignments) =>
        CommandLinePipeline.Build(["a", "b"], assignments.Split(';'), Environment.CurrentDirectory);
}
