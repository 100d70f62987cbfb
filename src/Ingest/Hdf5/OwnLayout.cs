using System.Globalization;
using PureHDF;
using PureHDF.Selections;
using RecordingPipeline.Ingest.Arrays;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Hdf5.Access;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Hdf5;

/// <summary>
/// /vm, trials x samples, with unit and sample_rate; optionally /current, a value a trial or trials x samples; and optionally
/// /stimulus_times, one list or a row a trial. /vm is read as any other matrix is, and gets the same checks.
/// </summary>
internal static class OwnLayout
{
    private const int FewestSamples = 64;

    /// <summary>Null if the file is laid out otherwise, or the settings ask for something else in it.</summary>
    public static FileContents? Open(Hdf5Node root, ReadOptions options)
    {
        LayoutVersion.Check(root.File.Source, root.Text(LayoutVersion.Key));
        if (root.Dataset("vm") is not { IsNumeric: true, Shape.Length: 2, Count: > 1 } vm || vm.Number("sample_rate") is null
            || options.Channel is not (null or "vm" or "/vm"))
        {
            return null;
        }

        // What vmpipe wrote is trials x samples whatever its shape. Others may have stored it the other way round.
        bool isOurs = root.Text(LayoutVersion.Key) is not null;
        var timeAxis = new Lazy<int?>(() => isOurs || vm.Shape[1] >= vm.Shape[0] || vm.Shape[1] >= FewestSamples
            && !MatrixOrientation.AreSmooth(vm.ReadTraces<float>(0, Scaling.None)) ? 1 : null);
        var loose = new LooseLayout(root.File.Source, options, new ArrayConventions { TimeAxis = _ => timeAxis.Value });
        Channel matrix = loose.ChannelOf("/vm", [new Series(vm.Path, vm, root)]);
        Channel channel = matrix with
        {
            Read = factor => Complete(matrix.Read(factor), root, vm, options, isOurs),
            IsDeclaredVm = isOurs && matrix.ParsedUnit is null or { Measure: Measure.Voltage },
        };
        return new FileContents("HDF5", [channel]) { Lookup = name => loose.Lookup(name, Hdf5Format.SeriesBelow(root)) };
    }

    public static void Write(Stream stream, Recording recording, IReadOnlyDictionary<string, string> attributes)
    {
        IReadOnlyList<Sweep> sweeps = recording.Sweeps;
        int samples = sweeps.Max(sweep => sweep.VoltageMv.Length);
        bool currentVaries = sweeps.Any(sweep => sweep.CurrentPa is { Length: > 1 });
        var vm = new H5Dataset<float[]>(fileDims: [(ulong)sweeps.Count, (ulong)samples])
        {
            Attributes = { ["unit"] = "mV", ["sample_rate"] = recording.SampleRateHz },
        };
        var current = new H5Dataset<float[]>(
            fileDims: currentVaries ? [(ulong)sweeps.Count, (ulong)samples] : [(ulong)sweeps.Count])
        {
            Attributes = { ["unit"] = "pA" },
        };
        var file = new H5File { ["vm"] = vm };
        foreach ((string key, string value) in attributes)
        {
            file.Attributes[key] = value;
        }

        file.Attributes[LayoutVersion.Key] = LayoutVersion.Current;
        bool hasCurrent = sweeps.Any(sweep => sweep.CurrentPa is not null);
        if (hasCurrent)
        {
            file["current"] = current;
        }

        if (sweeps.Max(sweep => sweep.StimulusTimesMs?.Count) is > 0 and int most)
        {
            double[] times = [.. sweeps.SelectMany(
                sweep => (sweep.StimulusTimesMs ?? []).Concat(Enumerable.Repeat(double.NaN, most)).Take(most))];
            file["stimulus_times"] =
                new H5Dataset(times, fileDims: [(ulong)sweeps.Count, (ulong)most]) { Attributes = { ["unit"] = "ms" } };
        }

        using H5NativeWriter writer = file.BeginWrite(stream, new H5WriteOptions(PreferCompactDatasetLayout: false));
        foreach ((int index, Sweep sweep) in sweeps.Index())
        {
            var row = new HyperslabSelection(rank: 2, starts: [(ulong)index, 0], blocks: [1, (ulong)samples]);
            writer.Write(vm, Padded(sweep.VoltageMv, samples, float.NaN), fileSelection: row);
            if (currentVaries)
            {
                writer.Write(
                    current, Padded(sweep.CurrentPa ?? [], samples, sweep.CurrentPa?[^1] ?? float.NaN), fileSelection: row);
            }
        }

        if (hasCurrent && !currentVaries)
        {
            writer.Write(current, [.. sweeps.Select(sweep => sweep.CurrentPa?[0] ?? float.NaN)]);
        }
    }

