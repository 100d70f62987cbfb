using System.Text.Json.Nodes;
using RecordingPipeline.Ingest.Arrow;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;
using static RecordingPipeline.Ingest.Tests.Traces;

namespace RecordingPipeline.Ingest.Tests;

/// <summary>Other people's files, against the values that other readers got from them.</summary>
public sealed class PublicRecordingTests
{
    private static readonly (string Expected, string Said)[] Reasons =
    [
        ("the only mV channel is the command", "'V command' (mV) is a command"),
        ("voltage clamp", "voltage clamp"),
        ("no voltage channel", "no voltage channel"),
        ("current only", "is a current"),
        ("a current", "is a current"),
        ("no CurrentClampSeries", "no CurrentClampSeries"),
        ("extracellular", "extracellular"),
    ];

    [Fact]
    public void Every_membrane_potential_is_read_to_its_values() => Assert.All(Entries("vm"), entry =>
    {
        string[] lacking = [.. entry["not_in_file"]!.AsArray().Select(fact => (string)fact!)];
        double rateHz = (double?)entry["sample_rate_hz"] ?? 10_000;
        var options = new ReadOptions
        {
            Unit = lacking.Contains("unit") ? (string?)entry["stored_unit"] : null,
            SampleRateHz = lacking.Contains("sample_rate") ? rateHz : null,
        };
        Recording recording = RecordingReader.Read(PathOf(entry), options);

        Assert.Equal(
            lacking, RecordingReader.Inspect(PathOf(entry), new()).Refusal?.MissingSettings.Select(fact => fact.Key) ?? []);
        Assert.Equal(rateHz, recording.SampleRateHz, 1e-6);
        Assert.Equal((int)entry["sweep_count"]!, recording.Sweeps.Count);
        Assert.Equal((int)entry["samples_per_sweep"]!, recording.Sweeps[0].VoltageMv.Length);
        Assert.True(SignalNames.Matches(recording.Channel, (string?)entry["vm_channel"] ?? recording.Channel));
        Assert.All((entry["vm_paths"]?.AsArray() ?? []).Zip(recording.Sweeps), pair =>
            Assert.Contains(pair.Second.Id, ((string)pair.First!).Split('/')));
        Assert.DoesNotContain(recording.Warnings, warning => warning.Contains("flat levels", StringComparison.Ordinal));
        AssertValues(recording.Sweeps[0].VoltageMv, entry["first3_mV"]!, entry["mean_mV"]!, entry["sd_mV"]!, 1, 1e-4);
    });

    [Fact]
    public void Every_other_recording_is_refused_for_its_reason() => Assert.All(Entries("refuse"), entry =>
        AssertRefused(PathOf(entry), Reasons.First(reason => ((string)entry["refuse"]!).Contains(reason.Expected)).Said));

    [Fact]
    public void Files_without_a_cell_are_refused() => Assert.All(Entries("format_only"), entry => AssertRefused(
        PathOf(entry),
        Path.GetFileName(PathOf(entry)) switch
        {
            "mtcars_v1.feather" => "Feather V1",
            "multiple_sweeps_0001-0010.h5" => "implausible scale",
            _ => "membrane potential",
        }));

    [Fact]
    public void Axon_channels_that_are_not_vm_are_decoded_all_the_same() =>
        Assert.All(Entries("refuse").Where(entry => ((string)entry["format"]!).StartsWith('A')), entry =>
        {
            JsonNode probe = entry["probe"]!;
            IReadOnlyList<Trace> traces = SourceFile.Use(PathOf(entry), file =>
                FormatCatalog.Detect(file).Open(file, new()).Channels.Single(each => each.Name == (string)probe["name"]!)
                    .Read(1).Traces);

            Assert.Equal((int)entry["sweep_count"]!, traces.Count);
            Assert.Equal((double)entry["sample_rate_hz"]!, traces[0].SampleRateHz!.Value, 1e-5);
            Assert.All(
                (entry["sweep_lengths"]?.AsArray() ?? []).Zip(traces),
                pair => Assert.Equal((int)pair.First!, pair.Second.Values.Length));
            AssertProbe(traces[0].Values, probe);
        });

