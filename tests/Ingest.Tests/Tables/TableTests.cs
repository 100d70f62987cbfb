using static RecordingPipeline.Ingest.Tests.Traces;

namespace RecordingPipeline.Ingest.Tests.Tables;

/// <summary>Tables as pandas, polars, R and Excel write them.</summary>
public sealed class TableTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("pandas.arrow"), InlineData("pandas.parquet"), InlineData("polars.parquet")]
    public void Categories_booleans_and_trial_numbers_that_restart_are_understood(string name)
    {
        IReadOnlyList<Sweep> sweeps = RecordingReader.Read(Fixture(name), new ReadOptions { StimulusChannel = "ttl" }).Sweeps;

        Assert.Equal(
            [("drug.1", "drug"), ("drug.2", "drug"), ("after.1", "after")], sweeps.Select(sweep => (sweep.Id, sweep.Protocol)));
        Assert.All(sweeps, sweep => Assert.Equal([2, 6], sweep.StimulusTimesMs!));
    }

    [Fact]
    public void Nulls_in_a_parquet_list_are_missing_samples() =>
        Assert.Equal(
            [[-70, float.NaN, -68], [-67, -66, -65]], ReadFixture("nulls.parquet").Sweeps.Select(sweep => sweep.VoltageMv));

    [Theory]
    [InlineData("trial,time_s,vm_mV\n", true), InlineData("# fs: 20000\ntrial,x,vm_mV\n", false)]
    public void Trial_numbers_that_restart_for_no_stated_reason_are_a_warning(string header, bool hasTimes)
    {
        Recording recording = Read(header + string.Concat(Vm.Select((vm, trial) =>
            Table("", i => $"{trial % 2},{(hasTimes ? i / RateHz : 0)},{vm[i]}"))));

        AssertSame(recording);
        AssertMentions(recording.Warnings, "start again");
    }

    [Fact]
    public void A_label_that_changes_within_a_trial_does_not_divide_it() => AssertSame(Read("trial,protocol,time_s,vm_mV\n"
        + string.Concat(Vm.Select((vm, trial) => Table("", i => $"{trial},{(i < 50 ? "rest" : "step")},{i / RateHz},{vm[i]}")))));

    [Fact]
    public void Protocols_may_alternate_from_row_to_row_and_a_row_of_totals_is_no_sweep()
    {
        Recording recording = Read(Table("protocol,trial,time_s,vm_mV\n", i =>
            $"a,1,{i / RateHz},{Vm[0][i]}\nb,1,{i / RateHz},{Vm[1][i]}\nc,1,{i / RateHz},{Vm[2][i]}")
                + "Total,600,2.985,-41000\n");

        AssertSame(recording);
        AssertMentions(recording.Warnings, "no time: 1 of 601");
    }

    [Theory]
    [InlineData("2024-03-12 10:00:00.{0:000000}"), InlineData("2024-03-12T10:00:00.{0:000000}Z")]
    [InlineData("0 days 00:00:00.{0:000000}")]
    public void Dates_and_durations_in_text_are_a_clock(string form) => AssertSame(Read(Table("when,day,v1_mV,v2_mV,v3_mV\n", i =>
        $"{string.Format(null, form, 50 * i)},2024-03-12 09:00:00,{Vm[0][i]},{Vm[1][i]},{Vm[2][i]}")));

    [Fact]
    public void A_steady_column_of_times_is_not_the_clock() => AssertSame(Read(
        Table("onset_ms,elapsed_ms,v1_mV,v2_mV,v3_mV\n", i => $"2.5,{i / 20.0},{Vm[0][i]},{Vm[1][i]},{Vm[2][i]}")));

    [Theory]
    [InlineData("True", "False"), InlineData("TRUE", "FALSE")]
    public void Booleans_in_text_are_a_trigger(string yes, string no) => Assert.Equal([2.5], Read(
        Table("time_s,vm_mV,ttl\n", i => $"{i / RateHz},{Vm[0][i]},{(i == 50 ? yes : no)}"), new() { StimulusChannel = "ttl" })
        .Sweeps[0].StimulusTimesMs!);

    [Fact]
    public void A_header_may_be_units_alone()
    {
        AssertSame(Read(Csv().Replace("time_s,a,b,c", "s,mV,mV,mV")));
        Assert.Equal(Vm[0], Read(Table("s,V\n", i => $"{i / RateHz},{Vm[0][i] / 1000.0}")).Sweeps[0].VoltageMv);
    }

    [Fact]
    public void A_workbook_of_several_sheets_asks_for_one()
    {
        AssertRefused(Fixture("sheets.xlsx"), "Several channels could be Vm: 'before!Sweep * (mV)', 'after!Sweep * (mV)'");
        AssertSame(ReadFixture("sheets.xlsx", "before"));
        Assert.Equal(Vm[1], ReadFixture("sheets.xlsx", "before!D").Sweeps.Single().VoltageMv);
        Assert.Equal(Vm[1].Select(mV => mV - 1), ReadFixture("sheets.xlsx", "after!Sweep 2").Sweeps.Single().VoltageMv);
        Assert.Equal([Vm[0][0], Vm[0][0] - 1], ReadFixture("sheets.xlsx", "*!C").Sweeps.Select(sweep => sweep.VoltageMv[0]));
        AssertRefused(Fixture("sheets.xlsx"), "No sheet is called 'later'", new ReadOptions { Channel = "later!B" });
    }

    private Recording Read(string text, ReadOptions? options = null) =>
        RecordingReader.Read(folder.Write("cell.csv", text), options);
}
