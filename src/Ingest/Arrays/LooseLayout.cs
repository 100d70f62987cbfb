using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Arrays;

/// <summary>What the program that wrote a file of arrays fixes, although the file does not say it.</summary>
internal sealed record ArrayConventions
{
    /// <summary>Whether indices count from 1 and axes are reversed, as in MATLAB.</summary>
    public bool IsMatlab { get; init; }

    /// <summary>Replaces the scaling that attributes give.</summary>
    public Func<Series, Scaling?>? Scaling { get; init; }

    /// <summary>The unit of an interval that states none.</summary>
    public Func<Series, string?>? TimeUnit { get; init; }

    /// <summary>The time axis of a matrix that has no vector of times to show it.</summary>
    public Func<Series, int?>? TimeAxis { get; init; }
}

/// <summary>Finds channels among arrays that follow no standard, from names, shapes and attributes.</summary>
internal sealed class LooseLayout(SourceFile file, ReadOptions options, ArrayConventions conventions)
{
    /// <summary>Arrays with fewer values are parameters, unless the file has nothing longer.</summary>
    private const int FewestSamples = 16;

    private readonly SeriesReader reader = new(file, options, conventions);

    public FileContents Open(string format, IDataNode root, IReadOnlyList<Series> all)
    {
        Series[] signals =
            [.. all.Where(series => !SignalNames.IsTime(series.Path)).OrderBy(series => series.Path, NaturalOrder.Instance)];
        bool anyLong = signals.Any(series => series.Array.Count >= FewestSamples);
        Channel[] channels =
        [
            .. Families(signals).Where(family => !anyLong || family.Any(series => series.Array.Count >= FewestSamples))
                .OrderBy(family => family.First().Path, NaturalOrder.Instance)
                .SelectMany(family => ChannelsOf(family.Count() > 1 ? family.Key : family.First().Path, [.. family])),
        ];
        string[] broken = [.. all.Select(series => series.Scope).Append(root).Distinct().SelectMany(group => group.BrokenLinks)];
        return new FileContents(format, channels)
        {
            Lookup = name => Lookup(name, all),
            Notes = broken.Length > 0 ? [$"Left out links that lead nowhere: {Wording.List(broken)}."] : [],
        };
    }

    /// <summary>An array by its path or its name, those that match a pattern, those in a group, or a slice of any.</summary>
    public Channel? Lookup(string name, IReadOnlyList<Series> all)
    {
        if (Matching(name, all) is [var first, ..] found)
        {
            return ChannelOf(found.Length == 1 ? first.Path : name, found);
        }

        return SliceNames.Parse(name) is var (arrays, rank, slice) && Matching(arrays, all) is [_, ..] sliced
            && sliced.All(series => SliceNames.Fits(series.Array.Shape, rank, slice))
            ? ChannelOf(name, [.. sliced.Select(series => series with { Slice = slice })])
            : null;
    }

    public Channel ChannelOf(string name, Series[] members)
    {
        string? unit = reader.Facts.UnitOf(members[0]);
        return new Channel(name, unit, factor =>
        {
            SizeLimits.Check(file.Path, members.Length, 0, members.Sum(series => series.Array.Count));
            string[] ids = DistinctParts([.. members.Select(series => series.Path)]);
            ChannelData[] parts = [.. members.Select((series, index) =>
                reader.Read(series, ids[index], members.Length == 1, factor * RelativeFactor(series, unit)))];
            return new ChannelData([.. parts.SelectMany(part => part.Traces)])
            {
                Notes = [.. parts.SelectMany(part => part.Notes)],
                OpenTiming = parts.Select(part => part.OpenTiming).FirstOrDefault(timing => timing is not null),
            };
        });
    }

    /// <summary>Numbers are compared among signals of one measure, since a last number may tell Vm from its current.</summary>
    private IEnumerable<IGrouping<string, Series>> Families(Series[] signals) =>
        signals.GroupBy(series => Unit.Parse(reader.Facts.UnitOf(series))?.Measure).SelectMany(alike =>
        {
            Dictionary<string, string> families = SignalNames.Families(alike.Select(series => series.Path));
            return alike.GroupBy(series => families[series.Path]);
        });

    private IEnumerable<Channel> ChannelsOf(string name, Series[] members)
    {
        IDataArray first = members[0].Array;
        bool mayBeMixed = reader.Facts.UnitOf(members[0]) is null && !SignalNames.IsVm(members[0].Path)
            && !SignalNames.IsCurrent(members[0].Path) && conventions.TimeAxis?.Invoke(members[0]) is null;
        ArraySlice[] slices = ChannelAxis.Slices(first, reader.ScalingOf(members[0]), mayBeMixed);
        return slices.Length > 0 && members.All(series => SliceNames.Fits(series.Array.Shape, first.Shape.Length, slices[^1]))
            ? slices.Select(slice => ChannelOf(
                SliceNames.Of(name, first.Shape.Length, slice, conventions.IsMatlab),
                [.. members.Select(series => series with { Slice = slice })]))
            : [ChannelOf(name, members)];
    }

    private static Series[] Matching(string name, IReadOnlyList<Series> all) =>
        ((string[])[name, $"{name.TrimEnd('/')}/*", $"*/{name}", name.Replace('.', '/')])
            .Select(pattern => all
                .Where(series => SignalNames.Matches(pattern, series.Path)
                    && !(pattern.Contains('*') && SignalNames.IsTime(series.Path)))
                .OrderBy(series => series.Path, NaturalOrder.Instance).ToArray())
            .FirstOrDefault(matches => matches.Length > 0) ?? [];

    private double RelativeFactor(Series series, string? channelUnit) =>
        Unit.Ratio(reader.Facts.UnitOf(series), channelUnit) ?? throw file.Refuse(
            $"{Wording.Quote(series.Path)} differs in unit from the other sweeps.",
            "Give a channel pattern that matches Vm alone.");

    /// <summary>Of each path, the parts that tell it from the others.</summary>
    private static string[] DistinctParts(string[] paths)
    {
        string[][] parts = [.. paths.Select(path => path.Split('/'))];
        bool[] varies = [.. Enumerable.Range(0, parts.Max(path => path.Length))
            .Select(level => parts.Any(path => path.ElementAtOrDefault(level) != parts[0].ElementAtOrDefault(level)))];
        return [.. parts.Select(
            path => paths.Length == 1 ? path[^1] : string.Join('/', path.Where((_, level) => varies[level])))];
    }
}
