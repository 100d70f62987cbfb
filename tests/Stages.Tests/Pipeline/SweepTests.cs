using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Assembling;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;
using static RecordingPipeline.Stages.Tests.Pipeline.Bench;

namespace RecordingPipeline.Stages.Tests.Pipeline;

/// <summary>Sweeps as they come from a rig: lost, pulsed, nudged and stepped.</summary>
public sealed class SweepTests
{
    [Theory]
    [InlineData(1, 0)]
    [InlineData(5, 0)]
    [InlineData(2, 250)]
    public void Sweeps_in_which_the_cell_was_lost_are_left_out_and_named(int lost, double fromMs)
    {
        float[][] traces = Simulate(8, 400, new Rig { NoiseMv = 0.1 });
        foreach ((int index, float[] empty) in Quiet(lost, 400).Index())
        {
            empty.Add(_ => 63);
            int first = index == 0 ? (int)(fromMs / StepMs) : 0;
            empty.AsSpan(first).CopyTo(traces[8 - lost + index].AsSpan(first));
        }

        Analysis analysis = Analyse(traces.Copy(), new CleanStage());
        Assert.Equal(Enumerable.Range(0, 8 - lost).Select(index => $"{index}"), analysis.TrialIds());
        Assert.Contains(analysis.CleaningSteps, step => step.Contains("7, in which the cell was lost", StringComparison.Ordinal));
        Assert.DoesNotContain(analysis.Warnings, warning => warning.Contains("sweep", StringComparison.Ordinal));
        Assert.Equal(8, Analyse(traces, new CleanStage { ExcludeOutliers = false, MaskSpikes = false }).Ensemble.TrialCount);
    }

    [Fact]
    public void A_test_pulse_gives_the_leak_without_the_input_and_is_then_masked()
    {
        Synapse steady = Experiment.Excitatory with { QuantalConductanceNs = 0.2, RateHz = Waveform.Constant(4000) };
        var model = new NeuronModel(Bench.Membrane, [steady]) { CurrentPa = Waveform.Step(0, -60, 100, 250) };
        var times = new TimeGrid(0, StepMs, 8000);
        var options = new SimulationOptions { Seed = 1, Start = InitialState.Stationary, Rig = new Rig { NoiseMv = 0.1 } };
        float[] currentPa = [.. Enumerable.Range(0, times.Count).Select(index => (float)model.CurrentPa.At(times[index]))];
        Analysis analysis = Analyse(
            Record(Simulator.Run(model, times, 60, options, TestContext.Current.CancellationToken)
                .Select((trace, index) => new Sweep($"{index}", trace) { CurrentPa = currentPa })),
            null,
            new() { Membrane = new() { RestingPotentialMv = -60 } },
            new CleanStage());

        // The input adds 2 nS to the 10 nS of the leak.
        Assert.Equal(10, analysis.Neuron.Membrane.LeakConductanceNs, 0.8);
        Assert.Equal([0], analysis.Ensemble.Conditions.Single().CurrentPa);
        float[] first = analysis.Ensemble.Trials.First().VoltageMv;
        Assert.All(first[1001..3200], value => Assert.True(float.IsNaN(value)));
        Assert.DoesNotContain(float.NaN, first[..990].Concat(first[3700..]));
    }

    [Fact]
    public void A_test_pulse_does_not_hide_the_response_to_a_stimulus()
    {
        float[] currentPa = [.. Enumerable.Range(0, 4000).Select(sample => sample is >= 200 and < 700 ? -50f : 0)];
        Recording recording = Record(
            Quiet(2, 400).Select(
                (trace, index) => new Sweep($"{index}", trace) { CurrentPa = currentPa, StimulusTimesMs = [100] }));
        Assert.DoesNotContain(float.NaN, Analyse(recording, null, null, new CleanStage()).Ensemble.Trials.First().VoltageMv);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(3, 8)]
    public void A_bias_that_keeps_Vm_level_is_one_current_and_one_that_moves_it_is_several(double mvPerSweep, int conditions)
    {
        Recording recording = Record(Quiet(8, 100).Select((trace, index) =>
        {
            trace.Add(_ => mvPerSweep * index);
            return new Sweep($"{index}", trace) { CurrentPa = [-20 + 4 * index] };
        }));
        Analysis analysis = RecordingAssembler.Of(recording, new AnalysisRequest([], new(), KnownModel, null, 1, null));
        Assert.Equal((8, conditions), (analysis.Ensemble.TrialCount, analysis.Ensemble.Conditions.Count));
    }

    [Fact]
    public void By_default_every_sweep_of_a_family_is_cleaned_and_keeps_its_current()
    {
        Recording family = Record(Quiet(4, 300).Select((trace, index) =>
        {
            float stepPa = 30 * (index - 2);
            trace.Add(time => time < 50 ? 0 : stepPa / 10 * (1 - Math.Exp((50 - time) / 20)));
            return new Sweep($"{index}", trace) { CurrentPa = [.. trace.Select((_, sample) => sample < 500 ? 0 : stepPa)] };
        }));
        Analysis analysis = RecordingAnalyzer.Run(
            family, new AnalysisRequest([], new(), new ModelSettings(), null, 1, null), TestContext.Current.CancellationToken);
        Assert.Equal(RecordingKind.Steps, analysis.Kind);
        Assert.Equal(
            [0, -30, 30, -60], analysis.Find<CleanResult>()!.Traces.Conditions.Select(condition => condition.CurrentPa[^1]));
    }

    [Fact]
    public void The_public_whisker_responses_lose_only_their_last_sweep()
    {
        Recording recording = RecordingReader.Read(Prerequisite.PublicRecording("../more-recordings/abf/Evoked_PSP.abf"));
        Analysis analysis = Analyse(recording, null, new(), new CleanStage());
        Assert.Equal((116, "116"), (analysis.Ensemble.TrialCount, analysis.TrialIds()[^1]));
        Assert.DoesNotContain(analysis.Warnings, warning => warning.Contains("117", StringComparison.Ordinal));
        Assert.Equal(Origin.Assumed, analysis.Parameters[ParameterKey.TimeConstant].Origin);
    }
}