    private static float[] Padded(float[] values, int length, float fill) =>
        values.Length == length ? values : [.. values, .. Enumerable.Repeat(fill, length - values.Length)];

    private static ChannelData Complete(ChannelData data, Hdf5Node root, Hdf5Dataset vm, ReadOptions options, bool isOurs)
    {
        (int trials, int samples) = (data.Traces.Count, data.Traces[0].Values.Length);
        float[][]? currents = options.CurrentChannel is null && root.Dataset("current") is { } current
            ? ReadCurrents(current, vm.Shape, trials, samples)
            : null;
        bool wereRecorded = !isOurs && currents is not null && RecordedCurrent.WereRecorded(currents);
        double[][]? stimuli = root.Dataset("stimulus_times") is { } times ? ReadStimuli(times, trials) : null;
        return data with
        {
            Traces = [.. data.Traces.Select((trace, index) => trace with
            {
                Id = index.ToString(CultureInfo.InvariantCulture),
                SampleRateHz = trace.SampleRateHz ?? (isOurs ? vm.Number("sample_rate") : null),
                CurrentPa = currents?[index] ?? trace.CurrentPa,
                IsCurrentRecorded = wereRecorded,
                StimulusTimesMs = stimuli?[index],
            })],
        };
    }

    /// <summary>Null unless they state a unit of time, and are one list or a row a trial that is padded with NaN.</summary>
    private static double[][]? ReadStimuli(Hdf5Dataset times, int trials)
    {
        if (!times.IsNumeric || Unit.FactorOf(SeriesFacts.OwnUnit(times), Measure.Time) is not { } factor
            || !(times.Shape.Length == 1 || (times.Shape is [long rows, > 0] && rows == trials)))
        {
            return null;
        }

        double[][] lists = [.. times.ReadNumbers().Chunk((int)Math.Max(1, times.Shape[^1]))
            .Select(row => row.Where(double.IsFinite).Select(time => time * factor).Order().ToArray())];
        return lists.Length == 0 ? null : [.. Enumerable.Range(0, trials).Select(trial => lists[trial % lists.Length])];
    }

    private static float[][] ReadCurrents(Hdf5Dataset current, long[] shape, int trials, int samples)
    {
        SourceFile file = current.File.Source;
        string leaveOut = $"leave it out {Wording.Setting("current_channel", "none")}";
        double factor = Unit.FactorOf(SeriesFacts.OwnUnit(current), Measure.Current) ?? throw file.Refuse(
            "/current has no unit of current.", $"Give it the attribute unit (pA, nA or A), or {leaveOut}.");
        int timeAxis = shape[1] == samples ? 1 : 0;
        if (current.Shape.SequenceEqual(shape) && shape[timeAxis] == samples && shape[1 - timeAxis] == trials)
        {
            return current.ReadTraces<float>(timeAxis, StoredScaling.Of(current).Times(factor));
        }

        float[] values =
            current.LongAxes.Length <= 1 && (current.Count == 1 || current.Count == trials || current.Count == samples)
            ? SeriesFacts.ReadScaled(current, factor)
            : throw file.Refuse(
                $"/current has the shape {string.Join(" x ", current.Shape)} and Vm has {trials} x {samples}.",
                $"Store one current a trial, or trials x samples; or {leaveOut}.");
        return [.. Enumerable.Range(0, trials).Select(trial => values.Length == trials ? [values[trial]] : values)];
    }
}
