using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Spiking;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;
using RecordingPipeline.Stages.Spiking;

namespace RecordingPipeline.Stages.Tests.Spiking;

public sealed class ThresholdStageTests
{
    private static readonly float[] SpikeMv = [6, 22, 50, 68, 72, 66, 54, 40, 27, 16, 8, 3];

    private static readonly Experiment Quiet = new Experiment { Trials = 200, DurationMs = 150 }.WithRig(new());

    [Fact]
    public void Under_the_true_model_first_spikes_come_as_predicted()
    {
        var rate = new WaveformSettings { Shape = WaveformShape.Step, Baseline = 100, Amplitude = 300, StartMs = 20 };
        Experiment experiment = Given(Quiet.WithRate(Waveform.Step(100, 300, 20)), rate);
        (Recording recording, double share) = Firing(experiment, -38);

        Analysis analysis = experiment.Analyse(recording);

        FirstSpikeCurve curve = Assert.Single(analysis.Find<ThresholdResult>()!.Curves);
        Assert.Equal(-38, analysis.Parameters[ThresholdResult.Key].Value, 0.15);
        Assert.Equal(share, curve.Observed.Probability[^1], 0.011);
        Assert.Equal(curve.Observed.Probability, curve.Predicted!.Probability, (a, b) => Math.Abs(a - b) < 0.1);
    }

    // The masks hide the events that caused the spikes. Unless they are given back, the prediction is too low.
    [Fact]
    public void With_an_estimated_rate_first_spikes_come_as_predicted()
    {
        Experiment experiment = Quiet.WithRate(Waveform.Constant(250)) with
        {
            Trials = 400,
            Stages = [.. Quiet.Through("deconvolve").Stages, new ThresholdStage()],
        };
        Recording recording = Firing(experiment, -44).Recording;

        FirstSpikeCurve curve = experiment.Analyse(recording).Find<ThresholdResult>()!.Curves[0];

        Assert.Equal(curve.Observed.Probability[^1], curve.Predicted!.Probability[^1], 0.05);
    }

    [Fact]
    public void One_long_trace_is_cut_into_stretches()
    {
        Experiment experiment =
            Given(Quiet.WithRate(Waveform.Constant(250)) with { Trials = 1, DurationMs = 60_000 }, new() { Value = 250 });

        ThresholdResult result = experiment.Analyse(Firing(experiment, -42).Recording).Find<ThresholdResult>()!;

        FirstSpikeCurve curve = Assert.Single(result.Curves);
        Assert.True(result.AreStretches);
        Assert.InRange(curve.Observed.Probability[^1], 0.6, 0.95);
        Assert.Equal(curve.Observed.Probability, curve.Predicted!.Probability, (a, b) => Math.Abs(a - b) < 0.13);
    }

    [Fact]
    public void Without_a_rate_there_is_a_threshold_and_no_prediction()
    {
        Experiment experiment = Quiet with { Trials = 10, Stages = [new CleanStage(), new ThresholdStage()] };

        FirstSpikeCurve curve = experiment.Analyse(Firing(experiment, -35).Recording).Find<ThresholdResult>()!.Curves[0];

        Assert.Null(curve.Predicted);
        Assert.Contains("rate", curve.Note, StringComparison.Ordinal);
    }

    [Fact]
    public void Without_spikes_it_says_nothing()
    {
        Analysis analysis = (Quiet with { Trials = 5, Stages = [new CleanStage(), new ThresholdStage()] }).Analyse(seed: 1);

        Assert.Null(analysis.Find<ThresholdResult>());
        Assert.DoesNotContain(ThresholdResult.Key, analysis.Parameters.Keys);
    }

    [Fact]
    public void Spikes_in_a_burst_and_spikes_driven_from_rest_do_not_count()
    {
        SpikeThreshold threshold =
            SpikeThreshold.Of([[(10, -41), (15, -38), (100, -39)], [(5, -70), (200, -40)], [(0, double.NaN), (80, -40)]])!;

        Assert.Equal((-40, 4), (threshold.MeanMv, threshold.Count));
    }

    [Theory]
    [InlineData(new float[] { -67, -62, -57, -53, -50, -48, -46, -40, -22, 0, 10 }, -50)]
    [InlineData(new float[] { -45, -44, -42.5f, -41.3f, -38, -30, -10, 15, 25 }, -45)]
    public void The_charging_by_a_strong_step_is_no_part_of_the_spike(float[] riseMv, double footMv) =>
        Assert.Equal(footMv, SpikeThreshold.FootMv(riseMv, stepMs: 0.1), 2.0);

    private static Experiment Given(Experiment experiment, WaveformSettings rate) =>
        experiment.Telling(synapse => synapse with { Rate = rate }) with { Stages = [new CleanStage(), new ThresholdStage()] };

    /// <summary>Pastes a spike after every upward crossing, and counts the trials that get one.</summary>
    private static (Recording Recording, double Share) Firing(Experiment experiment, float thresholdMv)
    {
        Recording recording = experiment.Record(seed: 1);
        int firing = 0;
        foreach (float[] trace in recording.Sweeps.Select(sweep => sweep.VoltageMv))
        {
            int[] crossings = [.. Enumerable.Range(1, trace.Length - SpikeMv.Length - 2)
                .Where(sample => trace[sample - 1] < thresholdMv && trace[sample] >= thresholdMv)];
            firing += Math.Sign(crossings.Length);
            foreach (int crossing in crossings)
            {
                Array.ConvertAll(SpikeMv, height => thresholdMv + height).CopyTo(trace, crossing + 1);
            }
        }

        return (recording, (double)firing / recording.Sweeps.Count);
    }
}
