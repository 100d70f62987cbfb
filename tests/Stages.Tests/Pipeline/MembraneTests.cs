using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

using static RecordingPipeline.Stages.Tests.Pipeline.Bench;

namespace RecordingPipeline.Stages.Tests.Pipeline;

public sealed class MembraneTests
{
    private static readonly ModelSettings Unknown = new();

    [Theory]
    [InlineData(5, 40, 0, 300)]
    [InlineData(30, 4, 0, 300)]
    [InlineData(30, 4, -25, 300)]
    [InlineData(30, 4, 0, 90)]
    public void Steps_give_the_membrane_that_made_them(double tauMs, double leakNs, float holdingPa, double lengthMs)
    {
        Analysis analysis = Analyse(Steps([-40, -30, -20, 0, 20], new(tauMs, -70, leakNs), holdingPa, lengthMs), model: Unknown);
        Membrane measured = analysis.Neuron.Membrane;
        Assert.Equal(tauMs, measured.TimeConstantMs, 0.04 * tauMs);
        Assert.Equal(leakNs, measured.LeakConductanceNs, 0.02 * leakNs);
        Assert.Equal(-70, measured.RestingPotentialMv, 0.15);
        Assert.All(analysis.Parameters.Take(3), entry => Assert.Equal(Origin.Measured, entry.Value.Origin));
        Assert.DoesNotMatch("time constant|leak|resting", analysis.Warnings[0]);
    }

    [Fact]
    public void Intervals_cover_the_truth_about_as_often_as_they_claim()
    {
        int covered = Enumerable.Range(0, 60).Count(seed =>
        {
            Recording recording = Steps([-20, -20, -20, -20, -20, -20], Bench.Membrane, lengthMs: 120, seed: seed);
            Parameter tau = Analyse(recording, model: Unknown).Parameters[ParameterKey.TimeConstant];
            return tau.Low < 20 && 20 < tau.High && tau.High - tau.Low < 3;
        });
        Assert.InRange(covered, 52, 60);
    }

    [Fact]
    public void A_given_value_wins_and_is_used_to_take_out_the_holding_current()
    {
        Analysis analysis = Analyse(
            Steps([-20, -20], Bench.Membrane, holdingPa: 50), model: new() { Membrane = new() { LeakConductanceNs = 25 } });
        Assert.Equal(new Parameter(25, "nS", Origin.Given), analysis.Parameters[ParameterKey.LeakConductance]);
        Assert.Equal(-60 + 50 / 10 - 50 / 25, analysis.Neuron.Membrane.RestingPotentialMv, 0.1);
    }

    [Fact]
    public void In_a_family_whose_rest_wanders_it_is_read_from_the_analysed_sweep()
    {
        Recording recording = Steps([-40, -20, 0, 20], Bench.Membrane);
        recording.Sweeps[2].VoltageMv.Add(_ => -3);
        Assert.Equal(-63, Analyse(recording, model: Unknown).Neuron.Membrane.RestingPotentialMv, 0.1);
    }

    [Fact]
    public void An_unbalanced_bridge_is_measured_and_taken_out_of_the_leak_and_the_traces()
    {
        Recording recording = Steps([-50, -50], Bench.Membrane);
        foreach (Sweep sweep in recording.Sweeps)
        {
            sweep.VoltageMv.Add(time => 0.03 * sweep.CurrentPa![(int)Math.Round(time / StepMs)]);
        }

        Analysis analysis = Analyse(recording, model: Unknown);
        Assert.Equal(20, analysis.Neuron.Membrane.TimeConstantMs, 0.6);
        Assert.Equal(10, analysis.Neuron.Membrane.LeakConductanceNs, 0.1);
        Assert.Equal(30, analysis.Parameters["membrane.bridge_error"].Value, 1.0);
        Assert.Equal(-65, analysis.Ensemble.Trials.First().VoltageMv[3500..4000].Average(), 0.1);
    }

    [Fact]
    public void A_given_bridge_error_is_taken_off_the_traces_and_the_resistance()
    {
        Analysis With(double bridgeMOhm) =>
            Analyse(Steps([-50, -50], Bench.Membrane), model: new() { Membrane = new() { BridgeErrorMOhm = bridgeMOhm } });
        Analysis analysis = With(20);
        Assert.Equal(new Parameter(20, "MOhm", Origin.Given), analysis.Parameters["membrane.bridge_error"]);
        Assert.Equal(1000 / 80.0, analysis.Neuron.Membrane.LeakConductanceNs, 0.1);
        Assert.Equal(-64, analysis.Ensemble.Trials.First().VoltageMv[3500..4000].Average(), 0.1);
        Assert.Contains("no resistance", Assert.Throws<AnalysisException>(() => With(120)).Cause);
    }

