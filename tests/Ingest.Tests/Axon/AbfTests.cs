using static RecordingPipeline.Ingest.Tests.Traces;

namespace RecordingPipeline.Ingest.Tests.Axon;

public sealed class AbfTests : IDisposable
{
    // The first epoch starts after 200 / 64 = 3 samples, so the second runs from sample 50 to 150.
    private static readonly TestEpoch Wait = new(1, 0, 47);
    private static readonly TestInput Monitor = new(1, "IN 1", "pA", [Step(100), Step(100), Step(100)]);

    private readonly ScratchFolder folder = new();

    public static TheoryData<int> Versions => [1, 2];

    public void Dispose() => folder.Dispose();

    [Theory, MemberData(nameof(Versions))]
    public void Each_channel_has_its_own_socket_gain_offset_and_unit(int version)
    {
        float[][] microvolts = [.. Vm.Select(sweep => sweep.Select(value => 1000 * value).ToArray())];
        var file = new AbfFile(version)
        {
            Inputs =
            [
                new(9, "light", "V", [Step(5), Step(5), Step(5)]),
                new(4, "soma", "mV", Vm) { VoltsPerUnit = 1 / 64f, TelegraphGain = 4, Offset = -60 },
                new(2, "axon", "\u00B5V", microvolts) { VoltsPerUnit = 1 / 128_000f },
            ],
        };

        AssertSame(Read(file, "soma"));
        Assert.Equal(Vm[2], Read(file, "axon").Sweeps[2].VoltageMv, (a, b) => Math.Abs(a - b) < 1e-4);
        AssertRefused(Write(file), "Several channels could be Vm: 'soma' (mV), 'axon' (\u00B5V)");
    }

    [Theory, MemberData(nameof(Versions))]
    public void Floats_are_final(int version) =>
        AssertSame(
            Read(new AbfFile(version) { Floats = true, Inputs = [new(0, "IN 0", "mV", Vm) { TelegraphGain = 5, Offset = 9 }] }));

    [Fact]
    public void A_short_header_has_samples_where_the_telegraphs_would_be()
    {
        // A count of 1 at byte 4512 would switch the telegraph on.
        float[] trace = Of(0, 4000);
        trace[(4512 - 2048) / 2] = 1 / 16f;
        Recording recording = Read(new AbfFile(1) { ShortHeader = true, Inputs = [new(0, "IN 0", "mV", [trace])] });

        Assert.Equal(trace, recording.Sweeps.Single().VoltageMv);
        Assert.Equal(Step(30), Read(new AbfFile(1) { ShortHeader = true, Epochs = [Wait, new(1, 30, 100)] }).Sweeps[1].CurrentPa);
    }

    [Theory, MemberData(nameof(Versions))]
    public void Sweeps_are_cut_by_the_synch_array_or_else_by_their_length(int version)
    {
        float[][] events = [Of(0, 70), Of(1, 400), Of(2, 130)];
        var file = new AbfFile(version) { Mode = 1, Inputs = [new(0, "a", "mV", events), new(1, "b", "deg C", events)] };

        Assert.Equal(events, Read(file).Sweeps.Select(sweep => sweep.VoltageMv));
        AssertRefused(Write(file with { HasSynchArray = false }), "does not give the lengths");
        AssertSame(Read(new AbfFile(version) { HasSynchArray = false }));
    }

    [Theory, MemberData(nameof(Versions))]
    public void Gap_free_is_one_sweep_at_the_holding_level_unless_it_was_paused(int version)
    {
        var file = new AbfFile(version) { Mode = 3, Holding = -15, Epochs = [Wait, new(1, 30, 100)] };
        Sweep whole = Read(file with { HasSynchArray = false }).Sweeps.Single();

        Assert.Equal(Vm.SelectMany(sweep => sweep), whole.VoltageMv);
        Assert.Equal([-15f], whole.CurrentPa!);
        AssertMentions(Read(file).Warnings, "paused");
    }

    [Theory, MemberData(nameof(Versions))]
    public void Repeats_of_a_command_share_one_array(int version)
    {
        Recording recording = Read(new AbfFile(version)
        {
            OutputUnit = "nA",
            Holding = -0.02f,
            Epochs = [Wait with { Level = -0.02f }, new(1, 0.08f, 100)],
        });

        Assert.Equal(Step(100, holding: -20), recording.Sweeps[0].CurrentPa);
        Assert.Same(recording.Sweeps[0].CurrentPa, recording.Sweeps[2].CurrentPa);
        Assert.Equal(
            ("1", "steps", false), (recording.Sweeps[0].Id, recording.Sweeps[0].Protocol, recording.Sweeps[0].IsCurrentRecorded));
    }

