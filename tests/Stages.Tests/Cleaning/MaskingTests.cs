using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Tests.Pipeline;

using static RecordingPipeline.Stages.Tests.Pipeline.Bench;

namespace RecordingPipeline.Stages.Tests.Cleaning;

public sealed class MaskingTests
{
    private static readonly Rig Noisy = new() { NoiseMv = 0.2 };

    [Theory]
    [InlineData(80, 0.15)]
    [InlineData(80, 0.5)]
    [InlineData(35, 0.5)]
    [InlineData(80, 5)]
    public void Spikes_are_counted_and_leave_nothing_behind(double heightMv, double widthMs)
    {
        float[][] honest = Simulate(4, 1000, Noisy), traces = honest.Copy();
        foreach ((int index, float[] trace) in traces.Index())
        {
            trace.Add(time => heightMv * Math.Exp(-0.5 * Math.Pow(((time + 31 * index) % 250 - 150) / widthMs, 2)));
        }

        Analysis analysis = Analyse(traces, new CleanStage());
        Assert.Equal(4, analysis.Check("spike_rate").Value!.Value, 1e-9);
        Assert.Equal(Enumerable.Repeat("spike", 16), analysis.Masks.Select(mask => mask.Reason));
        Assert.InRange(LargestChange(traces, honest), 0, widthMs < 1 ? 0.1 : 0.1 * heightMv);
        Assert.InRange(analysis.Check("missing").Value!.Value, 8, 9 + 2 * widthMs);
        analysis.AssertWarns("Spike rate: 4 Hz, above the limit of 1 Hz");
    }

    [Fact]
    public void Spikes_cut_by_the_ends_of_a_trace_are_masked()
    {
        float[][] honest = Quiet(1, 200), traces = honest.Copy();
        traces[0].Add(time => 90 * (Math.Exp(-2 * Math.Pow(time - 0.2, 2)) + Math.Exp(-2 * Math.Pow(time - 199.8, 2))));
        Analyse(traces, new CleanStage());
        Assert.InRange(LargestChange(traces, honest), 0, 0.1);
    }

    [Fact]
    public void Masks_keep_what_they_removed_and_do_not_overlap()
    {
        float[][] traces = Simulate(5, 500, Noisy with { SpikeRateHz = 20 }), before = traces.Copy();
        Analysis analysis = Analyse(traces, new CleanStage { Mask = [new(100, 130)] });
        Assert.All(traces, trace => Assert.All(trace[1000..1300], value => Assert.True(float.IsNaN(value))));
        foreach (MaskedSpan mask in analysis.Masks)
        {
            float[] trace = analysis.Ensemble.Trials.Single(trial => trial.Id == mask.TrialId).VoltageMv;
            foreach ((int offset, float value) in mask.RemovedMv.Index().Where(entry => !float.IsNaN(entry.Item)))
            {
                Assert.True(float.IsNaN(trace[mask.FirstSample + offset]));
                trace[mask.FirstSample + offset] = value;
            }
        }

        Assert.Equal(before, traces);
    }

    [Fact]
    public void A_threshold_takes_what_shape_alone_would_leave()
    {
        float[][] traces = Quiet(1, 500);
        traces[0].Add(time => 30 * Math.Exp(-0.5 * Math.Pow((time - 200) / 20, 2)));
        Assert.Empty(Analyse(traces, new CleanStage()).Masks);
        Assert.Single(Analyse(traces, new CleanStage { SpikeThresholdMv = -40 }).Masks);
        Assert.DoesNotContain(traces[0], value => value > -40);
    }

    [Theory]
    [InlineData(8, 0.1)]
    [InlineData(-8, 0.5)]
    [InlineData(-30, 2)]
    [InlineData(90, 0.5)]
    public void A_stimulus_artefact_is_masked_and_the_response_after_it_is_not(double heightMv, double widthMs)
    {
        float[][] honest = Simulate(5, 300, Noisy), traces = honest.Copy();
        Array.ForEach(traces, trace => trace.Add(time => time > 99.95 && time < 99.95 + widthMs ? heightMv : 0));
        Analysis analysis = Analyse(traces, new CleanStage());
        Assert.Equal(Enumerable.Repeat("artefact", 5), analysis.Masks.Select(mask => mask.Reason));
        Assert.Equal(0, LargestChange(traces, honest));
        Assert.All(analysis.Masks, mask => Assert.InRange(mask.RemovedMv.Length * StepMs, widthMs + 1, widthMs + 4));
    }

