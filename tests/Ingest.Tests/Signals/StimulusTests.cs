using RecordingPipeline.Ingest.Tests.Axon;
using static RecordingPipeline.Ingest.Tests.Traces;

namespace RecordingPipeline.Ingest.Tests.Signals;

public sealed class StimulusTests : IDisposable
{
    /// <summary>The sweeps last 320 ms, so that Clampex holds for 5 ms and this epoch ends at 100 ms.</summary>
    private static readonly TestEpoch Wait = new(1, 0, 1900);

    private static readonly TestEpoch Train = new(1, 0, 3000) { Period = 1000, Width = 20, Bits = (0, 16) };

    private readonly ScratchFolder folder = new();

    public static TheoryData<int> Versions => [1, 2];

    public void Dispose() => folder.Dispose();

    [Theory, MemberData(nameof(Versions))]
    public void A_digital_train_gives_the_stimuli_and_a_shutter_around_it_does_not(int version) =>
        Assert.All(Read(Abf(version, Wait, Train with { Bits = (8, 16) })).Sweeps, sweep =>
            Assert.Equal([100, 150, 200], sweep.StimulusTimesMs!));

    [Theory, MemberData(nameof(Versions))]
    public void Alternating_outputs_give_stimuli_to_odd_sweeps_and_a_warning(int version)
    {
        Recording recording = Read(Abf(version, Wait, Train) with { AlternatesBits = true });

        Assert.Equal([3, 0, 3], recording.Sweeps.Select(sweep => sweep.StimulusTimesMs!.Count));
        AssertMentions(recording.Warnings, "alternates");
    }

    [Theory]
    [InlineData(900, true), InlineData(100, false), InlineData(-900, false)]
    public void A_train_into_the_other_cell_counts_if_it_can_fire_it(float levelPa, bool isStimulus)
    {
        AbfFile file = Abf(2, Wait, Train with { Shape = 3, Level = levelPa, Bits = default });
        file = file with { Inputs = [file.Inputs[0], file.Inputs[0] with { Socket = 2, Name = "post" }] };

        Assert.Equal(isStimulus ? [100, 150, 200] : null, Read(file, new() { Channel = "post" }).Sweeps[0].StimulusTimesMs);
    }

    [Fact]
    public void What_may_drive_other_equipment_is_no_stimulus()
    {
        TestEpoch[][] protocols =
        [
            [Wait, new(1, 0, 1000) { Bits = (1, 0) }],
            [Wait, new(1, 0, 20) { Bits = (1, 0) }],
            [Train with { Duration = 6200 }],
            [Wait, Train with { Shape = 3, Level = 900 }],
            [Wait, Train, new(1, 0, 1000) { Period = 500, Width = 20, Bits = (0, 1) }],
        ];

        Assert.All(protocols, epochs => Assert.Null(Read(Abf(2, epochs)).Sweeps[0].StimulusTimesMs));
        Assert.Equal([100], Read(Abf(2, protocols[1]), new() { StimulusChannel = "Digital 0" }).Sweeps[0].StimulusTimesMs!);
        Assert.Null(Read(Abf(2, Wait, Train), new() { StimulusChannel = "none" }).Sweeps[0].StimulusTimesMs);
    }

    [Theory]
    [InlineData(2, true), InlineData(9, false)]
    public void A_single_pulse_is_a_stimulus_if_vm_answers_at_once(int latencyMs, bool isStimulus)
    {
        AbfFile file = Abf(2, Wait, new(1, 0, 20) { Bits = (1, 0) });
        foreach (float[] sweep in file.Inputs[0].Sweeps)
        {
            sweep.AsSpan(2000 + (20 * latencyMs), 400).Fill(-67);
        }

        Assert.Equal(isStimulus ? [100] : null, Read(file).Sweeps[0].StimulusTimesMs);
    }

