using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Hdf5.Access;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Nwb;

/// <summary>Reads series as the sweeps of a channel, with the file's trials and invalid times.</summary>
internal sealed class NwbChannels(Hdf5Node root, IReadOnlyList<NwbSeries> all, ReadOptions options)
{
    private readonly Lazy<NwbSweeps> pairing = new(() => new NwbSweeps(root, all));

    private SourceFile File => root.File.Source;

    public static string? ObjectionTo(NwbSeries series) =>
        series.IsVoltageClamp ? "from a voltage clamp recording" : series.Type == "ElectricalSeries" ? "extracellular" : null;

    public Channel Of(string name, NwbSeries[] members, int? column = null) =>
        new(name, members[0].Unit, factor => Read(members, column, factor))
        {
            IsDeclaredVm = members[0].IsCurrentClamp && Unit.Parse(members[0].Unit) is null or { Measure: Measure.Voltage },
            Objection = members.Select(ObjectionTo).FirstOrDefault(objection => objection is not null),
        };

    /// <summary>The starts of the rows of a table of intervals.</summary>
    public IEnumerable<Channel> Events() => (root["intervals"]?.Children ?? [])
        .Where(table => table.Name != "invalid_times" && table.Dataset("start_time") is not null)
        .Select(table => Channel.OfEvents(table.Name, () => Intervals(table.Name).Select(row => 1000 * row.StartS)));

    private ChannelData Read(NwbSeries[] members, int? column, double factor)
    {
        List<NwbSweep> sweeps = pairing.Value.Of(members);
        SizeLimits.Check(
            File.Path, sweeps.Count, 0, sweeps.Sum(sweep => sweep.Response.Count ?? sweep.Response.Series.Data.Count));
        (double StartS, double StopS)[] invalid = Intervals("invalid_times");
        bool hasTrials = sweeps.Count == 1 && options.Trials.FromFile && Intervals("trials").Length > 0;
        var reader = new NwbSliceReader(options);
        var currents = new NwbCurrents(options);
        List<Trace> traces = [];
        List<Note> notes = [];
        OpenTiming? open = null;
        foreach (NwbSweep sweep in sweeps)
        {
            NwbSeries series = sweep.Response.Series;
            double ratio = Unit.Ratio(series.Unit, members[0].Unit) ?? throw File.Refuse(
                $"{Wording.Quote(series.Name)} differs in unit from the other sweeps.",
                "Give a channel pattern that matches Vm alone.");
            ChannelData data = reader.Read(sweep.Response with { Column = column }, sweep.Id, factor * ratio, hasTrials);
            Trace[] stretches = [.. data.Traces.Select(trace => trace with { Protocol = sweep.Protocol })];
            traces.AddRange(
                series.IsCurrentClamp && options.CurrentChannel is null or "none" ? currents.AddTo(stretches, sweep) : stretches);
            notes.AddRange(data.Notes);
            open ??= data.OpenTiming;
            if (Array.ConvertAll(stretches, trace => Blank(trace, invalid)).Contains(true))
            {
                notes.Add("Samples within the file's invalid_times are treated as missing.");
            }
        }

        return new ChannelData(currents.Finish(traces, notes))
        {
            Notes = notes,
            OpenTiming = open,
            MarkedTrials = hasTrials ? Trials((traces[0].StartMs ?? 0) / 1000) : [],
            OtherOutputs = Played(members, sweeps),
        };
    }

    /// <summary>
    /// What was presented beside this cell's own current: another electrode's stimuli, or light and other series. One that can
    /// be laid beside these sweeps neither by its sweep number nor by its clock is left out.
    /// </summary>
    private IEnumerable<Channel> Played(NwbSeries[] members, List<NwbSweep> sweeps)
    {
        HashSet<NwbSeries?> own = [.. sweeps.Select(sweep => sweep.Stimulus?.Series)];
        IEnumerable<NwbSeries> others = all.Where(series =>
            series.Group.Path.StartsWith("/stimulus/presentation/", StringComparison.Ordinal) && series.Data.LongAxes.Length == 1
            && !own.Contains(series) && (series.Electrode is null
                ? Unit.FactorOf(series.Unit, Measure.Current) is null
                : series.Electrode != members[0].Electrode));
        return others.GroupBy(series => (series.Electrode, series.Unit, Stem: series.Electrode is null ? Stem(series) : null))
            .Select(group => new Channel(NameOf([.. group]), group.Key.Unit, factor => Beside(sweeps, [.. group], factor)));

        static string Stem(NwbSeries series) => series.Name.TrimEnd("0123456789".ToCharArray());

        static string NameOf(NwbSeries[] group) => group.Length == 1 ? group[0].Name : $"{Stem(group[0])}*";
    }

    private ChannelData Beside(List<NwbSweep> sweeps, NwbSeries[] played, double factor)
    {
        var reader = new NwbSliceReader(options);
        ILookup<double?, NwbSeries> numbered = played.ToLookup(series => series.SweepNumber);
        bool isNumbered = sweeps.All(sweep => sweep.Response is { Start: 0, Series.SweepNumber: { } number }
            && numbered[number].Count() == 1);
        IEnumerable<NwbSeries> ordered =
            isNumbered ? sweeps.Select(sweep => numbered[sweep.Response.Series.SweepNumber].First()) : played;
        try
        {
            return new ChannelData([.. ordered
                .SelectMany(series => reader.Read(new NwbSlice(series), series.Name, factor, keepWhole: false).Traces)])
            {
                NeedsClock = !isNumbered,
            };
        }
        catch (RecordingException)
        {
            // A series that nobody asked for must not stop Vm from being read.
            return new ChannelData([]);
        }
    }

    private TrialSpan[] Trials(double traceStartS)
    {
        double[] ids = root.Dataset("intervals/trials/id")?.ReadNumbers() ?? [];
        return [.. Intervals("trials").Select((trial, row) => new TrialSpan(
            Wording.Number(row < ids.Length ? ids[row] : row),
            1000 * (trial.StartS - traceStartS),
            1000 * (trial.StopS - trial.StartS)))];
    }

    private (double StartS, double StopS)[] Intervals(string table) =>
    [
        .. (root.Dataset($"intervals/{table}/start_time")?.ReadNumbers() ?? [])
            .Zip(root.Dataset($"intervals/{table}/stop_time")?.ReadNumbers() ?? []),
    ];

    /// <returns>Whether any sample was blanked.</returns>
    private bool Blank(Trace samples, (double StartS, double StopS)[] spans)
    {
        bool any = false;
        foreach ((double startS, double stopS) in spans)
        {
            (int start, int stop) = (IndexAt(startS), IndexAt(stopS));
            samples.Values.AsSpan(start, Math.Max(0, stop - start)).Fill(float.NaN);
            any |= stop > start;
        }

        return any;

        int IndexAt(double timeS) => Math.Clamp(
            (int)Math.Ceiling(((timeS - (samples.StartMs / 1000)) * (options.SampleRateHz ?? samples.SampleRateHz) ?? 0) - 1e-3),
            0,
            samples.Values.Length);
    }
}
