using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics.Release;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Evoked;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Release;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;
using RecordingPipeline.Stages.Tests.Pipeline;

namespace RecordingPipeline.Stages.Tests.Evoked;

public sealed class EvokedStageTests
{
    private static readonly EvokedExperiment Pair = new(new ReleaseModel(6, 0.5, 400)) { StimuliMs = [50, 100, 150, 200, 500] };

    [Theory]
    [InlineData(0)]
    [InlineData(8)]
    public void A_train_with_no_stimuli_given_is_recognised_and_gets_release_but_no_rate(double artefactMv)
    {
        EvokedSimulation truth = (Pair with { ArtefactMv = artefactMv }).Simulate(1);

        Analysis analysis = Analyse(Bench.Record(truth.VoltageMv));

        Assert.Equal((RecordingKind.Evoked, Verdict.Consistent), (analysis.Kind, analysis.Comparison!.Verdict));
        Assert.Contains(analysis.Diagnostics, each => each is { Code: "stimuli_found", Severity: Severity.Note });
        Assert.Empty(analysis.Warnings);
        AssertCovers(analysis, ReleaseParameters.Probability, 0.5);
        AssertCovers(analysis, ReleaseParameters.QuantalAmplitude, truth.QuantumMv);
        Assert.Equal(artefactMv > 0, double.IsFinite(analysis.Parameters[ResponseParameters.Latency].Value));
        Assert.True(analysis.Parameters["excitatory.rate"] is { Value: double.NaN, Note.Length: > 0 });
    }

    [Fact]
    public void Without_a_connection_only_the_detection_limit_is_given()
    {
        EvokedExperiment none = Pair with { Release = Pair.Release with { Sites = 0 }, ArtefactMv = 1 };

        Analysis analysis = Analyse(Stimulated(none.Simulate(1).VoltageMv, none.StimuliMs));

        Assert.Equal(Verdict.Undetermined, analysis.Comparison!.Verdict);
        Assert.InRange(analysis.Parameters[ResponseParameters.DetectionLimit].Value, 0.02, 0.25);
        Assert.All([ResponseParameters.Amplitude, ResponseParameters.PairedPulseRatio, ReleaseParameters.Sites],
            key => Assert.True(double.IsNaN(analysis.Parameters[key].Value)));
    }

    [Fact]
    public void A_continuous_recording_is_cut_into_trains_at_its_pauses()
    {
        EvokedExperiment continuous = Pair with
        {
            Trials = 1,
            StimuliMs = [.. Enumerable.Range(0, 12).SelectMany(train => new[] { 100.0 + 2500 * train, 150 + 2500 * train })],
        };

        Analysis analysis = Analyse(Stimulated(continuous.Simulate(1).VoltageMv, continuous.StimuliMs));

        Assert.Equal(12, analysis.Find<ResponsesResult>()!.Connection!.Trains.Length);
        AssertCovers(analysis, ResponseParameters.PairedPulseRatio, 1 - 0.5 * Math.Exp(-50.0 / 400));
    }

    [Fact]
    public void Intervals_that_differ_between_sweeps_are_summarised_apart_and_fitted_together()
    {
        double[] intervalsMs = [30, 150, 500];
        IEnumerable<Sweep> sweeps = intervalsMs.SelectMany((intervalMs, seed) =>
            (Pair with { StimuliMs = [50, 50 + intervalMs], DurationMs = 700, Trials = 20 }).Simulate(seed).VoltageMv
                .Select((trace, trial) => new Sweep($"{seed}-{trial}", trace) { StimulusTimesMs = [50, 50 + intervalMs] }));

        Analysis analysis = Analyse(Bench.Record(sweeps));

        Assert.Equal(
            [20, 20, 20], analysis.Find<ResponsesResult>()!.Connection!.Protocols.Select(each => each.Protocol.Members.Length));
        AssertCovers(analysis, ReleaseParameters.Recovery, 400);
    }

    [Fact]
    public void Responses_that_shrink_are_reported_and_contradict_the_model()
    {
        float[][] traces = [.. Pair.Simulate(1).VoltageMv.Select(
            (trace, trial) => Array.ConvertAll(trace, mv => -65 + (mv + 65) * (1 - 0.6f * trial / 29)))];

        Analysis analysis = Analyse(Stimulated(traces, Pair.StimuliMs));

        Assert.Contains(analysis.Diagnostics, each => each is { Code: "run_down", Severity: Severity.Warning });
        Assert.Equal(Verdict.Inconsistent, analysis.Comparison!.Verdict);
        AssertCovers(analysis, ResponseParameters.RunDown, 0.6);
        AssertCovers(analysis, ReleaseParameters.Probability, 0.5);
    }

    [Fact]
    public void A_recording_that_is_called_evoked_but_shows_no_stimuli_says_how_to_give_them()
    {
        Analysis analysis = Analyse(Bench.Record(Bench.Quiet(6, 300)), new() { Kind = RecordingKind.Evoked });

        analysis.AssertWarns("Give them as stimuli");
        Assert.Equal(Verdict.Undetermined, analysis.Comparison!.Verdict);
    }

    // The peaks are those of the mean trace above its baseline.
    [Theory]
    [InlineData("connection_c1.h5", 1.23)]
    [InlineData("connection_c2.h5", 2.75)]
    public void Real_pairs_show_nine_stimuli_and_depress_as_the_model_does(string file, double firstPeakMv)
    {
        Recording read = RecordingReader.Read(
            [Prerequisite.PublicRecording("hdf5/" + file)], new ReadOptions { Unit = "V", SampleRateHz = 10_000 });

        Analysis analysis = Analyse(Bench.Record(read.Sweeps.Where(sweep => sweep.Id != "v0")));

        Assert.Equal([105.0, 155, 205, 255, 305, 355, 405, 455, 1005], analysis.Find<ResponsesResult>()!.Found!.TimesMs, (a, b) =>
            Math.Abs(a - b) < 1);
        Assert.Equal(firstPeakMv, analysis.Parameters[ResponseParameters.Amplitude].Value, 0.03 * firstPeakMv);
        Assert.True(analysis.Parameters[ResponseParameters.SteadyStateRatio].High < 0.6);
        Assert.All(analysis.Find<ReleaseResult>()!.Analysis!.Stimuli, stimulus => Assert.True(stimulus.MeanAgrees));
    }

    private static Recording Stimulated(float[][] traces, double[] stimuliMs) =>
        Bench.Record(traces.Select((trace, index) => new Sweep($"{index}", trace) { StimulusTimesMs = stimuliMs }));

    private static Analysis Analyse(Recording recording, InputSettings? input = null) => RecordingAnalyzer.Run(
        recording, new AnalysisRequest([], input ?? new(), new(), null, 1, null), TestContext.Current.CancellationToken);

    private static void AssertCovers(Analysis analysis, string key, double truth) =>
        Assert.InRange(truth, analysis.Parameters[key].Low!.Value, analysis.Parameters[key].High!.Value);
}
