using static RecordingPipeline.Ingest.Tests.Traces;

namespace RecordingPipeline.Ingest.Tests.Rigs;

/// <summary>What each rig's format holds beside Vm. Fixtures/make_rigs.py has an independent reader confirm each file.</summary>
public sealed class RigTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("waves.pxp"), InlineData("episodes.axgx"), InlineData("records.wcp"), InlineData("continuous.edr")]
    [InlineData("step_Ch3_7.ibw"), InlineData("plain.npz")]
    public void The_current_comes_with_vm(string name)
    {
        Recording recording = ReadFixture(name);

        Assert.Equal(RateHz, recording.SampleRateHz);
        Assert.All(recording.Sweeps, (sweep, index) => Assert.Equal([Vm[index], Step(100)], [sweep.VoltageMv, sweep.CurrentPa!]));
    }

    [Fact]
    public void A_sibling_current_is_no_recording_and_goes_with_one_cell_only()
    {
        string vm = Copy("step_Ch3_7.ibw", "a_Ch3_7.ibw"), current = Copy("step_Ch0_7.ibw", "a_Ch0_7.ibw");
        string otherSweep = Copy("step_Ch3_7.ibw", "a_Ch3_8.ibw");

        Assert.Equal([true, false], new[] { vm, current }.Select(RecordingReader.LooksLikeRecording));
        Assert.Null(RecordingReader.Read(otherSweep).Sweeps[0].CurrentPa);
        Copy("step_Ch3_7.ibw", "a_Ch1_7.ibw");
        Assert.Null(RecordingReader.Read(vm).Sweeps[0].CurrentPa);
        Assert.Equal(Step(100), RecordingReader.Read(vm, new ReadOptions { CurrentChannel = "a_Ch0_7.ibw" }).Sweeps[0].CurrentPa);

        string Copy(string fixture, string name) => folder.Write(name, File.ReadAllBytes(Fixture(fixture)));
    }

    [Fact]
    public void Igor_text_holds_matrices_and_waves_of_unequal_length()
    {
        string matrix = Table("IGOR\rWAVES/N=(200,3)/D m\rBEGIN\r", i => $"\t{Vm[0][i]}\t{Vm[1][i]}\t{Vm[2][i]}")
            + "END\rWAVES/T labels\rBEGIN\r\t\"a\"\rEND\r"
            + "X SetScale x 0,10,\"ms\", m; SetScale y 0,1,\"\", m; SetScale d 0,0,\"mV\", m";
        string ragged = Itx().Replace($"\t{Vm[0][^1]}\t{Vm[1][^1]}\t{Vm[2][^1]}\nEND", $"\t\t{Vm[1][^1]}\t{Vm[2][^1]}\nEND");

        AssertSame(RecordingReader.Read(folder.Write("matrix.itx", matrix)));
        Assert.Equal(
            [Vm[0][..^1], Vm[1], Vm[2]], RecordingReader.Read(folder.Write("ragged.itx", ragged))
                .Sweeps.Select(sweep => sweep.VoltageMv));
    }

    [Fact]
    public void PatchMaster_gives_its_command_on_the_holding_current_and_its_digital_pulses() =>
        Assert.All(ReadFixture("series.dat").Sweeps, (sweep, index) =>
        {
            Assert.Equal(Step(10 * (index + 1), holding: -5), sweep.CurrentPa);
            Assert.Equal([2, 6], sweep.StimulusTimesMs!);
            Assert.Equal("steps", sweep.Protocol);
        });

    [Fact]
    public void Of_several_series_one_is_asked_for() =>
        AssertRefused(Fixture("day.dat"), "could be Vm: '1.2 steps/Vmon' (V), '1.3 rest/Vmon' (V), '1.4 steps/Vmon'");

    [Theory]
    [InlineData("1.3", "1 2 3"), InlineData("rest", "1 2 3"), InlineData("1.2/Vmon", "1 2 3")]
    [InlineData("1.4 steps/Vmon", "1 2 3")]
    [InlineData("steps", "1.2.1 1.2.2 1.2.3 1.4.1 1.4.2 1.4.3")]
    [InlineData("1.*", "1.2.1 1.2.2 1.2.3 1.3.1 1.3.2 1.3.3 1.4.1 1.4.2 1.4.3")]
    public void Series_are_chosen_by_number_label_or_pattern(string channel, string ids) =>
        Assert.Equal(ids.Split(' '), ReadFixture("day.dat", channel).Sweeps.Select(sweep => sweep.Id));

    [Fact]
    public void A_series_in_voltage_clamp_is_refused() =>
        AssertRefused(Fixture("day.dat"), "voltage clamp", new ReadOptions { Channel = "seal" });

    [Fact]
    public void PatchMaster_trees_may_lie_beside_the_data()
    {
        byte[] bundle = File.ReadAllBytes(Fixture("series.dat"));
        string path = folder.Write("cell.dat", [.. "DAT1"u8, .. bundle[4..BitConverter.ToInt32(bundle, 80)]]);

        AssertRefused(path, "without their .pul tree");
        folder.Write("cell.pul", bundle[BitConverter.ToInt32(bundle, 80)..BitConverter.ToInt32(bundle, 96)]);
        AssertSame(RecordingReader.Read(path));
        Assert.True(RecordingReader.Read(path).Sweeps[0] is { CurrentPa: null, HasUnreadableCommand: true });
    }

    [Fact]
    public void Spike2_events_fall_into_their_stretches_as_stimuli_or_triggers()
    {
        var cut = new ReadOptions { Trials = new() { TriggerChannel = "Shock", DurationMs = 2 } };

        Assert.Equal(
            [[2], [2], [6]],
            RecordingReader.Read(Fixture("pauses.smr"), new() { StimulusChannel = "shock" })
                .Sweeps.Select(sweep => sweep.StimulusTimesMs));
        Assert.Equal(Vm[2][120..160], RecordingReader.Read(Fixture("pauses.smr"), cut).Sweeps[2].VoltageMv);
    }

    [Fact]
    public void WinWcp_records_that_were_rejected_are_left_out() =>
        Assert.Equal(["1", "3", "4"], ReadFixture("records.wcp").Sweeps.Select(sweep => sweep.Id));
}
