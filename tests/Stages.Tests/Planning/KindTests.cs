using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;
using RecordingPipeline.Stages.Tests.Pipeline;
using static RecordingPipeline.Stages.Tests.Pipeline.Bench;

namespace RecordingPipeline.Stages.Tests.Planning;

public sealed class KindTests
{
    private static readonly Rig Untidy = new() { NoiseMv = 0.2, BaselineSpreadMv = 2 };

    [Theory]
    [InlineData(4)]
    [InlineData(20)]
    public void A_shared_time_course_makes_repeats_and_steady_input_does_not(int trials)
    {
        int Repeats(Waveform rateHz) => Enumerable.Range(1, 12)
            .Count(seed => Analyse(Simulate(trials, 1000, Untidy, rateHz, seed)).Kind == RecordingKind.Repeats);

        Assert.Equal(0, Repeats(Waveform.Constant(300)));
        Assert.Equal(12, Repeats(Waveform.Transient(50, 2000, 300, 10)));
    }

    [Fact]
    public void One_sweep_is_spontaneous_unless_the_setting_says_otherwise()
    {
        Assert.Equal(RecordingKind.Spontaneous, Analyse(Quiet(1, 200)).Kind);
        Assert.Equal(RecordingKind.States, Analyse(Record(Quiet(1, 200)), new() { Kind = RecordingKind.States }).Kind);
    }

    [Theory]
    [InlineData(1000, true)]
    [InlineData(100, false)]
    public void A_long_step_makes_steps_and_a_test_pulse_does_not(int samples, bool isSteps)
    {
        float[] currentPa = new float[2000];
        currentPa.AsSpan(500, samples).Fill(-50);
        var sweeps = Quiet(3, 200).Select((trace, index) => new Sweep($"{index}", trace) { CurrentPa = currentPa });

        Assert.Equal(isSteps, Analyse(Record(sweeps)).Kind == RecordingKind.Steps);
    }

    [Fact]
    public void A_family_of_currents_is_steps_although_one_sweep_is_kept()
    {
        var sweeps = Quiet(4, 200).Select((trace, index) => new Sweep($"{index}", trace) { CurrentPa = [-50f * index] });

        Analysis analysis = Analyse(Record(sweeps));

        Assert.Equal((RecordingKind.Steps, 1), (analysis.Kind, analysis.Ensemble.TrialCount));
    }

    [Fact]
    public void Given_stimuli_replace_the_files_and_keep_their_times_through_a_window()
    {
        Recording Stimulated() =>
            Record(Quiet(2, 300).Select((trace, index) => new Sweep($"{index}", trace) { StimulusTimesMs = [70] }));
        var given = new InputSettings { Stimuli = new() { TimesMs = [20, 50, 150, 280] }, Window = new TimeWindow(50, 250) };

        Analysis analysis = Analyse(Stimulated(), given, null, new CleanStage());

        Assert.Equal(RecordingKind.Evoked, analysis.Kind);
        Assert.All(analysis.Ensemble.Trials, trial => Assert.Equal([50, 150], trial.StimulusTimesMs));
        Assert.Contains(analysis.Diagnostics, each => each.Code == "stimuli_outside_traces");
        Assert.All(Analyse(Stimulated()).Ensemble.Trials, trial => Assert.Equal([70], trial.StimulusTimesMs));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Cleaning_gives_the_time_of_each_spikes_peak(bool masks)
    {
        float[][] traces = Quiet(2, 300);
        traces[1].Add(timeMs => 90 * Math.Exp(-Math.Pow((timeMs - 123.4) / 0.6, 2)));

        var input = new InputSettings { Window = new TimeWindow(100, 300) };
        var cleaned = Analyse(Record(traces), input, null, new CleanStage { MaskSpikes = masks }).Find<CleanResult>()!;

        SpikeTime spike = Assert.Single(cleaned.Spikes);
        Assert.Equal("1", spike.TrialId);
        Assert.Equal(123.4, spike.TimeMs, 1e-6);
        Assert.InRange(spike.OnsetMs, 121, 123);
    }
}
