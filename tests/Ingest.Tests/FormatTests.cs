using System.IO.Compression;
using System.Text;
using Apache.Arrow.Ipc;
using RecordingPipeline.Ingest.Tests.Arrow;
using RecordingPipeline.Ingest.Tests.Axon;
using static RecordingPipeline.Ingest.Tests.Traces;

namespace RecordingPipeline.Ingest.Tests;

public sealed class FormatTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public static TheoryData<string, string> Files => new()
    {
        { "own.h5", "HDF5" }, { "packed.h5", "HDF5" }, { "own.arrow", "Arrow" }, { "first.abf", "ABF1" },
        { "second.abf", "ABF2" },
        { "cell.atf", "ATF" }, { "cell.csv", "text" }, { "numbered.nwb", "NWB" }, { "tables.nwb", "NWB" },
        { "matrix.mat", "MATLAB 7.3" }, { "cells.mat", "MATLAB 7.3" }, { "structs.mat", "MATLAB 7.3" },
        { "ephysio.phy", "MATLAB 7.3" },
        { "lz4.arrow", "Arrow" }, { "zstd.arrows", "Arrow stream" }, { "lists.arrow", "Arrow" },
        { "stimfit.h5", "Stimfit HDF5" }, { "wavesurfer.h5", "WaveSurfer HDF5" },
        { "rows.npy", "NumPy" }, { "fortran.npy", "NumPy" }, { "plain.npz", "NumPy" }, { "packed.npz", "NumPy" },
        { "block.npz", "NumPy" },
        { "matrix5.mat", "MATLAB 5" }, { "cells5.mat", "MATLAB 5" }, { "structs5.mat", "MATLAB 5" }, { "block5.mat", "MATLAB 5" },
        { "matrix.ibw", "Igor wave" }, { "waves.pxp", "Igor experiment" }, { "cell.itx", "Igor text" },
        { "series.dat", "HEKA PatchMaster" }, { "episodes.axgx", "AxoGraph" }, { "pauses.smr", "Spike2" },
        { "records.wcp", "WinWCP" }, { "pandas.arrow", "Arrow" }, { "one.xlsx", "Excel" },
        { "pandas.parquet", "Parquet" }, { "polars.parquet", "Parquet" }, { "dates.parquet", "Parquet" },
        { "durations.parquet", "Parquet" }, { "halves.parquet", "Parquet" }, { "lists.parquet", "Parquet" },
    };

    public void Dispose() => folder.Dispose();

    /// <summary>The facts that a file cannot state.</summary>
    internal static ReadOptions OptionsFor(string name) => name switch
    {
        "rows.npy" or "fortran.npy" or "block.npz" => new() { Unit = "mV", SampleRateHz = RateHz },
        "block5.mat" => new() { Unit = "mV", TimeUnit = "us" },
        _ => new(),
    };

    /// <summary>The shared traces in the format that the name stands for.</summary>
    internal static byte[] BytesOf(string name)
    {
        if (name.StartsWith("own", StringComparison.Ordinal))
        {
            using var scratch = new ScratchFolder();
            RecordingWriter.Write(scratch.PathOf(name), Traces.Recording);
            return File.ReadAllBytes(scratch.PathOf(name));
        }

        return name switch
        {
            "first.abf" or "second.abf" => new AbfFile(name == "first.abf" ? 1 : 2) { Epochs = [new(1, 10, 50)] }.ToBytes(),
            "lz4.arrow" => ArrowTests.Wide(isStream: false, CompressionCodecType.Lz4Frame),
            "zstd.arrows" => ArrowTests.Wide(isStream: true, CompressionCodecType.Zstd),
            "lists.arrow" => ArrowTests.Lists(),
            "cell.atf" => Encoding.ASCII.GetBytes(Atf()),
            "cell.itx" => Encoding.ASCII.GetBytes(Itx()),
            "cell.csv" => Encoding.ASCII.GetBytes("# unit: mV\n" + Csv()),
            _ => File.ReadAllBytes(Fixture(name)),
        };
    }

    [Theory, MemberData(nameof(Files))]
    public void The_same_traces_give_the_same_recording_whatever_the_format_and_the_name(string name, string format)
    {
        string path = folder.Write("recording.dat", BytesOf(name));
        Recording recording = RecordingReader.Read(path, OptionsFor(name));

        AssertSame(recording);
        Assert.Equal(format, recording.Format);
        Assert.Empty(recording.Warnings);

        // A workbook this small is taken for notes.
        Assert.Equal(format != "Excel", RecordingReader.LooksLikeRecording(path));
    }

    [Theory]
    [InlineData("FEA1\0\0\0\0", "Feather V1", "write_feather")]
    [InlineData("\0\0\0\0\u0001\0\0\0", "MATLAB 4", "save it again")]
    [InlineData("CEDFILE\"\0", "CED Signal", "Export it from Signal")]
    [InlineData("\u0080\u0004\u0095", "pickle", "numpy.savez")]
    [InlineData("\u0001\u0002\u0003\u0004\u0005", "a format that vmpipe does not read", "Export")]
    [InlineData("", "empty", "Copy")]
    public void Other_formats_are_refused_with_a_way_to_convert_them(string start, string cause, string remedy) =>
        Assert.Contains(remedy, AssertRefused(folder.Write("old.mat", Encoding.Latin1.GetBytes(start)), cause).Remedy);

    [Fact]
    public void A_sound_file_in_another_format_is_not_called_damaged()
    {
        string archive = folder.PathOf("cells.zip");
        using (ZipArchive zip = ZipFile.Open(archive, ZipArchiveMode.Create))
        {
            zip.CreateEntryFromFile(Fixture("packed.h5"), "packed.h5");
        }

        (string Path, string Cause)[] files =
        [
            (Fixture("symphony.h5"), "Symphony"), (archive, "zip archive"), (Fixture("pickled.npy"), "never unpickles"),
            (Fixture("deep5.mat"), "nested more than 32"), (folder.Write("cell.smrx", [1, 2, 3]), "64-bit Spike2"),
            (folder.Write("cell.xyz", [1, 2, 3]), "does not read"),
        ];

        Assert.All(files, file => Assert.DoesNotContain("damaged", AssertRefused(file.Path, file.Cause).Message));
    }

    [Fact]
    public void A_table_may_start_with_the_signature_of_another_format() =>
        AssertSame(RecordingReader.Read(folder.Write("cell.csv", "PLEXUS CELL 4\n# unit: mV\n" + Csv())));

    [Fact]
    public void A_missing_file_and_a_folder_are_refused()
    {
        AssertRefused(folder.PathOf("none.h5"), "no such file");
        AssertRefused(folder.Root, "folder");
    }

    [Fact]
    public void Matlab_elements_are_named_as_matlab_would()
    {
        Assert.Equal(["1", "2", "3"], ReadFixture("matrix.mat").Sweeps.Select(sweep => sweep.Id));
        Assert.Equal(Vm[1], ReadFixture("cells.mat", "traces{2}").Sweeps.Single().VoltageMv);
        Assert.Equal("sweeps(3)", ReadFixture("structs.mat").Sweeps[2].Id);
    }

    [Fact]
    public void Spike2_integers_are_scaled_and_its_interval_is_in_seconds()
    {
        Recording recording = ReadFixture("spike2.mat");

        Assert.Equal(Vm[0], recording.Sweeps.Single().VoltageMv);
        Assert.Equal(RateHz, recording.SampleRateHz);
    }

    [Fact]
    public void Stimfit_gives_its_one_current_channel_as_the_injected_current() =>
        Assert.Equal(Step(100), ReadFixture("stimfit.h5").Sweeps[1].CurrentPa);

    [Fact]
    public void Old_wavesurfer_files_get_the_whole_polynomial_and_the_rate_of_the_clock()
    {
        Recording recording = ReadFixture("wavesurfer-old.h5");

        Assert.Equal(1e8 / 3333, recording.SampleRateHz, 1e-6);
        Assert.Equal((-0.7 + (1e-6 * 32 * 32)) / 0.01, recording.Sweeps[0].VoltageMv[0], 1e-5);
    }

    [Fact]
    public void A_digital_line_of_wavesurfer_can_be_the_trigger()
    {
        var options = new ReadOptions { Trials = new() { TriggerChannel = "frame", DurationMs = 2, TriggerLevel = 0.5 } };

        Assert.Equal(Vm[2][50..90], RecordingReader.Read(Fixture("wavesurfer.h5"), options).Sweeps[2].VoltageMv);
    }

    [Theory]
    [InlineData("out.h5"), InlineData("out.arrow")]
    public void Currents_survive_being_written(string name)
    {
        float[][][] cases = [[[-10], [0], [25.5f]], [Step(10), Step(20), Step(10)]];
        foreach (float[][] currents in cases)
        {
            RecordingWriter.Write(folder.PathOf(name), Traces.Recording with
            {
                Sweeps = [.. Traces.Recording.Sweeps.Zip(currents, (sweep, current) => sweep with { CurrentPa = current })],
            });
            Recording recording = RecordingReader.Read(folder.PathOf(name));

            AssertSame(recording);
            Assert.Equal(currents, recording.Sweeps.Select(sweep => sweep.CurrentPa));
        }
    }

    [Fact]
    public void A_layout_from_a_later_release_is_refused()
    {
        string path = folder.PathOf("later.h5");
        new PureHDF.H5File { ["vm"] = Vm[0], Attributes = { ["vmpipe_layout"] = "2" } }.Write(path);

        AssertRefused(path, "Update vmpipe");
    }
}
