using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Tables;

/// <summary>The rows of one trial, in order of time.</summary>
/// <param name="Id">Null if the table is not divided into trials.</param>
/// <param name="Scattered">The rows, if they are not <paramref name="Count"/> in a row from <paramref name="First"/>.</param>
internal sealed record RowGroup(string? Id, int First, int Count, int[]? Scattered = null)
{
    public SampleTimes? Times { get; init; }

    /// <summary>How many earlier trials have the same number, with nothing to tell them apart.</summary>
    public int Round { get; init; }

    public SampleGrid? Grid => Times?.Grid;

    /// <summary>Samples by which this trial starts later than the others.</summary>
    public int Lead { get; init; }

    public int Row(int index) => Scattered is null ? First + index : Scattered[index];

    public IEnumerable<int> Rows => Enumerable.Range(0, Count).Select(Row);

    public RowGroup Part(int start, int end) =>
        this with { First = First + start, Count = end - start, Scattered = Scattered?[start..end] };

    public float[] Read(Column column, double factor)
    {
        float[] values = GC.AllocateUninitializedArray<float>(Count);
        for (int index = 0; index < Count; index++)
        {
            values[index] = (float)(column.Values[Row(index)] * factor);
        }

        return values;
    }
}

/// <summary>Divides a table's rows into trials, by its trial column or where its time starts again.</summary>
internal static class RowGroups
{
    /// <summary>Without times, a trial's number that comes back after this many rows of others is a new trial.</summary>
    private const int FewestSamples = 16;

    public static List<RowGroup> Of(SourceFile file, int rowCount, Column? trial, Column? protocol, Column? time)
    {
        List<RowGroup> groups = trial is null
            ? Numbered(ByRestart(new RowGroup(null, 0, rowCount), time))
            : Separated(ByTrial(file, trial), protocol, time);
        file.CheckSize(groups.Count, 1);

        // A last row that is a trial by itself holds a spreadsheet's totals.
        bool hasLongTrials = rowCount > FewestSamples * groups.Count;
        groups.RemoveAll(group => hasLongTrials && group.Count == 1 && group.Row(0) == rowCount - 1);
        return time is null ? groups : Align([.. groups.Select(group => WithTimes(group, time))]);
    }

    private static List<RowGroup> Numbered(List<RowGroup> groups) =>
        groups.Count == 1 ? groups : [.. groups.Select((group, index) => group with { Id = $"{index + 1}" })];

    /// <summary>Divides trials that share a number, because the numbers start again with each protocol or block.</summary>
    private static List<RowGroup> Separated(List<RowGroup> trials, Column? protocol, Column? time)
    {
        if (protocol is not null && trials.ConvertAll(trial => ByProtocol(trial, protocol, time)) is var parts
            && parts.Exists(protocols => protocols.Length > 1))
        {
            trials = [.. parts.SelectMany(protocols => protocols).OrderBy(part => part.Key)
                .Select(part => part.Group with { Id = $"{protocol.LabelOf(part.Key)}.{part.Group.Id}" })];
        }

        return [.. trials
            .SelectMany(trial => (time is null ? ByRun(trial) : ByRestart(trial, time))
                .Select((part, round) => part with { Round = round }))
            .OrderBy(part => part.Round)];
    }

    /// <summary>
    /// A label that changes while the rows and their times run on marks a phase of one trial, or is a slip of the pen. So a long
    /// run of rows goes by the label in its middle. Rows that are interleaved each go by their own.
    /// </summary>
    private static (double Key, RowGroup Group)[] ByProtocol(RowGroup trial, Column protocol, Column? time)
    {
        List<RowGroup> runs = SplitWhere(trial, index => (trial.Row(index - 1), trial.Row(index)) is var (before, row)
            && !protocol.Values[before].Equals(protocol.Values[row])
            && (row != before + 1 || !(time?.Values[row] > time?.Values[before])));
        if (runs is [RowGroup only])
        {
            return [(KeyOf(only), only)];
        }

        IEnumerable<(double Key, int Row)> rows = trial.Count >= FewestSamples * runs.Count
            ? runs.SelectMany(run => run.Rows.Select(row => (KeyOf(run), row)))
            : trial.Rows.Select(row => (protocol.Values[row], row));
        return [.. rows.GroupBy(each => each.Key, each => each.Row)
            .Select(part => (part.Key, new RowGroup(trial.Id, 0, part.Count(), [.. part])))];

        double KeyOf(RowGroup run) => protocol.Values[run.Row(run.Count / 2)];
    }

