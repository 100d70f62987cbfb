using RecordingPipeline.Ingest.Arrays;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Hdf5.Access;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Nwb;

/// <summary>A TimeSeries, or one of its subtypes, with numbers as its data.</summary>
internal sealed class NwbSeries(Hdf5Node group, Hdf5Dataset data)
{
    public Hdf5Node Group { get; } = group;

    public Hdf5Dataset Data { get; } = data;

    public string Type { get; } = group.Text("neurodata_type") ?? "";

    public double? SweepNumber { get; } = group.Number("sweep_number");

    /// <summary>The address of its electrode, since links to one electrode need not share a name.</summary>
    public ulong? Electrode { get; } = group["electrode"]?.Address;

    public string Name => Group.Name;

    public string? Unit => Data.Text("unit");

    public long Columns => Data.Shape is [> 1, long columns] ? columns : 1;

    /// <summary>A template's times count from whenever it was played, and not from the file's reference time.</summary>
    public bool IsTemplate => Group.Path.StartsWith("/stimulus/templates/", StringComparison.Ordinal);

    public bool IsZeroCurrent => Type.EndsWith("IZeroClampSeries", StringComparison.Ordinal);

    /// <summary>An extension's subtype has a name of its own, but inherits the fields that only current clamp has.</summary>
    public bool IsCurrentClamp => IsZeroCurrent || Type.EndsWith("CurrentClampSeries", StringComparison.Ordinal)
        || (Electrode is not null && (Group["bias_current"] ?? Group["bridge_balance"]) is not null && !IsVoltageClamp);

    public bool IsVoltageClamp => Type.Contains("VoltageClamp", StringComparison.Ordinal);

    public bool IsCurrentStimulus => Type.EndsWith("CurrentClampStimulusSeries", StringComparison.Ordinal);

    public double? StartingTimeS => Group.Dataset("starting_time")?.ReadNumber();

    /// <summary>Every series below a group, in natural order.</summary>
    public static IEnumerable<NwbSeries> Below(Hdf5Node? group) =>
        (group?.Descendants(node => node["data"] is null) ?? []).Select(Of).OfType<NwbSeries>()
            .OrderBy(series => series.Group.Path, NaturalOrder.Instance);

    /// <param name="column">Of a series with several channels, whose first axis is time.</param>
    public float[] ReadValues(double factor, int? column)
    {
        Scaling scaling = StoredScaling.Of(Data);
        double own = Group.Dataset("channel_conversion")?.ReadNumbers().ElementAtOrDefault(column ?? 0) ?? 1;
        scaling = (scaling with { Factor = scaling.Factor * own }).Times(factor);
        return column is { } index ? Data.ReadTraces<float>(0, scaling, new ArraySlice(1, index))[0]
            : Columns > 1 ? throw Group.File.Source.Refuse(
                $"{Wording.Quote(Name)} has {Columns} channels.",
                $"Name one of them {Wording.Setting("channel", $"{Name}[:,0]")}.")
            : Data.ReadVector<float>(scaling);
    }

    /// <summary>Null if the series has a rate instead.</summary>
    public double[]? ReadTimestamps()
    {
        if (Group.Dataset("starting_time")?.Number("rate") is not null || Group.Dataset("timestamps") is not { } timestamps)
        {
            return null;
        }

        return timestamps.Count == Data.Count / Columns
            ? timestamps.ReadVector<double>(Scaling.None)
            : throw Group.File.Source.Damaged($"{Wording.Quote(Group.Path)} has more or fewer timestamps than samples");
    }

    private static NwbSeries? Of(Hdf5Node group) =>
        group.Dataset("data") is { IsNumeric: true } data && group.Text("neurodata_type") is not null
        && (group["starting_time"] ?? group["timestamps"]) is not null
            ? new NwbSeries(group, data)
            : null;
}

/// <summary>A run of a series' samples. Without a count, all of them.</summary>
internal sealed record NwbSlice(NwbSeries Series, int Start = 0, int? Count = null, int? Column = null);

/// <summary>Reads slices. It keeps the last series that it cut, since a table may divide one series into many rows.</summary>
internal sealed class NwbSliceReader(ReadOptions options)
{
    private (NwbSeries? Series, float[] Values, double[]? Times) last;

    /// <summary>The samples on the series' own clock: one trace, or one for each stretch between pauses.</summary>
    public ChannelData Read(NwbSlice slice, string id, double factor, bool keepWhole)
    {
        NwbSeries series = slice.Series;
        SourceFile file = series.Group.File.Source;
        (_, float[] values, double[]? times) = last.Series == series
            ? last
            : (series, series.ReadValues(factor, slice.Column), series.ReadTimestamps());
        if (slice.Count is { } count && (slice.Start > 0 || count != values.Length))
        {
            last = (series, values, times);
            values = (long)slice.Start + count <= values.Length
                ? values[slice.Start..(slice.Start + count)]
                : throw file.Damaged($"a row of its recordings table reaches beyond {Wording.Quote(series.Group.Path)}");
        }

        if (times is null || values.Length == 0)
        {
            // An empty series is left out later, so its rate is of no account.
            double? stated = series.Group.Dataset("starting_time")?.Number("rate");
            double? rateHz = values.Length == 0 ? 1 : stated > 0 ? stated : null;
            double startS = (series.StartingTimeS ?? 0) + (slice.Start / (options.SampleRateHz ?? rateHz) ?? 0);
            return new ChannelData([new Trace(id, values, rateHz) { StartMs = series.IsTemplate ? null : 1000 * startS }]);
        }

        var stamps = new SampleTimes($"{series.Group.Path}/timestamps", "s", values.Length, index => times[slice.Start + index]);
        var clock = new SampleClock(file, options, StatedFacts.None, stamps, null);
        return new ChannelData([.. clock.Arrange(new Trace(id, values, null), keepWhole)
            .Select(trace => series.IsTemplate ? trace with { StartMs = null } : trace)])
        {
            Notes = clock.Notes,
            OpenTiming = clock.OpenTiming,
        };
    }
}