    [Fact]
    public void Pulses_into_the_other_cell_of_a_pair_are_the_stimuli_and_its_spikes_are_when_named()
    {
        Recording named = RecordingReader.Read(Fixture("paired.nwb"), new() { StimulusChannel = "pre" });

        Assert.All(ReadFixture("paired.nwb", "post").Sweeps, sweep => Assert.Equal([2, 6], sweep.StimulusTimesMs!));
        Assert.All(ReadFixture("paired.nwb", "pre").Sweeps, sweep => Assert.Null(sweep.StimulusTimesMs));
        Assert.Equal("post", named.Channel);
        Assert.All(named.Sweeps, sweep => Assert.Equal([2.5, 6.5], sweep.StimulusTimesMs!));
    }

    [Fact]
    public void Noisy_pulses_of_any_size_sign_and_shape_are_found_once_each() => Assert.All(Enumerable.Range(0, 30), seed =>
    {
        var random = new Random(seed);
        int[][] starts = [[.. Enumerable.Range(0, 4).Select(pulse => 5 + (45 * pulse) + random.Next(15))], [], [100]];
        (double rest, double height, bool isBiphasic) = (random.NextDouble() - 0.5, random.Next(2) == 0 ? 5 : -1, seed % 3 == 0);
        double Line(int trial, int at) => rest + (0.02 * random.NextDouble()) + (height / (1 + trial) * starts[trial]
            .Sum(start => at >= start && at < start + 8 ? isBiphasic && at >= start + 4 ? -1 : 1 : 0));
        string path = folder.Write("cell.csv", "trial,time_s,vm_mV,ttl_V\n"
            + string.Concat(Vm.Select((vm, trial) => Table("", i => $"{trial},{i / RateHz},{vm[i]},{Line(trial, i)}"))));

        Assert.Equal(
            starts.Select(trial => trial.Select(start => start / 20.0)),
            RecordingReader.Read(path, new() { StimulusChannel = "ttl_V" }).Sweeps.Select(sweep => sweep.StimulusTimesMs!));
    });

    [Fact]
    public void A_channel_without_pulses_or_spikes_is_refused()
    {
        var random = new Random(1);
        string path = folder.Write("cell.csv", Table(
            "time_s,post_mV,pre_mV,idle_V\n", i => $"{i / RateHz},{Vm[0][i]},{Vm[1][i]},{random.NextDouble() / 100}"));

        AssertRefused(path, "has no spikes", new() { Channel = "post_mV", StimulusChannel = "pre_mV" });
        AssertRefused(path, "has no pulses", new() { Channel = "post_mV", StimulusChannel = "idle_V" });
        AssertRefused(path, "both as Vm", new() { Channel = "post_mV", StimulusChannel = "post_mV" });
    }

    [Fact]
    public void Stimuli_follow_their_trials() => Assert.Equal(
        [[10, 60], [10]],
        Read(Abf(2, Wait, Train), new() { Trials = new() { StartsMs = [100, 200], DurationMs = 90, BeforeMs = 10 } })
            .Sweeps.Take(2).Select(sweep => sweep.StimulusTimesMs));

    [Theory]
    [InlineData("out.h5"), InlineData("out.arrow")]
    public void Stimuli_survive_being_written(string name)
    {
        double[][] times = [[1, 2.5], [], [4]];
        RecordingWriter.Write(folder.PathOf(name), Traces.Recording with
        {
            Sweeps = [.. Traces.Recording.Sweeps.Zip(times, (sweep, timesMs) => sweep with { StimulusTimesMs = timesMs })],
        });

        Assert.Equal(times, RecordingReader.Read(folder.PathOf(name)).Sweeps.Select(sweep => sweep.StimulusTimesMs));
    }

    private static AbfFile Abf(int version, params TestEpoch[] epochs)
    {
        var random = new Random(version);
        float[] Sweep() => [.. Enumerable.Range(0, 6400).Select(_ => -70 + (random.Next(8) / 16f))];
        return new AbfFile(version) { Inputs = [new(0, "IN 0", "mV", [Sweep(), Sweep(), Sweep()])], Epochs = epochs };
    }

    private Recording Read(AbfFile file, ReadOptions? options = null) =>
        RecordingReader.Read(folder.Write("cell.abf", file.ToBytes()), options);
}