    [Theory, MemberData(nameof(Versions))]
    public void Level_and_duration_step_from_sweep_to_sweep(int version)
    {
        var file = new AbfFile(version) { Epochs = [Wait, new(1, -50, 60) { LevelStep = 40, DurationStep = 20 }] };

        Assert.Equal(Step(30), Read(file).Sweeps[2].CurrentPa);
        float[] kept = Read(file with { KeepsLastLevel = true }).Sweeps[1].CurrentPa!;
        Assert.Equal([-50f, 0, -10], [kept[0], kept[3], kept[^1]]);
    }

    [Theory]
    [InlineData(2, new float[] { 2, 4, 6, 8, 10, 12, 14, 16 })]
    [InlineData(3, new float[] { 16, 16, 0, 0, 16, 16, 0, 0 })]
    [InlineData(4, new float[] { 0, 8, 16, 8, 0, 8, 16, 8 })]
    [InlineData(5, new float[] { 0, 8, 16, 8, 0, 8, 16, 8 })]
    [InlineData(7, new float[] { 16, -16, 0, 0, 16, -16, 0, 0 })]
    public void Not_every_epoch_is_a_step(short shape, float[] expected) => Assert.All([1, 2], version => Assert.Equal(
        expected,
        Read(new AbfFile(version) { Epochs = [new(shape, 16, 8) { Period = 4, Width = 2 }] }).Sweeps[0].CurrentPa![3..11]));

    [Theory, MemberData(nameof(Versions))]
    public void A_train_starts_from_the_level_of_the_train_before_it(int version)
    {
        TestEpoch[] trains = [new(3, 100, 4) { Period = 4, Width = 1 }, new(7, 150, 4) { Period = 4, Width = 2 }];
        float[] current = Read(new AbfFile(version) { Epochs = trains }).Sweeps[0].CurrentPa!;

        Assert.Equal([100, 0, 0, 0, 150, 50, 100, 100], current[3..11]);
    }

    [Theory, MemberData(nameof(Versions))]
    public void A_missing_stimulus_file_is_named(int version) =>
        AssertMentions(Read(new AbfFile(version) { Source = 2 }).Notes, "stimulus file noise.atf");

    [Theory]
    [InlineData(-10.1f, true), InlineData(-60, true), InlineData(0, true), InlineData(-10.1f, false)]
    public void A_light_monitor_beside_a_clamp_is_not_vm(float offsetMv, bool isModeReported)
    {
        float[][] light = [.. Vm.Select(vm => vm.Select((_, index) => (offsetMv / 1000) + (index == 90 ? 5 : 0)).ToArray())];
        TestInput command = isModeReported
            ? new(0, "IN 0", "mV", Vm) { AmplifierMode = 0 }
            : new(0, "IN 0", "mV", [Step(0.5f), Step(0.5f), Step(0.5f)]) { AmplifierMode = 9 };
        TestInput[] inputs = [command, Monitor, new(7, "IN 7", "V", light)];

        AssertRefused(Write(new AbfFile(2) { Inputs = inputs, Floats = true }), "'IN 7' (V) is a monitor");
    }

    [Theory]
    [InlineData(1, 22)]
    [InlineData(2, 22)]
    [InlineData(2, 62)]
    public void A_user_list_replaces_the_level_in_the_table(int version, short parameter)
    {
        var file = new AbfFile(version) { Epochs = [Wait, new(1, 999, 100)], UserList = (parameter, "-40, 25,70") };

        Assert.Equal([Step(-40), Step(25), Step(70)], Read(file).Sweeps.Select(sweep => sweep.CurrentPa));
    }

    [Theory, MemberData(nameof(Versions))]
    public void A_command_that_cannot_be_rebuilt_is_unknown_unless_it_was_recorded(int version)
    {
        var plain = new AbfFile(version) { Epochs = [Wait, new(1, 30, 100)] };
        AbfFile[] files =
        [
            plain with { UserList = (32, "10,20,30") }, plain with { Source = 2 }, plain with { OutputUnit = "mV" },
            plain with { Change = (0, 50) }, plain with { Epochs = [new(6, 30, 100)] },
        ];
        foreach (AbfFile file in files)
        {
            Assert.All(Read(file).Sweeps, sweep => Assert.True(sweep is { CurrentPa: null, HasUnreadableCommand: true }));
            Assert.Equal(Step(100), Read(file with { Inputs = [file.Inputs[0], Monitor] }).Sweeps[0].CurrentPa);
        }
    }

