using RecordingPipeline.Ingest.Arrays;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Hdf5.Access;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Nwb;

/// <summary>
/// Neurodata Without Borders 2. Each electrode's current-clamp series are a channel, and each series is a sweep.
/// </summary>
internal sealed class NwbFormat : IRecordingFormat
{
    public IReadOnlyList<string> Extensions => [".nwb"];

    public bool Recognises(SourceFile file) =>
        Hdf5File.RootOf(file) is { } root && (VersionOf(root) is not null || root.Text("neurodata_type") == "NWBFile");

    public FileContents Open(SourceFile file, ReadOptions options)
    {
        Hdf5Node root = Hdf5File.RootOf(file)!;
        if (VersionOf(root)?.Replace("NWB-", "", StringComparison.Ordinal) is ['1' or '0', ..])
        {
            throw file.Refuse(
                "This is NWB 1, which is laid out differently from NWB 2.", "Convert it to NWB 2 with IPFX or PyNWB.");
        }

        NwbSeries[] acquired = [.. NwbSeries.Below(root["acquisition"])], processed = [.. NwbSeries.Below(root["processing"])];
        NwbSeries[] all = [.. acquired, .. processed, .. NwbSeries.Below(root["stimulus"])];
        NwbSeries[] recorded = acquired.Any(series => series.IsCurrentClamp) ? acquired : [.. acquired, .. processed];
        var reader = new NwbChannels(root, all, options);
        Channel[] cells = [.. recorded.Where(series => series.IsCurrentClamp).GroupBy(series => series.Electrode)
            .Select(electrode => reader.Of(ElectrodeName(root, electrode.Key), [.. electrode]))];
        NwbSeries[] others = [.. recorded.Where(series => !series.IsCurrentClamp)];
        string[] clamped = [.. others.Where(series => series.IsVoltageClamp).Select(series => series.Name)];
        string[] broken =
            [.. (root["acquisition"]?.Children.Prepend(root["acquisition"]!) ?? []).SelectMany(group => group.BrokenLinks)];
        return new FileContents("NWB", cells)
        {
            Lookup = name => Lookup(name, [.. recorded, .. all.Except(recorded)], root, reader),
            Outputs = [.. reader.Events()],
            Others = [.. others.GroupBy(series => series.IsVoltageClamp ? series.Type : series.Name)
                .Select(group => (group.Key, group.First().Unit))
                .Concat(all.Where(series => series.Electrode is null).Except(recorded)
                    .Select(series => (series.Name, series.Unit)))],
            NoVm = () => NoVm(file, others),
            Notes =
            [
                .. LeftOut("the series in voltage clamp", clamped),
                .. LeftOut("links that lead nowhere", broken),
            ],
        };
    }

    private static IEnumerable<Note> LeftOut(string what, string[] names) =>
        names.Length == 0 ? [] : [$"Left out {what}: {Wording.List(names)}."];

    private static string? VersionOf(Hdf5Node root) =>
        root.Text("nwb_version") ?? (root.Dataset("nwb_version") ?? root.Dataset("neurodata_version"))?.ReadText();

    private static string ElectrodeName(Hdf5Node root, ulong? address) =>
        root["general/intracellular_ephys"]?.Children.FirstOrDefault(node => node.Address == address)?.Name
            ?? "CurrentClampSeries";

    private static Channel? Lookup(string name, NwbSeries[] all, Hdf5Node root, NwbChannels reader)
    {
        if (Matching(name, all) is [var first, ..] found)
        {
            return reader.Of(found.Length == 1 ? first.Name : name, found);
        }

        if (SliceNames.Parse(name) is (string series, 2, { Axis: 1 } slice) && Matching(series, all) is [_, ..] sliced
            && sliced.All(each => SliceNames.Fits(each.Data.Shape, 2, slice)))
        {
            return reader.Of(name, sliced, slice.Index);
        }

        // An electrode in voltage clamp is no listed channel, but its action currents may be the stimuli.
        NwbSeries[] clamped = [.. all.Where(each => each.Group.Path.StartsWith("/acquisition/", StringComparison.Ordinal)
            && each.Electrode is not null && SignalNames.Matches(name, ElectrodeName(root, each.Electrode)))];
        return clamped.Length > 0 && !clamped.Any(each => each.IsCurrentClamp) ? reader.Of(name, clamped) : null;
    }

    /// <summary>By name, path or listed type. A name that a response shares with its stimulus means the response.</summary>
    private static NwbSeries[] Matching(string name, NwbSeries[] all)
    {
        NwbSeries[] found = [.. all.Where(series => SignalNames.Matches(name, series.Name)
            || SignalNames.Matches(name, series.Group.Path) || SignalNames.Matches(name, series.Data.Path))];
        NwbSeries[] typed = [.. all.Where(series => series.IsVoltageClamp && series.Type == name)];
        found = typed.Length > 0 ? typed : found;
        return found.Any(series => series.IsCurrentClamp) ? [.. found.Where(series => series.IsCurrentClamp)] : found;
    }

    private static RecordingException NoVm(SourceFile file, NwbSeries[] others)
    {
        string types = Wording.List(
            others.CountBy(series => series.Type).Select(type => $"{type.Value} {Wording.Quote(type.Key)}"));
        string what = others.Length == 0 ? "no recorded series at all"
            : others.Any(series => series.IsVoltageClamp) ? $"voltage clamp only ({types})"
            : others.Any(series => series.Type == "ElectricalSeries") ? $"extracellular data only ({types})"
            : types;
        NwbSeries? voltage = others.FirstOrDefault(series =>
            NwbChannels.ObjectionTo(series) is null && Unit.FactorOf(series.Unit, Measure.Voltage) is not null);
        string? name = voltage is { Columns: > 1 } ? $"{voltage.Name}[:,0]" : voltage?.Name;
        return file.Refuse(
            $"The NWB file has no CurrentClampSeries; it holds {what}.",
            "Give a current-clamp recording"
            + (voltage is null ? "." : $" or, if another series is Vm, name it {Wording.Setting("channel", name!)}."));
    }
}
