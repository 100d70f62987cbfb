using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Tests.Pipeline;

using static RecordingPipeline.Stages.Tests.Pipeline.Bench;

namespace RecordingPipeline.Stages.Tests.Cleaning;

/// <summary>Hum, noise, drift, offsets and outliers: measured by default, and corrected only on request.</summary>
public sealed class CorrectionTests
{
    [Theory]
    [InlineData(50, 10, 1000)]
    [InlineData(60, 20, 400)]
    [InlineData(49.85, 1, 20_000)]
    public void Hum_is_measured_among_shot_noise_and_removed_on_request(double frequencyHz, int trials, double durationMs)
    {
        var rig = new Rig { NoiseMv = 0.1 };
        float[][] honest = Simulate(trials, durationMs, rig);
        float[][] traces = Simulate(trials, durationMs, rig with { HumMv = 2, HumFrequencyHz = frequencyHz });
        Analysis reported = Analyse(traces, new CleanStage());
        Assert.Equal(2, reported.Check("hum").Value!.Value, 0.1);
        reported.AssertWarns("remove_hum");
        Assert.Equal(Math.Sqrt(2), Distance(traces, honest), 0.01);

        Analyse(traces, new CleanStage { RemoveHum = true });
        Assert.InRange(Distance(traces, honest), 0, 0.2);
    }

    [Fact]
    public void Harmonics_are_removed_around_masks()
    {
        float[][] honest = Quiet(4, 3000), traces = honest.Copy();
        foreach ((int index, float[] trace) in traces.Index())
        {
            trace.Add(time => 0.8 * double.SinPi(0.1202 * time + 0.4 * index) + 0.6 * double.SinPi(0.3606 * time + 0.7 * index));
        }

        Analysis analysis = Analyse(traces, new CleanStage { RemoveHum = true, Mask = [new(500, 733)] });
        Assert.Equal(1, analysis.Check("hum").Value!.Value, 0.05);
        Assert.Equal("At 60.1 and 180 Hz. Removed.", analysis.Check("hum").Note);
        Assert.InRange(Distance(traces, honest), 0, 0.02);
    }

    [Fact]
    public void A_line_locked_to_the_trials_may_be_a_response() =>
        Analyse(Simulate(10, 1000, rateHz: Waveform.Sinusoid(300, 300, 50)), new CleanStage()).AssertWarns("periodic stimulus");

    [Theory]
    [InlineData(0.05, false)]
    [InlineData(0.8, true)]
    public void Noise_is_measured_under_shot_noise(double noiseMv, bool fails)
    {
        QualityCheck noise = Analyse(Simulate(4, 500, new Rig { NoiseMv = noiseMv }), new CleanStage()).Check("noise");
        Assert.Equal(noiseMv, noise.Value!.Value, 0.15 * noiseMv);
        Assert.Equal(fails, noise.Status == QualityStatus.Failed);
    }

    [Fact]
    public void Drift_is_measured_within_and_across_trials_and_removed_on_request()
    {
        float[][] traces = Quiet(6, 1000, new Rig { DriftMvPerS = -3 });
        Analysis reported = Analyse(traces, new CleanStage());
        Assert.Equal(3, reported.Check("drift_within").Value!.Value, 0.02);
        Assert.Equal(15, reported.Check("drift_across").Value!.Value, 0.02);
        reported.AssertWarns("remove_drift");

        Analysis corrected = Analyse(traces, new CleanStage { RemoveDrift = true });
        Assert.InRange(Distance(traces, Quiet(6, 1000)), 0, 0.02);
        Assert.DoesNotContain(corrected.Warnings, warning => warning.Contains("drift", StringComparison.Ordinal));
    }

    [Fact]
    public void Drift_within_trials_is_measured_through_shot_noise()
    {
        float[][] traces = Simulate(40, 1000);
        Array.ForEach(traces, trace => trace.Add(time => 4 * time / 1000));
        QualityCheck drift = Analyse(traces, new CleanStage()).Check("drift_within");
        Assert.Equal(4, drift.Value!.Value, 1.0);
        Assert.Equal(QualityStatus.Failed, drift.Status);
    }

