using PureHDF;
using static RecordingPipeline.Ingest.Tests.Traces;

namespace RecordingPipeline.Ingest.Tests.Arrays;

/// <summary>Facts that disagree, and scaling attributes, in our own layout (/vm with sample_rate) as in any other.</summary>
public sealed class FactsTests : IDisposable
{
    private static readonly double[] TimesMs = [.. Enumerable.Range(0, Samples).Select(index => index / 20.0)];

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("sample_rate"), InlineData("fs"), InlineData("rate")]
    public void Times_go_before_a_stated_rate_with_a_warning(string key)
    {
        Recording recording = Read(new() { ["vm"] = Matrix(Vm, (key, 500)), ["time_ms"] = TimesMs });

        AssertSame(recording);
        AssertMentions(recording.Warnings, "but 500 Hz by");
    }

    [Theory]
    [InlineData("fs", 20_000), InlineData("dt_ms", 0.05), InlineData("rate", 20_000)]
    public void The_nearest_statement_wins_whatever_its_name(string key, double value)
    {
        Recording recording = Read(new() { ["vm"] = Matrix(Vm, (key, value)), Attributes = { ["sample_rate"] = 50_000 } });

        AssertSame(recording);
        AssertMentions(recording.Warnings, "but 50000 Hz by");
    }

    [Fact]
    public void Times_without_a_unit_choose_among_the_rates_and_overrule_a_vague_one()
    {
        AssertSame(Read(new() { ["vm"] = Matrix(Vm, ("rate", 500)), ["t"] = TimesMs, ["fs"] = RateHz }));
        AssertRefused(Write(new() { ["vm"] = Matrix(Vm), ["t"] = TimesMs, ["rate"] = 500 }), "suggests ms");
    }

    [Fact]
    public void Times_that_include_the_end_point_leave_the_stated_rate_exact() => Assert.Equal(RateHz, Read(new()
    {
        ["vm"] = Matrix(Vm, ("fs", RateHz)),
        ["time_ms"] = TimesMs.Select(time => time * Samples / (Samples - 1)).ToArray(),
    }).SampleRateHz);

    [Fact]
    public void Each_sweep_takes_the_times_that_share_its_number()
    {
        Recording recording = Read(new()
        {
            ["v1"] = Matrix([Vm[0]]),
            ["v2"] = Matrix([Vm[1]]),
            ["time_ms_1"] = TimesMs,
            ["time_ms_2"] = TimesMs.Select(time => 2 * time).ToArray(),
        });

        Assert.Equal([Samples / 2, Samples], recording.Sweeps.Select(sweep => sweep.VoltageMv.Length));
    }

    [Fact]
    public void A_unit_that_a_group_contradicts_is_a_warning() => AssertMentions(
        Read(new() { ["vm"] = Matrix(Vm, ("fs", RateHz)), Attributes = { ["units"] = "V" } }).Warnings, "both mV and V");

    [Fact]
    public void Our_own_layout_may_be_transposed_or_in_kilohertz()
    {
        float[][] turned = [.. Enumerable.Range(0, Samples).Select(index => Vm.Select(vm => vm[index]).ToArray())];

        AssertSame(Read(new() { ["vm"] = Matrix(turned, ("sample_rate", RateHz)), ["time_ms"] = TimesMs }));
        AssertSame(Read(new() { ["vm"] = Matrix(turned, ("sample_rate", RateHz)) }));
        AssertSame(Read(new() { ["vm"] = Matrix(Vm, ("sample_rate", 20), ("sample_rate_unit", "kHz")) }));
        AssertRefused(Write(new() { ["vm"] = Matrix(Vm, ("sample_rate", 20)) }), "sample_rate=20kHz");
    }

    [Fact]
    public void What_vmpipe_wrote_keeps_its_axes_and_a_low_rate()
    {
        Sweep[] sweeps = [.. Enumerable.Range(0, 300).Select(trial => new Sweep($"{trial}", Of(trial % 3, 20)))];
        RecordingWriter.Write(folder.PathOf("many.h5"), Traces.Recording with { Sweeps = sweeps, SampleRateHz = 100 });
        Recording recording = RecordingReader.Read(folder.PathOf("many.h5"));

        Assert.Equal((300, 100), (recording.Sweeps.Count, recording.SampleRateHz));
    }

    [Theory]
    [InlineData("offset=-15", 1, -15), InlineData("Add_Offset=-15", 1, -15), InlineData("CONVERSION=0.5", 0.5, 0)]
    [InlineData("conversion=0.5 add_offset=-15", 0.5, -15), InlineData("ScaleFactor=0.5 Offset=-15", 0.5, -15)]
    [InlineData("conversion=0.5 scale_factor=0.5 offset=-15 add_offset=-15", 0.5, -15)]
    [InlineData("scale_factor=0.25 add_offset=-4 conversion=2 offset=-7", 0.5, -15)]
    public void Scaling_attributes_count_in_any_case_and_combination(string attributes, double factor, double offset)
    {
        (string, object)[] scaling = [.. attributes.Split(' ').Select(pair => pair.Split('='))
            .Select(pair => (pair[0], (object)double.Parse(pair[1], System.Globalization.CultureInfo.InvariantCulture)))];
        float[] currentsPa = [10, 20, 150];
        foreach (string key in (string[])["sample_rate", "fs"])
        {
            var current = new H5Dataset(Stored(currentsPa)) { Attributes = { ["unit"] = "pA" } };
            Array.ForEach(scaling, attribute => current.Attributes[attribute.Item1] = attribute.Item2);
            Recording recording =
                Read(new() { ["vm"] = Matrix([.. Vm.Select(Stored)], [(key, RateHz), .. scaling]), ["current"] = current });

            AssertSame(recording);
            Assert.Equal(currentsPa, recording.Sweeps.Select(sweep => sweep.CurrentPa!.Single()));
        }

        float[] Stored(float[] values) => Array.ConvertAll(values, value => (float)((value - offset) / factor));
    }

    [Theory]
    [InlineData("_FillValue", -32767), InlineData("missing_value", 9.96921e36)]
    public void A_fill_value_is_a_missing_sample(string key, double fill)
    {
        float[] stored = [.. Vm[0][..^1], (float)fill];

        Assert.Equal([.. Vm[0][..^1], float.NaN], Read(new() { ["v"] = Matrix([stored], ("fs", RateHz), (key, fill)) })
            .Sweeps[0].VoltageMv);
    }

    [Fact]
    public void A_name_may_state_the_unit_of_each_trial_s_current() => Assert.Equal(
        [[125], [250], [500]],
        Read(new() { ["v"] = Matrix(Vm, ("fs", RateHz)), ["current_nA"] = (double[])[0.125, 0.25, 0.5] })
            .Sweeps.Select(sweep => sweep.CurrentPa));

    [Fact]
    public void Any_channel_of_a_block_can_be_sliced_out()
    {
        ReadOptions numpy = FormatTests.OptionsFor("block.npz"), matlab = FormatTests.OptionsFor("block5.mat");

        Assert.Equal("/data[:,0,:]", RecordingReader.Read(Fixture("block.npz"), numpy with { Channel = "0" }).Channel);
        Assert.Equal("/d(:,2,:)", RecordingReader.Read(Fixture("block5.mat"), matlab).Channel);
        AssertSame(RecordingReader.Read(Fixture("block5.mat"), matlab with { Channel = "d(:,2,:)" }));
        Assert.Equal(
            Vm[1], RecordingReader.Read(Fixture("rows.npy"), numpy with { Channel = "array[1,:]" }).Sweeps.Single().VoltageMv);
        AssertRefused(Fixture("block.npz"), "No channel is called", numpy with { Channel = "data[:,2,:]" });
    }

    [Fact]
    public void A_matrix_of_times_current_and_vm_is_one_sweep()
    {
        Recording recording = RecordingReader.Read(Fixture("channels.npy"), new ReadOptions { Unit = "mV", TimeUnit = "s" });

        Assert.Equal(Vm[0], recording.Sweeps.Single().VoltageMv);
        Assert.Equal(RateHz, recording.SampleRateHz);
    }

    [Fact]
    public void The_fields_of_a_structured_array_are_channels()
    {
        Sweep sweep = RecordingReader.Read(Fixture("records.npy"), new ReadOptions { StimulusChannel = "ttl" }).Sweeps.Single();

        Assert.Equal(Vm[0], sweep.VoltageMv);
        Assert.Equal([2, 6], sweep.StimulusTimesMs!);
    }

    private static H5Dataset Matrix(float[][] rows, params (string Key, object Value)[] attributes)
    {
        var dataset = new H5Dataset(rows.SelectMany(row => row).ToArray(), fileDims: [(ulong)rows.Length, (ulong)rows[0].Length]);
        Array.ForEach([("unit", "mV"), .. attributes], attribute => dataset.Attributes[attribute.Key] = attribute.Value);
        return dataset;
    }

    private string Write(H5File file)
    {
        file.Write(folder.PathOf("cell.h5"));
        return folder.PathOf("cell.h5");
    }

    private Recording Read(H5File file) => RecordingReader.Read(Write(file));
}