    [Theory, MemberData(nameof(Versions))]
    public void The_mode_that_the_amplifier_reported_is_believed(int version)
    {
        var file = new AbfFile(version) { Epochs = [Wait, new(1, 30, 100)] };

        Assert.Equal([0f], Read(file with { Inputs = [file.Inputs[0] with { AmplifierMode = 2 }] }).Sweeps[0].CurrentPa!);
        AssertRefused(Write(file with { Inputs = [file.Inputs[0] with { AmplifierMode = 0 }, Monitor] }), "voltage clamp");
    }

    [Theory, MemberData(nameof(Versions))]
    public void The_second_cell_of_a_pair_does_not_get_the_command_of_the_first(int version)
    {
        var file = new AbfFile(version)
        {
            Inputs = [new(0, "pre", "mV", Vm), new(2, "post", "mV", Vm)],
            Epochs = [Wait, new(
            1, 30, 100)]
        };

        Assert.Equal(Step(30), Read(file, "pre").Sweeps[0].CurrentPa);
        Assert.Null(Read(file, "post").Sweeps[0].CurrentPa);
    }

    [Theory, MemberData(nameof(Versions))]
    public void Averaged_runs_and_a_changed_gain_are_not_passed_over(int version)
    {
        AssertMentions(Read(new AbfFile(version) { Runs = 5 }).Warnings, "averages 5 runs");
        AssertRefused(Write(new AbfFile(version) { Change = (100, 10) }), "gain was changed");
        AssertSame(Read(new AbfFile(version) { Change = (100, 1) }));
    }

    [Fact]
    public void A_synch_array_that_does_not_add_up_gives_way_only_to_an_exact_reading()
    {
        AssertSame(RecordingReader.Read(WithLengths(mode: 5, 0, 0, 0)));
        AssertSame(RecordingReader.Read(WithLengths(mode: 1, 5000, 5000, 5000)));
        AssertRefused(WithLengths(mode: 1, 200, 200, 100), "do not add up");

        string WithLengths(short mode, params int[] lengths)
        {
            byte[] bytes = new AbfFile(1) { Mode = mode }.ToBytes();
            BitConverter.GetBytes(25f).CopyTo(bytes, 130);
            foreach ((int sweep, int length) in lengths.Index())
            {
                BitConverter.GetBytes(length).CopyTo(bytes, bytes.Length - 20 + (8 * sweep));
            }

            return folder.Write("cell.abf", bytes);
        }
    }

    [Fact]
    public void Vm_under_the_wrong_label_takes_a_unit_and_a_scale()
    {
        float[][] stored = [.. Vm.Select(sweep => sweep.Select(value => 20 * value).ToArray())];
        string path = Write(new AbfFile(2) { Inputs = [new(0, "IN 0", "pA", stored)] });

        AssertRefused(path, "no voltage channel", new ReadOptions { Unit = "mV" });
        AssertSame(RecordingReader.Read(path, new ReadOptions { Unit = "mV", Scale = 0.05 }));
    }

    [Fact]
    public void Atf_signals_are_channels_and_traces_are_sweeps()
    {
        Recording recording = RecordingReader.Read(folder.Write("cell.txt", Atf()));

        AssertSame(recording);
        Assert.Equal(("ATF", "Vm", "3"), (recording.Format, recording.Channel, recording.Sweeps[2].Id));
        Assert.Equal(Step(500), recording.Sweeps[2].CurrentPa);
        AssertSame(RecordingReader.Read(folder.Write("commas.atf", Atf().Replace('\t', ',').ReplaceLineEndings("\r\n"))));
        AssertSame(RecordingReader.Read(folder.Write("german.atf", Atf().Replace('.', ','))));
    }

    private string Write(AbfFile file) => folder.Write("cell.abf", file.ToBytes());

    private Recording Read(AbfFile file, string? channel = null) =>
        RecordingReader.Read(Write(file), new ReadOptions { Channel = channel });
}