    private static List<RowGroup> ByRun(RowGroup group)
    {
        List<RowGroup> runs = SplitWhere(group, index => group.Row(index) != group.Row(index - 1) + 1);
        return runs.All(run => run.Count >= FewestSamples) ? runs : [group];
    }

    private static List<RowGroup> ByTrial(SourceFile file, Column trial)
    {
        NumberList keys = trial.Values;
        OrderedDictionary<double, List<(int First, int Count)>> runs = [];
        for (int first = 0, end = 1; first < keys.Count; first = end++)
        {
            double key = keys[first];
            if (double.IsNaN(key))
            {
                throw file.Refuse(
                    $"Row {first + 1} of the data has no {Wording.Quote(trial.Name)}.", "Fill in that column on every row.");
            }

            while (end < keys.Count && keys[end] == key)
            {
                end++;
            }

            runs.TryAdd(key, []);
            runs[key].Add((first, end - first));
        }

        IEnumerable<RowGroup> groups = runs.Select(entry => entry.Value is [var only]
            ? new RowGroup(trial.LabelOf(entry.Key), only.First, only.Count)
            : new RowGroup(
                trial.LabelOf(entry.Key),
                0,
                entry.Value.Sum(run => run.Count),
                [.. entry.Value.SelectMany(run => Enumerable.Range(run.First, run.Count))]));
        return [.. groups.OrderBy(group => group.Id!, NaturalOrder.Instance)];
    }

    private static List<RowGroup> ByRestart(RowGroup group, Column? time) => time is null ? [group] : SplitWhere(
        group, index => time.Values[group.Row(index)] is var now
            && now == time.Values[group.Row(0)] && now < time.Values[group.Row(index - 1)]);

    private static List<RowGroup> SplitWhere(RowGroup group, Func<int, bool> startsAnew)
    {
        int[] starts = [0, .. Enumerable.Range(1, group.Count - 1).Where(startsAnew)];
        return starts.Length == 1 ? [group] : [.. starts.Zip(starts.Skip(1).Append(group.Count), group.Part)];
    }

    private static RowGroup WithTimes(RowGroup group, Column time)
    {
        RowGroup timed = Timed(group);
        if (timed.Grid is not null)
        {
            return timed;
        }

        // Rows may have been sorted by something else, and rows without a time are no samples. Sorting uneven times could
        // interleave sweeps, so they keep their order.
        int[] rows = [.. group.Rows.Where(row => !double.IsNaN(time.Values[row]))];
        RowGroup sorted = Timed(group with { Scattered = [.. rows.OrderBy(row => time.Values[row])], Count = rows.Length });
        return sorted.Grid is not null ? sorted : Timed(group with { Scattered = rows, Count = rows.Length });

        RowGroup Timed(RowGroup rows) =>
            rows with { Times = new SampleTimes(time.Name, time.Unit, rows.Count, index => time.Values[rows.Row(index)]) };
    }

    /// <summary>
    /// Trials that overlap in time share a clock, and a late start is missing samples. Others each count from their own start.
    /// </summary>
    private static List<RowGroup> Align(List<RowGroup> groups)
    {
        if (groups.Count < 2 || groups.Any(group => group.Grid is null))
        {
            return groups;
        }

        SampleGrid earliest = groups.MinBy(group => group.Grid!.Start)!.Grid!;
        double samples = Math.Min(earliest.Length, 2.0 * groups.Max(group => group.Count));
        return groups.All(
            group => group.Grid!.Start - earliest.Start < Math.Min(earliest.Step, group.Grid.Step) * samples / 2)
            ? [.. groups.Select(
                group => group with { Lead = (int)Math.Round((group.Grid!.Start - earliest.Start) / group.Grid.Step) })]
            : groups;
    }
}
