using PureHDF;
using static RecordingPipeline.Ingest.Tests.Traces;

namespace RecordingPipeline.Ingest.Tests.Hdf5;

/// <summary>Files written by the HDF5 library, among them each kind that PureHDF alone reads wrongly without an error.</summary>
public sealed class Hdf5StorageTests
{
    public static TheoryData<string> NumberTypes =>
    [
        "little_f2", "little_f4", "little_f8", "big_f4", "big_f8", "little_i1", "little_u1", "little_i2", "big_i2", "little_u2",
        "little_i4", "big_u4", "little_i8", "little_u8",
    ];

    [Theory, MemberData(nameof(NumberTypes))]
    public void Samples_of_any_type_and_byte_order_are_converted(string dataset) =>
        AssertSame(ReadFixture("storage.h5", dataset));

    [Theory]
    [InlineData("rate_i2"), InlineData("rate_i8"), InlineData("rate_u4"), InlineData("rate_f4"), InlineData("rate_f8")]
    public void Attributes_are_converted_and_not_reinterpreted(string dataset) =>
        Assert.Equal(12_500, ReadFixture("storage.h5", dataset).SampleRateHz);

    [Theory]
    [InlineData("gzip"), InlineData("big_chunked"), InlineData("offsets"), InlineData("columns"), InlineData("columns_chunked")]
    [InlineData("padded_axes")]
    public void Every_layout_gives_the_same_sweeps(string dataset) => AssertSame(ReadFixture("storage.h5", dataset));

    [Fact]
    public void A_checksum_as_the_only_filter_on_chunks_of_several_rows_is_harmless() =>
        AssertSame(ReadFixture("storage.h5", "checksum"));

    [Fact]
    public void A_wrong_checksum_is_noticed()
    {
        using var folder = new ScratchFolder();
        byte[] bytes = File.ReadAllBytes(Fixture("storage.h5"));
        byte[] start = [.. Vm[0].Take(16).SelectMany(value => BitConverter.GetBytes(value - 10))];
        bytes[bytes.AsSpan().IndexOf(start) + 2] ^= 1;

        AssertRefused(folder.Write("bad.h5", bytes), "damaged", new ReadOptions { Channel = "other" });
    }

    [Fact]
    public void Two_datasets_with_the_same_chunks_keep_their_own_values()
    {
        IReadOnlyList<Sweep> sweeps = ReadFixture("storage.h5", "?*he*").Sweeps;

        Assert.Equal(["checksum.0", "other.0"], [sweeps[0].Id, sweeps[3].Id]);
        Assert.Equal(Vm[0], sweeps[0].VoltageMv);
        Assert.Equal(Vm[0].Select(value => value - 10), sweeps[3].VoltageMv);
    }

    [Theory]
    [InlineData("fixed"), InlineData("more_trials"), InlineData("both"), InlineData("one_chunk"), InlineData("packed")]
    public void The_latest_chunk_indexes_are_read(string dataset) => AssertSame(ReadFixture("latest.h5", dataset));

    [Theory]
    [InlineData("latest.h5", "longer", "can grow along a later axis")]
    [InlineData("latest.h5", "endless", "can grow along a later axis")]
    [InlineData("logger.h5", "long", "over 131060 chunks")]
    [InlineData("storage.h5", "lzf", "filter lzf")]
    [InlineData("storage.h5", "szip", "filter szip")]
    [InlineData("storage.h5", "skipped", "without their filters")]
    [InlineData("storage.h5", "virtual", "virtual dataset")]
    public void What_would_be_misread_is_refused_with_a_way_to_convert_it(string file, string dataset, string cause) =>
        Assert.Contains("h5repack", AssertRefused(Fixture(file), cause, new ReadOptions { Channel = dataset }).Remedy);

    [Theory]
    [InlineData("huge", "the limits are")]
    [InlineData("hollow", "declares more values than")]
    public void A_declared_size_is_checked_before_anything_is_allocated(string dataset, string cause)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();