    [Fact]
    public void Steps_too_short_to_settle_measure_nothing()
    {
        Analysis analysis = Analyse(Steps([-50, -50], Bench.Membrane with { TimeConstantMs = 60 }, lengthMs: 30), model: Unknown);
        Assert.Equal(Origin.Assumed, analysis.Parameters[ParameterKey.LeakConductance].Origin);
        Assert.Contains(analysis.Diagnostics, said => said.Code == "membrane_not_measured");
    }

    [Fact]
    public void A_step_that_only_the_model_states_is_measured_too()
    {
        Recording recording = Steps([-50], new(12, -70, 8));
        var step = new WaveformSettings { Shape = WaveformShape.Step, Baseline = 0, Amplitude = -50, StartMs = 100, EndMs = 400 };
        Analysis analysis = Analyse(Record([recording.Sweeps[0] with { CurrentPa = null }]), model: new() { Current = step });
        Assert.Equal(8, analysis.Neuron.Membrane.LeakConductanceNs, 0.1);
    }

    [Fact]
    public void Another_file_is_measured_with_the_same_junction_potential_or_refused()
    {
        using var folder = new ScratchFolder();
        Analysis From(string name) => Analyse(
            Record(Quiet(2, 50)), new() { JunctionPotentialMv = 10 },
            new() { Membrane = new() { MeasureFrom = folder.PathOf(name) } });
        RecordingWriter.Write(folder.PathOf("steps.h5"), Steps([-40, -20], new(12, -60, 8)));
        RecordingWriter.Write(folder.PathOf("flat.h5"), Record(Quiet(2, 50)));

        Membrane measured = From("steps.h5").Neuron.Membrane;
        Assert.Equal(12, measured.TimeConstantMs, 0.3);
        Assert.Equal(-70, measured.RestingPotentialMv, 0.1);
        Assert.Contains("no square step", Assert.Throws<AnalysisException>(() => From("flat.h5")).Cause);
        Assert.Contains("absent.h5", Assert.Throws<AnalysisException>(() => From("absent.h5")).Cause);
    }

    [Fact]
    public void A_public_recording_gives_its_known_membrane()
    {
        Recording recording = RecordingReader.Read(Prerequisite.PublicRecording("abf/2023_04_11_0019.abf"));
        Membrane measured = Analyse(recording, model: Unknown).Neuron.Membrane;
        Assert.InRange(1000 / measured.LeakConductanceNs, 100, 125);
        Assert.Equal(19, measured.TimeConstantMs, 1.0);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(40)]
    public void An_unknown_rest_is_the_baseline_and_heads_the_one_note_of_assumptions(double currentPa)
    {
        float[][] traces = Simulate(5, 500, new Rig { NoiseMv = 0.1 }, Waveform.Step(0, 500, 100, 400));
        Array.ForEach(traces, trace => trace.Add(_ => -7 + currentPa / 10));
        Analysis analysis =
            Analyse(Record(traces), new() { CurrentPa = [currentPa] }, new() { Membrane = new() { TimeConstantMs = 20 } });
        Parameter rest = analysis.Parameters[ParameterKey.RestingPotential];
        Assert.Equal((Origin.Assumed, analysis.Neuron.Membrane.RestingPotentialMv), (rest.Origin, rest.Value));
        Assert.Equal(-67, rest.Value, 0.05);
        Assert.Contains("baseline", rest.Note);
        string note = Assert.Single(analysis.Diagnostics).Message;
        Assert.StartsWith("Assumed, not measured: resting potential -67 mV", note);
        Assert.Contains("leak conductance 10 nS", note);
        Assert.DoesNotContain("time constant", note);
    }

    [Fact]
    public void A_given_rest_that_the_traces_lie_below_is_doubted() =>
        Analyse(Record(Quiet(2, 100)), new() { JunctionPotentialMv = 12 }).AssertWarns("below the resting potential of -60 mV");

    /// <summary>The closed-form response to steps that begin at 100 ms, with noise.</summary>
    private static Recording Steps(float[] stepsPa, Membrane cell, float holdingPa = 0, double lengthMs = 300, int seed = 1) =>
        Record(Simulate(stepsPa.Length, lengthMs + 150, new Rig { NoiseMv = 0.1 }, Waveform.Constant(0), seed)
            .Select((trace, index) =>
        {
            double Charged(double sinceMs) => sinceMs < 0 ? 0 : 1 - Math.Exp(-sinceMs / cell.TimeConstantMs);
            trace.Add(time => cell.RestingPotentialMv + 60
                + (holdingPa + stepsPa[index] * (Charged(time - 100) - Charged(time - 100 - lengthMs))) / cell.LeakConductanceNs);
            return new Sweep($"{index}", trace)
            {
                CurrentPa = [.. trace.Select(
                    (_, sample) => holdingPa + (sample >= 1000 && sample < 1000 + 10 * lengthMs ? stepsPa[index] : 0))],
            };
        }));
}