    [Fact]
    public void A_response_that_all_repeats_share_is_not_drift()
    {
        float[][] traces = Quiet(4, 1000);
        Array.ForEach(traces, trace => trace.Add(time => time < 500 ? 0 : 10 * (1 - Math.Exp((500 - time) / 20))));
        float[][] before = traces.Copy();
        Analyse(traces, new CleanStage { RemoveDrift = true });
        Assert.InRange(Distance(traces, before), 0, 0.05);
    }

    [Fact]
    public void In_one_long_trace_the_correction_follows_a_curve()
    {
        float[][] traces = Quiet(1, 20_000);
        traces[0].Add(time => 4 * double.SinPi(time / 20_000));
        Analyse(traces, new CleanStage { RemoveDrift = true, DriftWindowMs = 1000 });
        Assert.InRange(Distance(traces, Quiet(1, 20_000)), 0, 0.02);
    }

    [Fact]
    public void Offsets_are_measured_apart_from_fluctuations_and_aligned_on_request()
    {
        float[][] honest = Simulate(40, 1000, new Rig { NoiseMv = 0.1 }, Waveform.Step(0, 300, 200)), traces = honest.Copy();
        foreach ((int index, float[] trace) in traces.Index())
        {
            trace.Add(_ => index % 2 == 0 ? 1.5 : -1.5);
        }

        Analysis reported = Analyse(traces, new CleanStage());
        Assert.Equal(1.5, reported.Check("baseline_scatter").Value!.Value, 0.25);
        reported.AssertWarns("align_baselines");

        Analyse(traces, new CleanStage { AlignBaselines = true, Baseline = new(0, 200) });
        Assert.InRange(Distance(traces, honest), 0, 0.01);
        Assert.Throws<AnalysisException>(() => Analyse(traces, new CleanStage { Baseline = new(2000, 3000) }));
    }

    [Theory]
    [InlineData("level")]
    [InlineData("restless")]
    [InlineData("no response")]
    public void An_outlying_sweep_is_named_and_left_out_unless_only_its_response_differs(string fault)
    {
        float[][] traces = Simulate(10, 600, new Rig { NoiseMv = 0.1 }, Waveform.Step(5, 1500, 200, 400));
        traces[3] = fault == "no response" ? Quiet(1, 600)[0] : traces[3];
        traces[3].Add(time => fault == "level" ? 8 : fault == "restless" ? 8 * Math.Sin(time / 15) : 0);
        Assert.Equal(fault == "no response" ? 10 : 9, Analyse(traces, new CleanStage()).Ensemble.TrialCount);
        Analysis reported = Analyse(traces, new CleanStage { ExcludeOutliers = false });
        Assert.Equal((10, "Kept: sweep 3."), (reported.Ensemble.TrialCount, reported.Check("outlier").Note));
        Assert.Equal(reported.TrialIds().Except(["3"]), Analyse(traces, new CleanStage { ExcludeOutliers = true }).TrialIds());
    }

    [Fact]
    public void The_public_sweep_without_a_response_is_the_outlier()
    {
        Recording recording =
            RecordingReader.Read(
                Prerequisite.PublicRecording("hdf5/connection_c2.h5"), new() { Unit = "V", SampleRateHz = 10_000 });
        Assert.Equal("Kept: sweep v0.", Analyse(recording, stages: new CleanStage()).Check("outlier").Note);
    }

    [Fact]
    public void A_correction_that_cannot_be_made_is_not_skipped_in_silence() =>
        Analyse(Quiet(3, 100), new CleanStage { RemoveDrift = true }).AssertWarns("NOT CORRECTED");

    /// <summary>RMS, over the samples that are present.</summary>
    private static double Distance(float[][] traces, float[][] others) => Math.Sqrt(traces.Zip(others)
        .SelectMany(pair => pair.First.Zip(pair.Second, (one, other) => Math.Pow(one - other, 2)))
        .Where(double.IsFinite)
        .Average());
}
