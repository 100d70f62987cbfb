using static RecordingPipeline.Ingest.Tests.Traces;

namespace RecordingPipeline.Ingest.Tests.Nwb;

public sealed class NwbTests
{
    [Fact]
    public void Series_are_found_by_type_and_ordered_by_sweep_number()
    {
        Recording recording = ReadFixture("numbered.nwb");

        AssertSame(recording);
        Assert.Equal([("c", "steps"), ("b", null), ("a", null)], recording.Sweeps.Select(sweep => (sweep.Id, sweep.Protocol)));
        AssertMentions(recording.Notes, "voltage clamp: seal");
        AssertRefused(Fixture("numbered.nwb"), "voltage clamp", new ReadOptions { Channel = "seal" });
    }

    [Fact]
    public void The_current_is_the_stimulus_on_the_times_of_the_response_plus_the_bias() =>
        Assert.Equal(
            [Step(100, holding: -20), Step(50), [0]], ReadFixture("numbered.nwb").Sweeps.Select(sweep => sweep.CurrentPa));

    [Fact]
    public void Table_rows_give_slices_stimuli_and_conditions()
    {
        Recording recording = ReadFixture("tables.nwb");

        AssertSame(recording);
        Assert.Equal([Step(30), Step(10), null], recording.Sweeps.Select(sweep => sweep.CurrentPa));
        Assert.Equal(
            ["square (condition 0)", "square (condition 0)", "rest (condition 1)"],
            recording.Sweeps.Select(sweep => sweep.Protocol));
    }

    [Fact]
    public void A_continuous_trace_is_cut_into_its_trials_with_gaps_and_invalid_times_missing()
    {
        IReadOnlyList<Sweep> trials = ReadFixture("continuous.nwb").Sweeps;

        Assert.Equal(["7", "8", "9"], trials.Select(trial => trial.Id));
        Assert.Equal([Without(Vm[0], 20, 30), Vm[1], Without(Vm[2], 100, 120)], trials.Select(trial => trial.VoltageMv));

        static float[] Without(float[] values, int start, int end) =>
            [.. values.Select((value, index) => index >= start && index < end ? float.NaN : value)];
    }

    [Fact]
    public void Settings_override_the_table_of_trials()
    {
        Assert.Equal(600, Read(new TrialOptions { FromFile = false }).Single().VoltageMv.Length);
        Assert.Equal(Vm[1][10..110], Read(new TrialOptions { TriggerChannel = "sync", DurationMs = 5 })[1].VoltageMv);

        static IReadOnlyList<Sweep> Read(TrialOptions trials) =>
            RecordingReader.Read(Fixture("continuous.nwb"), new ReadOptions { Trials = trials }).Sweeps;
    }

    [Fact]
    public void Two_electrodes_are_two_channels_although_they_share_a_sweep_number()
    {
        AssertRefused(Fixture("pair.nwb"), "Several channels could be Vm: 'post' (volts), 'pre' (volts)");
        Assert.Equal(Step(25), ReadFixture("pair.nwb", "post").Sweeps.Single().CurrentPa);
        Assert.Equal(Vm[1], ReadFixture("pair.nwb", "pre").Sweeps.Single().VoltageMv);
    }

    [Fact]
    public void A_stimulus_of_hundreds_of_amperes_is_unknown()
    {
        Recording recording = ReadFixture("pair.nwb", "pre");

        Assert.True(recording.Sweeps[0] is { CurrentPa: null, HasUnreadableCommand: true });
        AssertMentions(recording.Warnings, "unit is wrong");
    }

    [Fact]
    public void Millivolts_labelled_as_volts_are_refused_until_the_unit_is_given()
    {
        AssertRefused(Fixture("mislabelled.nwb"), "look like mV");
        Recording recording = RecordingReader.Read(Fixture("mislabelled.nwb"), new ReadOptions { Unit = "mV" });

        Assert.Equal(Vm[0], recording.Sweeps[0].VoltageMv);
        AssertMentions(recording.Notes, "overrides");
    }

    [Fact]
    public void A_template_is_the_stimulus_and_one_that_was_not_read_leaves_the_current_unknown()
    {
        IReadOnlyList<Sweep> sweeps = ReadFixture("templates.nwb").Sweeps;

        Assert.Equal([Step(100, holding: -20), null, [-20]], sweeps.Select(sweep => sweep.CurrentPa));
        Assert.True(sweeps[1].HasUnreadableCommand);
    }

    [Fact]
    public void A_column_of_a_series_can_be_chosen() =>
        Assert.Equal(Vm[1], ReadFixture("clocks.nwb", "probe[:,1]").Sweeps.Single().VoltageMv, (a, b) => Math.Abs(a - b) < 1e-4);

    [Fact]
    public void Every_listed_channel_can_be_named() => Assert.All(
        ((string[])["numbered.nwb", "clocks.nwb", "paired.nwb"]).Select(Fixture), path => Assert.All(
            RecordingReader.Inspect(path, new()).Channels, channel => Assert.DoesNotContain(
                "No channel is", RecordingReader.Inspect(path, new() { Channel = channel.Name }).Refusal?.Cause ?? "")));

    [Fact]
    public void Version_1_is_refused_with_a_way_to_convert_it() => AssertRefused(Fixture("first.nwb"), "Convert it to NWB 2");
}
