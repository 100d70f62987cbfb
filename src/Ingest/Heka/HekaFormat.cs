using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Heka;

/// <summary>
/// HEKA PatchMaster. A file holds a day's series, often of several cells, so each has its own channels: "1.2 IV/Vmon-1". The
/// setting channel may name series by number, label or pattern, which are then joined.
/// </summary>
internal sealed class HekaFormat : IRecordingFormat
{
    /// <summary>None, because .dat is the ending of much else.</summary>
    public IReadOnlyList<string> Extensions => [];

    public bool Recognises(SourceFile file) => file.Head.StartsWith("DAT2\0"u8) || file.Head.StartsWith("DAT1\0"u8)
        || (file.Head.StartsWith("DATA"u8) && File.Exists(Path.ChangeExtension(file.Path, ".pul")));

    public FileContents Open(SourceFile file, ReadOptions options)
    {
        List<HekaTrace> traces = HekaBundle.Traces(file);
        HekaSeries[] series = [.. traces.Select(trace => trace.Series).Distinct()];
        (HekaSeries[] named, string? label) = options.Channel is null ? ([], null) : Named(options.Channel, series, traces);
        (string? Part, HekaTrace[] Traces)[] parts = named.Length > 1
            ? [(Wording.List(named.Select(each => each.Number)), [.. traces.Where(trace => named.Contains(trace.Series))])]
            : [.. traces.Where(trace => named.Length == 0 || trace.Series == named[0]).GroupBy(trace => trace.Series)
                .Select(group => (series.Length > 1 ? group.Key.Name : null, group.ToArray()))];
        Channel[] channels = [.. parts.SelectMany(part => part.Traces.GroupBy(trace => (trace.Label, trace.Unit))
            .Select(group => ChannelOf(file, part.Part, [.. group])))];
        Channel[] meant = [.. channels.Where(channel => label is null ? channel.IsDeclaredVm
            : SignalNames.Matches(label, channel.Name[(channel.Part?.Length + 1 ?? 0)..]))];
        return new FileContents("HEKA PatchMaster", channels)
        {
            Lookup = name => name != options.Channel || named.Length == 0 ? null : meant switch
            {
                [Channel only] => only,
                [] when label is null => channels.FirstOrDefault(channel => channel.ParsedUnit?.Measure == Measure.Voltage),
                _ => null,
            },
            Outputs = [.. parts.SelectMany(part => Outputs(part.Part, [.. part.Traces.DistinctBy(SweepOf)], _ => true))],
            Notes = named.DistinctBy(each => each.Group).Count() > 1
                ? [Note.Warning("The series that were joined are of several groups, which are usually different cells.")]
                : [],
        };
    }

    private static (HekaSeries, int) SweepOf(HekaTrace trace) => (trace.Series, trace.SweepNumber);

    /// <summary>
    /// The series and the trace that a setting means. Of several series, those in voltage clamp are passed over.
    /// </summary>
    private static (HekaSeries[] Series, string? Label) Named(string name, HekaSeries[] all, List<HekaTrace> traces)
    {
        int slash = name.LastIndexOf('/');
        (HekaSeries[] found, string? label) = Matching(name) is [_, ..] whole ? (whole, null)
            : slash > 0 ? (Matching(name[..slash]), name[(slash + 1)..])
            : ([.. traces.Where(trace => SignalNames.Matches(name, trace.Label)).Select(trace => trace.Series).Distinct()], name);
        HashSet<HekaSeries> unclamped = [.. traces.Where(trace => !trace.IsVoltageClamp).Select(trace => trace.Series)];
        return (found.Any(unclamped.Contains) ? [.. found.Where(unclamped.Contains)] : found, label);

        HekaSeries[] Matching(string pattern) => [.. all.Where(series =>
            ((string[])[series.Number, series.Label, series.Name]).Any(form => SignalNames.Matches(pattern, form)))];
    }

    private static Channel ChannelOf(SourceFile file, string? part, HekaTrace[] traces) =>
        new(part is null ? traces[0].Label : $"{part}/{traces[0].Label}", traces[0].Unit, factor => Read(file, traces, factor))
        {
            Part = part,
            IsDeclaredVm = traces.All(trace => trace.IsVm),
            Objection = traces[0].Unit == "V" && traces.Any(trace => trace.IsVoltageClamp)
                ? "from a voltage clamp recording, by the amplifier's mode"
                : null,
        };

    private static ChannelData Read(SourceFile file, HekaTrace[] traces, double factor)
    {
        SizeLimits.Check(file.Path, traces.Length, traces.Max(trace => trace.Points), traces.Sum(trace => trace.Points));
        bool isJoined = traces[0].Series != traces[^1].Series;
        Trace[] sweeps = [.. traces.Select(trace =>
        {
            float[]? currentPa = trace.IsVm ? HekaOutput.CurrentOf(trace) : null;
            return new Trace(
                isJoined ? $"{trace.Series.Number}.{trace.SweepNumber}" : $"{trace.SweepNumber}", trace.Read(file, factor),
                RateOf(trace))
            {
                Protocol = trace.Series.Label is { Length: > 0 } label ? label : null,
                CurrentPa = currentPa,
                HasUnreadableCommand = trace.IsVm && currentPa is null,
            };
        })];
        List<Note> notes = [];
        if (traces[0].IsVm)
        {
            notes.Add(sweeps.Any(sweep => sweep.HasUnreadableCommand)
                ? "The pulse generator's command cannot be rebuilt: it has a template, a sine wave, a parameter or uneven steps."
                : "The injected current is the pulse generator's command plus the holding current, not a recording of it.");
        }

        if (traces.Max(trace => trace.Fields.Int32(52)) is > 1 and int runs) // TrAverageCount
        {
            notes.Add(Note.Warning(
                $"Sweeps are averages of up to {runs} runs, which lowers the variance: event sizes will be too small."));
        }

        return new ChannelData(sweeps) { Notes = notes, OtherOutputs = Outputs(null, traces, at => at != traces[0].OutputIndex) };
    }

    private static double RateOf(HekaTrace trace) => SampleGrid.Roundest(1 / trace.IntervalS, 1e-12);

    /// <param name="sweeps">A trace of each sweep, on whose times the outputs are drawn.</param>
    private static IEnumerable<Channel> Outputs(string? part, HekaTrace[] sweeps, Func<int, bool> includes) =>
        (sweeps[0].Stimulus?.Children ?? []).Index().Where(entry => includes(entry.Index))
            .Select(entry => (entry.Index, Output: new HekaOutput(entry.Item))).Where(entry => entry.Output.IsOn)
            .Select(entry => new Channel(
                part is null ? entry.Output.Name : $"{part}/{entry.Output.Name}", entry.Output.Unit,
                factor => Draw(sweeps, entry.Index, entry.Output.Name, factor))
            { Part = part, Objection = "an output of the protocol" });

    /// <summary>An output that cannot be rebuilt for every sweep has none.</summary>
    private static ChannelData Draw(HekaTrace[] sweeps, int index, string name, double factor)
    {
        float[]?[] drawn = [.. sweeps.Select(sweep =>
            sweep.Stimulus?.Children.ElementAtOrDefault(index) is { } channel && new HekaOutput(channel) is var output
                && output.Name == name ? output.Build(sweep, null, factor) : null)];
        return new ChannelData(drawn.Contains(null)
            ? []
            : [.. sweeps.Zip(drawn, (sweep, values) => new Trace($"{sweep.SweepNumber}", values!, RateOf(sweep)))]);
    }
}