    [Fact]
    public void Arrow_columns_are_decoded() =>
        Assert.All(Entries("format_only").Where(entry => SourceFile.Use(PathOf(entry), ArrowFormat.IsArrow)), entry =>
        {
            Ingest.Tables.NumberList values =
                SourceFile.Use(PathOf(entry), file => ArrowFormat.ReadTable(file, keepDoubles: true))
                .Columns.Single(column => column.Name == (string)entry["probe"]!["name"]!).Values;

            AssertProbe([.. Enumerable.Range(0, values.Count).Select(row => (float)values[row])], entry["probe"]!);
        });

    [Fact]
    public void Vm_in_the_formats_of_other_rigs_is_read_to_its_values() => Assert.All(OtherRigs("vm"), entry =>
    {
        string[] lacking = [.. entry["not_in_file"]!.AsArray().Select(fact => (string)fact!)];
        var options = new ReadOptions { Channel = (string)entry["vm_channel"]! is var name && name.Contains('!') ? name : null };
        var asked = RecordingReader.Inspect(PathOf(entry), options).Refusal?.MissingSettings ?? [];
        Recording recording = RecordingReader.Read(
            PathOf(entry), asked.Aggregate(options, (given, fact) => AdviceTests.With(given, fact.Key, fact.Suggestion!)));

        Assert.Equal(lacking, asked.Select(fact => fact.Key));
        Assert.Equal(1, recording.SampleRateHz / (double)entry["sample_rate_hz"]!, 1e-6);
        Assert.Equal((int)entry["sweep_count"]!, recording.Sweeps.Count);
        Assert.Equal((int)entry["samples_per_sweep"]!, recording.Sweeps[0].VoltageMv.Length);
        AssertValues(recording.Sweeps[0].VoltageMv, entry["first3_mV"]!, entry["mean_mV"]!, entry["sd_mV"]!, 1, 1e-4);
    });

    [Fact]
    public void Other_files_of_those_rigs_are_refused_and_not_called_damaged()
    {
        Assert.All(OtherRigs("refuse"), entry =>
            AssertRefused(PathOf(entry), Reasons.First(reason => ((string)entry["refuse"]!).Contains(reason.Expected)).Said));
        Assert.All(OtherRigs("format_only"), entry => Assert.DoesNotContain("damaged", AssertRefused(PathOf(entry), "").Message));
    }

    [Fact]
    public void Their_channels_that_are_not_vm_are_decoded_all_the_same() => Assert.All(
        OtherRigs("refuse").Concat(OtherRigs("format_only"))
            .Where(entry => ((string)entry["file"]!).Split('/')[2] is not ("cfs" or "symphony" or "parquet")),
        entry =>
        {
            JsonNode probe = entry["probe"]!;
            string name = (string)probe["name"]!;
            var options = new ReadOptions { Channel = name.StartsWith('(') ? "array" : name };
            float[] values = SourceFile.Use(PathOf(entry), file =>
                new ChannelChoice(file, FormatCatalog.Detect(file).Open(file, options), options, []).Choose().Read(1)
                    .Traces[0].Values);
            double size = (double)probe["sd"]!;

            Assert.Equal((int)probe["count"]!, values.Length);
            AssertValues(values, probe["first3"]!, probe["mean"]!, probe["sd"]!, 1, 1e-5 * size);
        });

    [Fact]
    public void Digital_pulses_are_where_the_stimulator_s_monitor_shows_them()
    {
        Sweep rebuilt = Read("abf/File_axon_3.abf").Sweeps[0];
        Sweep recorded = Read("abf/File_axon_3.abf", new() { StimulusChannel = "stim" }).Sweeps[0];

        // This stimulator fires as each pulse of 1.25 ms ends.
        Assert.Equal(2, rebuilt.StimulusTimesMs!.Count);
        Assert.Equal(
            rebuilt.StimulusTimesMs.Select(timeMs => timeMs + 1.25), recorded.StimulusTimesMs!, (a, b) => Math.Abs(a - b) < 0.2);
    }

    [Fact]
    public void Wavesurfer_counts_become_volts() => AssertValues(
        Read("hdf5/multiple_sweeps_0001-0010.h5", new() { AcceptAsVm = true }).Sweeps[0].VoltageMv,
        new JsonArray(), 0.00268727542, 0.499895527, 1000, 1e-4);