    [Theory]
    [InlineData(2000, 3000, false, 0)]
    [InlineData(2999, 3000, false, 0)]
    [InlineData(0, 500, false, 13.7)]
    [InlineData(1000, 1004, false, 13.7)]
    [InlineData(2000, 3000, true, 0)]
    [InlineData(1000, 1200, true, 0)]
    public void Padding_is_masked_exactly(int first, int end, bool held, double junctionMv)
    {
        float[][] traces = Simulate(2, 300, Noisy);
        traces[1].AsSpan(first..end).Fill(held ? traces[1][first] : 0);
        Analysis analysis = Analyse(Record(traces), new() { JunctionPotentialMv = junctionMv }, stages: new CleanStage());
        MaskedSpan mask = Assert.Single(analysis.Masks);
        Assert.Equal(("1", first, end - first, "padding"), (mask.TrialId, mask.FirstSample, mask.RemovedMv.Length, mask.Reason));
        Assert.Equal(100.0 * (end - first) / 6000, analysis.Check("padding").Value!.Value, 1e-9);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-60)]
    public void A_sweep_that_is_all_padding_is_left_out(float fillMv)
    {
        float[][] traces = Quiet(3, 100);
        Array.Fill(traces[1], fillMv);
        Analysis analysis = Analyse(traces, new CleanStage());
        Assert.Equal(["0", "2"], analysis.TrialIds());
        analysis.AssertWarns("leaves out sweep 1");
    }

    [Fact]
    public void Masking_everything_is_refused() => Assert.Contains(
        "masked every sample",
        Assert.Throws<AnalysisException>(() => Analyse(Quiet(2, 50), new CleanStage { Mask = [new(0, 50)] })).Cause);

    [Theory]
    [InlineData(0)]
    [InlineData(0.2)]
    public void Clipping_is_measured_and_masked(double noiseMv)
    {
        float[][] traces = [.. Simulate(3, 1000, new Rig { NoiseMv = noiseMv })
            .Select(trace => Array.ConvertAll(trace, value => Math.Min(value, -42)))];
        double percent = traces.Sum(trace => trace.Count(value => value == -42)) / 300.0;
        Analysis analysis = Analyse(traces, new CleanStage());
        Assert.Equal(percent, analysis.Check("clipping").Value!.Value, 1e-9);
        Assert.DoesNotContain(-42, traces.SelectMany(trace => trace));
        analysis.AssertWarns("Clipping");
    }

    [Fact]
    public void What_is_switched_off_is_still_reported_but_stays()
    {
        float[][] traces = Simulate(2, 500, Noisy with { SpikeRateHz = 10 });
        traces[0].AsSpan(4500).Clear();
        float[][] before = traces.Copy();
        Analysis analysis = Analyse(traces, new CleanStage { MaskSpikes = false, MaskPadding = false });
        Assert.Equal(before, traces);
        analysis.AssertWarns("mask_spikes is off");
        analysis.AssertWarns("mask_padding is off");
    }

    [Theory]
    [InlineData("atf/pacemaker.atf", 6)]
    [InlineData("hdf5/test.h5", 30)]
    [InlineData("mat/spike2_needfilter.mat", 1)]
    [InlineData("abf/2023_04_11_0018.abf", 0)]
    [InlineData("abf/2020_07_29_0062.abf", 0)]
    [InlineData("abf/171116sh_0017.abf", 0)]
    public void Public_recordings_have_their_known_spikes_masked_and_nothing_else(string file, int spikes)
    {
        Analysis analysis = Analyse(RecordingReader.Read(Prerequisite.PublicRecording(file)), stages: new CleanStage());
        Assert.Equal(Enumerable.Repeat("spike", spikes), analysis.Masks.Select(mask => mask.Reason));
    }

    private static double LargestChange(float[][] cleaned, float[][] honest) =>
        cleaned.Zip(honest).SelectMany(pair => pair.First.Zip(pair.Second, (one, other) => Math.Abs(one - other)))
            .Where(float.IsFinite).Max();
}
