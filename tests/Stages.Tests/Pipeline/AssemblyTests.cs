using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Assembling;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

using static RecordingPipeline.Stages.Tests.Pipeline.Bench;

namespace RecordingPipeline.Stages.Tests.Pipeline;

public sealed class AssemblyTests
{
    [Fact]
    public void Sweeps_are_chosen_by_id_and_keep_their_order_and_arrays()
    {
        float[][] traces = Quiet(5, 10);
        Analysis analysis = Analyse(Record(traces), new() { Sweeps = ["4", "1", "2"], ExcludeSweeps = ["2"] });
        Assert.Equal(["1", "4"], analysis.TrialIds());
        Assert.Same(traces[1], analysis.Ensemble.Trials.First().VoltageMv);
        Assert.Contains("The analysis excluded sweeps 0, 2 and 3 of the 5 recorded.", analysis.CleaningSteps);
    }

    [Fact]
    public void Impossible_choices_are_refused_with_what_would_work()
    {
        string Refusal(InputSettings input) =>
            Assert.Throws<AnalysisException>(() => Analyse(Record(Quiet(3, 10)), input)).Message;
        Assert.Contains("0, 1 and 2", Refusal(new() { ExcludeSweeps = ["v0"] }));
        Assert.Contains("No sweep is left", Refusal(new() { Sweeps = ["1"], ExcludeSweeps = ["1"] }));
        Assert.Contains("between 0 and 10 ms", Refusal(new() { Window = new(20, 30) }));
        Assert.Contains("2 values for 3 sweeps", Refusal(new() { CurrentPa = [0, 50] }));
    }

    [Fact]
    public void A_window_keeps_the_time_of_the_sweep_and_cuts_the_current_too()
    {
        float[] ramp = [.. Enumerable.Range(0, 100).Select(index => (float)index)];
        Analysis analysis = Analyse(Record([new Sweep("a", [.. ramp]) { CurrentPa = ramp }]), new() { Window = new(2.3, 6) });
        Assert.Equal(2.3, analysis.Grid.StartMs, 1e-9);
        Assert.Equal(ramp[23..60], analysis.Ensemble.Trials.Single().VoltageMv);
        Assert.Equal(ramp[23..60], analysis.Ensemble.Conditions[0].CurrentPa);
    }

    [Fact]
    public void The_junction_potential_is_subtracted_once_even_from_a_shared_array()
    {
        float[] trace = [.. Enumerable.Repeat(-60f, 50)];
        Analysis analysis = Analyse(Record([trace, trace]), new() { JunctionPotentialMv = 14 });
        Assert.All(trace, value => Assert.Equal(-74, value));
        Assert.Equal(new Parameter(14, "mV", Origin.Given), analysis.Parameters["junction_potential"]);
    }

    [Fact]
    public void Short_sweeps_end_in_missing_samples_and_empty_ones_are_left_out()
    {
        float[][] traces = Quiet(3, 10);
        traces[1] = traces[1][..40];
        Array.Fill(traces[2], float.PositiveInfinity);
        Analysis analysis = Analyse(traces);
        Assert.Equal([0, 60], analysis.Ensemble.Trials.Select(trial => trial.VoltageMv.Count(float.IsNaN)));
        analysis.AssertWarns("leaves out sweep 2");
        analysis.AssertWarns("fewer trials");
    }

    [Fact]
    public void Several_protocols_are_refused_until_one_is_chosen()
    {
        Recording recording = Record(
            Quiet(4, 10).Select((trace, index) => new Sweep($"{index}", trace) { Protocol = index < 2 ? "train" : "ramp" }));
        Assert.Contains("\"train\" in sweeps 0 and 1; \"ramp\" in sweeps 2 and 3", Assert.Throws<AnalysisException>(
            () => Analyse(recording)).Cause);
        Assert.Equal(["2", "3"], Analyse(recording, new() { Sweeps = ["2", "3"] }).TrialIds());
    }