    [Fact]
    public void One_recording_in_two_formats_gives_the_same_sweeps()
    {
        AssertClose(Read("abf/2021_07_20_0010.abf").Sweeps, Read("csv/2021_07_20_0010.csv").Sweeps);
        AssertClose(Read("abf/PYR5_rebound.abf").Sweeps, Read("nwb/FergusonEtAl2015_PYR5_rebound.nwb").Sweeps.Reverse());

        static void AssertClose(IEnumerable<Sweep> first, IEnumerable<Sweep> second) => Assert.Equal(
            first.SelectMany(sweep => sweep.VoltageMv), second.SelectMany(sweep => sweep.VoltageMv), (a, b) =>
                Math.Abs(a - b) < 1e-4);
    }

    [Fact]
    public void A_rebuilt_command_agrees_with_the_recorded_current()
    {
        IEnumerable<Sweep> recorded = Read("abf/2021_07_20_0010.abf", new() { CurrentChannel = "I_Output" }).Sweeps.Take(5);

        Assert.All(recorded.Zip(Read("abf/2021_07_20_0010.abf").Sweeps), pair => Assert.All(
            [100, 273, 284, 800, 1273, 1290], index =>
                Assert.Equal(pair.First.CurrentPa![index], pair.Second.CurrentPa![index], 70.0)));
    }

    [Fact]
    public void Commands_come_from_the_epoch_table_or_the_stored_stimulus_file()
    {
        float[] step = Read("abf/2023_04_11_0019.abf").Sweeps[4].CurrentPa!,
        chirp = Read("abf/171116sh_0017.abf").Sweeps[2].CurrentPa!;

        Assert.Equal((4312, 11_311), (Array.IndexOf(step, -20), Array.LastIndexOf(step, -20)));
        Assert.Equal((0, -20, 20), (chirp[0], Math.Round(chirp.Min()), Math.Round(chirp.Max())));
    }

    [Fact]
    public void An_implausible_resting_potential_is_a_warning() => AssertMentions(Read("nwb/99111002.nwb").Warnings, "-14 mV");

    private static Recording Read(string name, ReadOptions? options = null) =>
        RecordingReader.Read(Prerequisite.PublicRecording(name), options);

    private static string PathOf(JsonNode entry) => Prerequisite.PublicRecording((string)entry["file"]!);

    private static JsonNode[] Entries(string kind)
    {
        JsonNode[] entries = [.. JsonNode.Parse(File.ReadAllText(Prerequisite.PublicRecording("expected.json")))!.AsArray()
            .OfType<JsonNode>().Where(entry => (string)entry["kind"]! == kind)];
        Assert.NotEmpty(entries);
        return entries;
    }

    /// <summary>From a folder beside that of the other recordings.</summary>
    private static JsonNode[] OtherRigs(string kind)
    {
        const string Folder = "../more-recordings/";
        string list = Prerequisite.PublicRecording(Folder + "expected.json");
        Assert.SkipUnless(File.Exists(list), "Needs the public recordings of other rigs, in more-recordings beside the others.");
        JsonNode[] entries =
            [.. JsonNode.Parse(File.ReadAllText(list))!.AsArray().OfType<JsonNode>()
                .Where(entry => (string)entry["kind"]! == kind)];
        Array.ForEach(entries, entry => entry["file"] = Folder + (string)entry["file"]!);
        Assert.NotEmpty(entries);
        return entries;
    }

    private static void AssertProbe(float[] values, JsonNode probe)
    {
        Assert.Equal(((int)probe["count"]!, (int)probe["nulls"]!), (values.Length, values.Count(float.IsNaN)));
        AssertValues([.. values.Where(float.IsFinite)], probe["first3"]!, probe["mean"]!, probe["sd"]!, 1, 1e-3);
    }

    private static void AssertValues(float[] values, JsonNode first, JsonNode mean, JsonNode sd, double factor, double tolerance)
    {
        double average = values.Average(value => (double)value);
        Assert.All(first.AsArray().Zip(values), pair => Assert.Equal(factor * (double)pair.First!, pair.Second, tolerance));
        Assert.Equal(factor * (double)mean, average, tolerance);
        Assert.Equal(factor * (double)sd, Math.Sqrt(values.Average(value => Math.Pow(value - average, 2))), tolerance);
    }
}
