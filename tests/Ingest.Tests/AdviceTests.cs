using System.Globalization;
using System.Text.RegularExpressions;
using PureHDF;
using RecordingPipeline.Ingest.Tests.Axon;
using static RecordingPipeline.Ingest.Tests.Traces;

namespace RecordingPipeline.Ingest.Tests;

/// <summary>
/// Each refusal that names a setting, followed to the letter, leads to the right recording. Only a rate or a gain that the data
/// cannot show, which the remedy asks for as "the true" one, is supplied here.
/// </summary>
public sealed partial class AdviceTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public static TheoryData<string> Cases =>
    [
        "no unit or rate", "times in s", "times in ms", "times in us", "interval alone", "rate in kHz", "wrong unit",
        "wrong gain", "wrong unit of two", "wrong rate", "labelled as a current", "current named", "command", "clamp by mode",
        "two cells", "two series", "two sheets", "square matrix", "block named", "current without unit",
        "current of another shape", "variable steps", "plain series", "series of columns", "trials elsewhere",
    ];

    public void Dispose() => folder.Dispose();

    internal static ReadOptions With(ReadOptions options, string key, string value) => key switch
    {
        "channel" => options with { Channel = value },
        "unit" => options with { Unit = value },
        "time_unit" => options with { TimeUnit = value },
        "sample_rate" => options with { SampleRateHz = 1000 * double.Parse(value[..^3], CultureInfo.InvariantCulture) },
        "scale" => options with { Scale = double.Parse(value, CultureInfo.InvariantCulture) },
        "time_axis" => options with { TimeAxis = int.Parse(value, CultureInfo.InvariantCulture) },
        "current_channel" => options with { CurrentChannel = value },
        "accept_as_vm" => options with { AcceptAsVm = bool.Parse(value) },
        "trials.from_file" => options with { Trials = new() { FromFile = bool.Parse(value) } },
        _ => throw new ArgumentException($"The advice names the unknown setting {key}."),
    };

    [Theory, MemberData(nameof(Cases))]
    public void Following_the_advice_gives_the_right_recording(string name)
    {
        (string path, ReadOptions options) = Prepare(name);
        Assert.NotNull(RecordingReader.Inspect(path, options).Refusal);
        for (int round = 0; round < 2 && RecordingReader.Inspect(path, options).Refusal is { } refusal; round++)
        {
            // What follows ", or take" is a second choice.
            foreach (Match advice in Advice().Matches(refusal.Remedy.Split(", or take")[0]))
            {
                (string key, string value) = (advice.Groups["key"].Value, advice.Groups["value"].Value.Trim('"'));
                bool isExample = advice.Groups["true"].Success;
                options = With(options, key, !isExample ? value : key == "scale" ? "0.0625" : "20kHz");
            }
        }

        Recording recording = RecordingReader.Read(path, options);

        Assert.Equal(RateHz, recording.SampleRateHz);
        Assert.Equal(Vm[0][..100], recording.Sweeps[0].VoltageMv[..100], (a, b) => Math.Abs(a - b) < 1e-3);
    }

    [GeneratedRegex(
        """(?<true>the true [^(]*)?\([a-z_.]+: .+? in pipeline\.yaml, --set (?<key>[a-z_.]+)=(?<value>"[^"]*"|[^,)]*)""")]
    private static partial Regex Advice();

    private (string Path, ReadOptions Options) Prepare(string name)
    {
        ReadOptions none = new(), known = new() { Unit = "mV", SampleRateHz = RateHz };
        float[][] amplified = [.. Vm.Select(vm => Array.ConvertAll(vm, mV => 16 * mV))];
        byte[] relabelled = new AbfFile(2) { Inputs = [new(0, "IN 0", "pA", amplified)] }.ToBytes();
        TestInput[] clamped = [new(0, "IN 0", "mV", Vm) { AmplifierMode = 0 }, new(1, "IN 1", "pA", Vm)];
        return name switch
        {
            "no unit or rate" => Text("", i => $"{Vm[0][i] / 1000.0}"),
            "times in s" => Text("", i => $"{i / RateHz} {Vm[0][i]}"),
            "times in ms" => Text("", i => $"{i / 20.0} {Vm[0][i]}"),
            "times in us" => Text("", i => $"{i * 50} {Vm[0][i]}"),
            "interval alone" => Text("# dt: 0.05\nvm_mV\n", i => $"{Vm[0][i]}"),
            "rate in kHz" => Text("# fs: 20\nvm_mV\n", i => $"{Vm[0][i]}"),
            "wrong unit" => Text("time_s,vm_V\n", i => $"{i / RateHz},{Vm[0][i]}"),
            "wrong gain" => Text("time_s,vm_mV\n", i => $"{i / RateHz},{16 * Vm[0][i]}"),
            "wrong unit of two" => Text("Time (s),IN 0 (V),IN 1 (V)\n", i => $"{i / RateHz},{Step(5)[i]},{Vm[0][i]}"),
            "wrong rate" => Text("# fs: 1e12\nvm_mV\n", i => $"{Vm[0][i]}"),
            "labelled as a current" => (folder.Write("cell.abf", relabelled), none),
            "current named" => (folder.Write("cell.abf", relabelled), new() { Channel = "IN 0" }),
            "command" => Text("time_s,Vcmd_mV\n", i => $"{i / RateHz},{Vm[0][i]}"),
            "clamp by mode" => (folder.Write("cell.abf", new AbfFile(2) { Inputs = clamped }.ToBytes()), none),
            "two cells" => (Fixture("pair.nwb"), none),
            "two series" => (Fixture("day.dat"), none),
            "two sheets" => (Fixture("sheets.xlsx"), none),
            "square matrix" => (Hdf5(new()
            {
                ["data"] = new H5Dataset(
                    Enumerable.Range(0, 10_000).Select(at => Vm[at % 100 % 3][at / 100]).ToArray(), fileDims: [100, 100]),
            }), known),
            "block named" => (Fixture("block.npz"), known with { Channel = "data" }),
            "current without unit" => (Hdf5(new() { ["vm"] = Own(), ["current"] = Vm[0][..3] }), none),
            "current of another shape" =>
                (Hdf5(new() { ["vm"] = Own(), ["current"] = new H5Dataset(Vm[0][..5]) { Attributes = { ["unit"] = "pA" } } }),
                    none),
            "variable steps" => (folder.Write("cell.txt", "t v\n" + string.Concat(Enumerable.Range(0, Samples)
                .Where(i => i % 64 is 0 or 32 || i % 5 is 0 or 1 or 2)
                    .Select(i => FormattableString.Invariant($"{i / 20.0} {Vm[0][i]}\n")))), none),
            "plain series" => (Fixture("plain.nwb"), none),
            "series of columns" => (Fixture("plain.nwb"), new() { Channel = "wide" }),
            _ => (Fixture("plain.nwb"), new() { Channel = "probe" }),
        };

        (string, ReadOptions) Text(string header, Func<int, FormattableString> row) =>
            (folder.Write("cell.txt", Table(header, row)), none);

        static H5Dataset Own() => new(Vm.SelectMany(vm => vm).ToArray(), fileDims: [3, Samples])
        {
            Attributes = { ["unit"] = "mV", ["sample_rate"] = RateHz },
        };
    }

    private string Hdf5(H5File file)
    {
        file.Write(folder.PathOf("cell.h5"));
        return folder.PathOf("cell.h5");
    }
}