    [Fact]
    public void Repeated_currents_become_conditions_and_a_lone_one_is_left_out_aloud()
    {
        Analysis analysis = Analyse(Record(Quiet(7, 10)), new() { CurrentPa = [-100, 20, 200, -100, 20, 200, 70] });
        Assert.Equal([20, -100, 200], analysis.Ensemble.Conditions.Select(condition => condition.MeanCurrentPa));
        Assert.Equal(["1", "4", "0", "3", "2", "5"], analysis.TrialIds());
        analysis.AssertWarns("leaves out sweep 6");
    }

    [Fact]
    public void Currents_pair_with_sweeps_in_the_order_written()
    {
        Analysis analysis = Analyse(Record(Quiet(4, 10)), new() { Sweeps = ["3", "0", "2", "1"], CurrentPa = [50, 0, 50, 0] });
        Assert.Equal(["0", "1"], analysis.Ensemble.Conditions[0].Trials.Select(trial => trial.Id));
    }

    [Theory]
    [InlineData(0, "2")]
    [InlineData(-50, "2")]
    public void From_a_family_of_steps_only_the_smallest_is_analysed(float holdingPa, string expected)
    {
        Analysis analysis = Analyse(Record(Quiet(5, 100).Select((trace, index) => new Sweep($"{index}", trace)
        {
            CurrentPa = [.. trace.Select((_, sample) => holdingPa + (sample > 200 ? 50 * (index - 2) : 0))],
        })));
        Assert.Equal([expected], analysis.TrialIds());
        analysis.AssertWarns($"ONLY sweep {expected}");
    }

    [Fact]
    public void Recorded_currents_are_grouped_through_their_noise_and_lose_it()
    {
        var random = new Random(3);
        Analysis analysis = Analyse(Record(Quiet(6, 300).Select((trace, index) => new Sweep($"{index}", trace)
        {
            CurrentPa = [.. trace.Select(
                (_, sample) => (sample >= 1000 ? -20 - 10 * (index % 2) : 0) + 12 * (random.NextSingle() - 0.5f))],
            IsCurrentRecorded = true,
        })));
        Assert.Equal(["0", "2", "4", "1", "3", "5"], analysis.TrialIds());
        Condition first = analysis.Ensemble.Conditions[0];
        Assert.Equal(2, first.CurrentPa.Distinct().Count());
        Assert.Equal(0, first.CurrentAt(999), 0.3);
        Assert.Equal(-20, first.CurrentAt(1000), 0.3);
    }

    [Fact]
    public void Steps_without_a_stated_current_are_not_pooled_in_silence()
    {
        float[][] traces = Quiet(6, 600);
        foreach ((int index, float[] trace) in traces.Index())
        {
            trace.Add(time => time < 100 ? 0 : -5 * index * (1 - Math.Exp((100 - time) / 20)));
        }

        Analysis analysis = Analyse(Record(traces.Select((trace, index) => new Sweep($"{index}", trace))));
        analysis.AssertWarns("NOT REPEATS");
        Assert.Equal(Origin.Assumed, analysis.Parameters[ParameterKey.InjectedCurrent].Origin);
    }

    [Fact]
    public void The_models_current_serves_sweeps_that_state_none()
    {
        Analysis analysis =
            Analyse(Record([new Sweep("a", Quiet(1, 10)[0])]), model: KnownModel with { Current = new() { Value = 30 } });
        Assert.Equal([30], analysis.Ensemble.Conditions[0].CurrentPa);
        Assert.Equal(Origin.Given, analysis.Parameters[ParameterKey.InjectedCurrent].Origin);
    }

    [Theory]
    [InlineData(250_000, 1, null, 1)]
    [InlineData(250_001, 1, null, 2)]
    [InlineData(1_000_000, 64, null, 1)]
    [InlineData(72_000_000, 1, null, 64)]
    [InlineData(1000, 1, 1.0, 10)]
    [InlineData(72_000_000, 1, 0.01, 1)]
    public void Only_very_long_sweeps_or_a_result_step_thin_the_results(
        int samples, int trials, double? resultStepMs, int stride) =>
        Assert.Equal(stride, RecordingAssembler.ChooseStride(samples, trials, StepMs, resultStepMs));
}
