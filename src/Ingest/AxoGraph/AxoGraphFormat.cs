using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.AxoGraph;

/// <summary>AxoGraph: a column of times, then each episode's inputs in turn. Often only the first episode has titles.</summary>
internal sealed partial class AxoGraphFormat : IRecordingFormat
{
    public IReadOnlyList<string> Extensions => [".axgd", ".axgx"];

    public bool Recognises(SourceFile file) => file.Head.StartsWith("axgx\0"u8) || file.Head.StartsWith("AxGr\0"u8);

    public FileContents Open(SourceFile file, ReadOptions options)
    {
        var parsed = new AxoGraphParser(file);
        List<AxoGraphColumn> columns = parsed.Columns;
        List<AxoGraphTrace> traces = parsed.Traces.Count > 0 ? parsed.Traces : ByTitles(columns);
        if (traces.Any(trace => (uint)trace.X >= columns.Count || (uint)trace.Y >= columns.Count))
        {
            throw file.Damaged("a trace refers to a column that is not there");
        }

        string? protocol = Protocol().Match(parsed.Notes) is { Success: true } named ? named.Groups[1].Value.Trim() : null;
        return new FileContents("AxoGraph", [.. traces.Where(trace => columns[trace.Y].Format is not null)
            .DistinctBy(trace => trace.Y).GroupBy(trace => trace.Group).SelectMany(Inputs)]);

        // Groups may have been merged for display, so a title that differs from the first one starts another input.
        IEnumerable<Channel> Inputs(IEnumerable<AxoGraphTrace> group)
        {
            string[] titles = [.. group.Select(trace => columns[trace.Y].Title).Where(IsTitle).Distinct()];
            Dictionary<string, string> families = SignalNames.Families(titles.Where(title => Episode().IsMatch(title)));
            return group
                .GroupBy(trace => columns[trace.Y].Title is var title && IsTitle(title) ? title : titles.FirstOrDefault() ?? "")
                .GroupBy(alike => families.GetValueOrDefault(alike.Key, alike.Key), alike => alike.AsEnumerable())
                .Select(input => ChannelOf(input.Key, [.. input.SelectMany(alike => alike)]));
        }

        Channel ChannelOf(string title, AxoGraphTrace[] episodes)
        {
            (string name, string? unit) = Split(title);
            return new Channel(name.Length > 0 ? name : $"Column {episodes[0].Y + 1}", unit, factor =>
            {
                Dictionary<int, SampleClock> clocks = episodes.Select(episode => episode.X).Distinct()
                    .ToDictionary(x => x, x => ClockOf(file, options, columns[x]));
                return new ChannelData([.. episodes.SelectMany((episode, index) => Arrange(
                    clocks[episode.X], columns[episode.X],
                    new Trace($"{index + 1}", Read<float>(file, columns[episode.Y], factor), null) { Protocol = protocol }))])
                {
                    Notes = [.. clocks.Values.SelectMany(clock => clock.Notes)],
                    OpenTiming = clocks[episodes[0].X].OpenTiming,
                };
            });
        }
    }

    private static bool IsTitle(string title) => !Untitled().IsMatch(title);

    private static (string Name, string? Unit) Split(string title) =>
        TitleAndUnit().Match(title) is { Success: true } match ? (match.Groups[1].Value, match.Groups[2].Value) : (title, null);

    /// <summary>A column without a title repeats the titled ones before it, in turn.</summary>
    private static List<AxoGraphTrace> ByTitles(List<AxoGraphColumn> columns)
    {
        int inputs = Math.Max(1, columns.Skip(1).TakeWhile(column => IsTitle(column.Title)).Count());
        return [.. columns.Index().Skip(1).Select(column => new AxoGraphTrace(
            0, column.Index, inputs == columns.Count - 1 ? 0 : (column.Index - 1) % inputs))];
    }

    private static SampleClock ClockOf(SourceFile file, ReadOptions options, AxoGraphColumn x)
    {
        string unit = Split(x.Title).Unit ?? "s";
        if (x.Format is null)
        {
            string step = x.Scaling.Factor.ToString(CultureInfo.InvariantCulture);
            return new SampleClock(file, options, StatedFacts.Of([new("dt", step)]), null, unit);
        }

        double[] times = Read<double>(file, x, 1);
        return new SampleClock(
            file, options, StatedFacts.None, new SampleTimes(x.Title, unit, times.Length, at => times[at]), null);
    }

    /// <summary>An episode that was stopped early is shorter than the column of times.</summary>
    private static IReadOnlyList<Trace> Arrange(SampleClock clock, AxoGraphColumn x, Trace trace) =>
        x.Format is null || x.Count == trace.Values.Length
            ? clock.Arrange(trace)
            : clock.Arrange(
                trace with { Values = [.. trace.Values.Concat(Enumerable.Repeat(float.NaN, x.Count)).Take(x.Count)] });

    private static T[] Read<T>(SourceFile file, AxoGraphColumn column, double factor)
        where T : struct, INumberBase<T>
    {
        NumberFormat format = column.Format!.Value;
        var values = new T[column.Count];
        format.Decode(
            file.Read(column.Offset, (long)column.Count * format.Size), 1, values.AsSpan(), column.Scaling.Times(factor));
        return values;
    }

    [GeneratedRegex(@"^(Column ?[0-9]+)?$")]
    private static partial Regex Untitled();

    [GeneratedRegex(@"(episode|sweep|trace|trial)[ #]*[0-9]", RegexOptions.IgnoreCase)]
    private static partial Regex Episode();

    [GeneratedRegex(@"^(.*?)\s*\(([^()]{0,20})\)$")]
    private static partial Regex TitleAndUnit();

    [GeneratedRegex(@"(?:^|[\r\n])Protocol : ([^\r\n]+)")]
    private static partial Regex Protocol();
}