        AssertRefused(Fixture("storage.h5"), cause, new ReadOptions { Channel = dataset });
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 20 << 20);
    }

    [Theory]
    [InlineData("storage.h5", "unwritten"), InlineData("logger.h5", "stopped")]
    public void Chunks_that_were_never_written_are_missing(string file, string dataset) => Assert.Equal(
        [.. Vm[1][..100], .. Enumerable.Repeat(float.NaN, 100)], ReadFixture(file, dataset).Sweeps[1].VoltageMv);

    [Theory]
    [InlineData("fixed_text"), InlineData("utf8_text")]
    public void Units_may_be_text_of_any_kind(string dataset) =>
        Assert.Equal(Vm[0], ReadFixture("storage.h5", dataset).Sweeps[0].VoltageMv);

    [Fact]
    public void Datasets_are_sweeps_in_natural_order_whatever_links_lie_among_them()
    {
        Recording recording = ReadFixture("sweeps.h5");

        Assert.Equal(Enumerable.Range(0, 12).Select(number => $"sweep{number}"), recording.Sweeps.Select(sweep => sweep.Id));
        Assert.Equal(Vm[1], recording.Sweeps[10].VoltageMv);
        AssertMentions(recording.Notes, "/cell/lost");
        AssertRefused(Fixture("loop.h5"), "in a circle");
    }

    [Fact]
    public void A_unit_and_a_rate_are_asked_for_and_never_guessed()
    {
        using var folder = new ScratchFolder();
        string path = folder.PathOf("bare.h5");
        new H5File { ["v0"] = Volts(0), ["v1"] = Volts(1), ["v2"] = Volts(2) }.Write(path);

        Assert.Equal([("unit", "V"), ("sample_rate", null)], AssertRefused(path, "does not state the unit").MissingSettings);
        AssertRefused(path, "implausible scale", new ReadOptions { Unit = "mV", SampleRateHz = RateHz });
        AssertSame(RecordingReader.Read(path, new ReadOptions { Unit = "V", SampleRateHz = RateHz }));

        static double[] Volts(int trial) => [.. Vm[trial].Select(value => value / 1000.0)];
    }

    [Fact]
    public void A_square_matrix_needs_its_time_axis()
    {
        using var folder = new ScratchFolder();
        string path = folder.PathOf("square.h5");
        float[] values = [.. Enumerable.Range(0, 100).SelectMany(trial => Of(trial % 3, 100))];
        new H5File { ["data"] = new H5Dataset(values, fileDims: [100, 100]) }.Write(path);
        var options = new ReadOptions { Unit = "mV", SampleRateHz = RateHz };

        AssertRefused(path, "along which axis", options);
        Assert.Equal(Of(1, 100), RecordingReader.Read(path, options with { TimeAxis = 1 }).Sweeps[1].VoltageMv);
        Assert.Equal(Vm[1][7], RecordingReader.Read(path, options with { TimeAxis = 0 }).Sweeps[7].VoltageMv[1]);
    }

    [Fact]
    public void Times_or_a_current_in_a_matrix_are_not_taken_for_a_sweep_in_silence()
    {
        using var folder = new ScratchFolder();
        var options = new ReadOptions { Unit = "mV", TimeUnit = "ms" };
        float[] times = [.. Enumerable.Range(0, Samples).Select(index => index / 20f)];

        AssertSame(RecordingReader.Read(Write([times, .. Vm]), options));
        AssertRefused(Write([times, .. Vm]), "unit of its times", options with { TimeUnit = null });
        AssertMentions(RecordingReader.Read(Write([times, .. Vm, Step(50, 10)]), options).Warnings, "resting potential: 3");

        string Write(float[][] rows)
        {
            var matrix = new H5Dataset(rows.SelectMany(row => row).ToArray(), fileDims: [(ulong)rows.Length, Samples]);
            new H5File { ["data"] = matrix }.Write(folder.PathOf("matrix.h5"));
            return folder.PathOf("matrix.h5");
        }
    }

    [Theory]
    [InlineData(3), InlineData(202)]
    public void An_infinite_sample_is_missing(int index)
    {
        using var folder = new ScratchFolder();
        float[] trace = Of(0, 203);
        trace[index] = float.NegativeInfinity;
        RecordingWriter.Write(folder.PathOf("a.h5"), Traces.Recording with { Sweeps = [new("0", trace)] });
        trace[index] = float.NaN;

        Assert.Equal(trace, RecordingReader.Read(folder.PathOf("a.h5")).Sweeps[0].VoltageMv);
    }

    [Fact]
    public void Contiguous_float32_is_read_without_a_second_copy()
    {
        using var folder = new ScratchFolder();
        string path = folder.PathOf("large.h5");
        float[] trace = Of(0, 100_000);
        RecordingWriter.Write(
            path, Traces.Recording with { Sweeps = [.. Enumerable.Range(0, 50).Select(i => new Sweep($"{i}", trace))] });
        long before = GC.GetAllocatedBytesForCurrentThread();

        Recording recording = RecordingReader.Read(path);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 20_000_000, 21_000_000);
        Assert.True(recording.Sweeps[49].VoltageMv.AsSpan().SequenceEqual(trace));
    }
}
